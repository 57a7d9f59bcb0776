"""A sheet read as records, one for each row under its header."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, TypeVar

from ...model.errors import InputError, listing, require_unique, unknown
from .cells import Cell, as_name, as_names, as_number, as_seconds, fold, is_blank, is_dash, is_none, shown
from .columns import OWN_UNITS, Column, column_named, find_header, place_columns
from .faults import RowFaults
from .notices import reading, warn
from .sheets import Grid, Row, Sheet, filled_cells

T = TypeVar("T")
Values = dict[str, Any]

_UNIT_ALONE = re.compile(r"[(\[]\D+[)\]]|[a-z%°/:]{1,8}")
_TOTALS = {"total", "totals", "sum", "summe", "gesamt", "totale"}
_EMPTY = object()


_Reader = tuple[Column, int, Callable[[Cell], Any]]


@dataclass(frozen=True)
class Table:
    """The rows under a header. `places` gives the position of each column that the sheet has."""

    sheet: Sheet
    header: Row
    places: Mapping[Column, int]
    strangers: Sequence[Cell]
    header_faults: Sequence[str] = ()

    @cached_property
    def rows(self) -> list[Row]:
        """Without what printed reports add: the header again on each page, rows of dashes, and a last of totals."""
        header = self.header
        rows = [row for row in self.sheet.rows if row.number > header.number and row.cells != header.cells]
        rows = [row for row in rows if not all(is_blank(cell) or is_dash(cell) for cell in row.cells)]
        if len(rows) > 1 and _is_totals(rows[-1]):
            del rows[-1]
        return rows

    def cells(self, name: str) -> list[Cell]:
        """A column's cells as they stand, one for each row, or none if the sheet lacks it."""
        places = [place for column, place in self.places.items() if column.name == name]
        return [row.cell(place) for place in places for row in self.rows]

    def build(
        self,
        make: Callable[[Values], T],
        check: Callable[[Values], Iterable[InputError]] = lambda _: (),
        names: Collection[str] = (),
    ) -> list[T]:
        """Make something of each row's values, of which empty cells are left out. One error has every row's faults.

        `check` finds faults in what could be read of a row. A cell that is one of `names` never means "none".
        """
        faults, made = RowFaults(), []
        for fault in self.header_faults:
            faults.add(self.header.number, fault)
        # Most cells of a column are repeats.
        readers = [
            (column, place, lru_cache(2**12, typed=True)(partial(self._read, column, names)))
            for column, place in self.places.items()
        ]
        for row in self.rows:
            values, wrong = self._values(row, readers)
            wrong += (("", fault) for fault in check(values))
            if not wrong and not self.header_faults:
                try:
                    made.append(make(values))
                except InputError as error:
                    wrong.append(("", error))
            for column, error_in_row in wrong:
                faults.add(row.number, error_in_row, column)
        faults.raise_any()
        if self.strangers:
            warn(f"columns that Railfront does not read: {listing(map(shown, self.strangers))}")
        if failed := [row.number for row in self.rows if "#N/A" in row.cells]:
            warn(f"#N/A is read as an empty cell, in row {listing(map(str, failed))}")
        return made

    def _values(self, row: Row, readers: Iterable[_Reader]) -> tuple[Values, list[tuple[str, object]]]:
        """What can be read of a row, where a faulty cell's value is `None`, and each fault with its column."""
        if self.sheet.separator and not all(map(is_blank, row.cells[len(self.header.cells) :])):
            return {}, [("", f"it has more cells than the header; put quotes round any with {self.sheet.separator!r}")]
        values: Values = {}
        faults: list[tuple[str, object]] = []
        for column, place, read in readers:
            try:
                if (value := read(row.cell(place))) is not _EMPTY:
                    values[column.name] = value
                elif column.required:
                    faults.append(("", f"{column.name!r} is empty"))
            except InputError as error:
                values[column.name] = None
                faults.append((column.name, error))
        return values, faults

    def _read(self, column: Column, names: Collection[str], cell: Cell) -> Any:
        return _EMPTY if _is_empty(cell, column, names) else _value(self.sheet, column, cell)


def _is_totals(row: Row) -> bool:
    label, *sums = filled_cells(row)
    return fold(label) in _TOTALS and all(re.fullmatch(r"[\d.,' ]+", str(cell)) for cell in sums)


def _is_empty(cell: Cell, column: Column, names: Collection[str]) -> bool:
    if is_blank(cell) or is_dash(cell):
        return True
    if not is_none(cell) or cell in names:
        return False
    # A route or a switch may well be called NA.
    return column.read not in (as_name, as_names, _as_it_is) or not (column.required or cell == "NA")


def _as_it_is(cell: Cell) -> Cell:
    return cell


def read_table(sheet: Sheet, columns: Sequence[Column]) -> Table:
    """Faults of the header are kept, to be told with those of the rows."""
    header, _ = find_header(sheet, columns)
    if header is None:
        required = listing(repr(column.name) for column in columns if column.required)
        raise InputError(f"no header was found; it needs a row with {required}, or --column NAME=HEADER")
    places, strangers, faults = place_columns(sheet, header, columns)
    if units := _units_row(sheet, header, [place for column, place in places.items() if column.required]):
        sheet = replace(sheet, rows=[row for row in sheet.rows if row is not units])
        if others := [shown(cell) for cell in filled_cells(units) if fold(cell) not in OWN_UNITS]:
            faults.append(f"the row below it has the units {listing(others)}; use seconds and metres, and remove it")
    return Table(sheet, header, places, strangers, faults)


def _units_row(sheet: Sheet, header: Row, required: Iterable[int]) -> Row | None:
    row = next((row for row in sheet.rows if row.number > header.number), None)
    is_no_record = row and any(is_blank(row.cell(place)) for place in required)
    return row if row and is_no_record and all(_UNIT_ALONE.fullmatch(str(cell)) for cell in filled_cells(row)) else None


def read_settings(sheet: Sheet, settings: Sequence[Column]) -> Values:
    """A table with one setting in each row, beside its value."""
    values: Values = {}

    def add(row: Values) -> None:
        if (setting := column_named(row["setting"], settings)) is None:
            raise unknown("setting", row["setting"], [setting.name for setting in settings])
        require_unique("setting", [*values, setting.name])
        if "value" in row and (setting.read is as_name or not is_none(row["value"])):
            try:
                values[setting.name] = _value(sheet, setting, row["value"])
            except InputError as error:
                raise InputError(f"{setting.name}: {error}") from None

    if sheet.rows:
        with reading(sheet.place):
            table = read_table(sheet, (Column("setting", as_name, required=True), Column("value", _as_it_is)))
            if not table.header_faults and len(table.places) < 2:
                raise InputError("the column 'value' is missing")
            table.build(add, names=[cell for cell in table.cells("value") if isinstance(cell, str)])
    return values


def _value(sheet: Sheet, column: Column, cell: Cell) -> Any:
    if column.read in (as_number, as_seconds):
        return column.read(cell, point_is_decimal=sheet.point_is_decimal)
    return column.read(cell)


def grid_of(columns: Sequence[str], records: Sequence[Mapping[str, Cell]], optional: Sequence[str] = ()) -> Grid:
    """Records under a header. An optional column is written only where some record fills it."""
    names = [*columns, *(name for name in optional if any(record.get(name) is not None for record in records))]
    return [names, *([record.get(name) for name in names] for record in records)]
