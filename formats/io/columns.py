"""Where a sheet's header stands, and which column each of its cells names."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...model.errors import InputError, listing, unknown
from .cells import Cell, as_number, as_seconds, fold, is_blank, shown
from .headings import gist, spellings_of
from .sheets import Row, Sheet, filled_cells

#: How many rows of titles may stand above a header.
TITLE_ROWS = 30
#: How like a missing column an unknown one must be to count as a slip of the pen.
LIKENESS = 0.85
_UNIT = re.compile(r"(.+?)[(\[（](.*)[)\]）]\s*", re.DOTALL)
#: A row with a time in it is data, though it may have a train called A and a line called To.
_CLOCK = re.compile(r"\s*\d\d?:\d\d(?::\d\d)?\s*")
OWN_UNITS = {"s", "sec", "seconds", "m", "metres", "meters", "hhmm", "hhmmss", "optional"}
# How well a header names a column. The usual headers come after these, in their own order.
_GIVEN, _OWN = -2, -1


@dataclass(frozen=True)
class Column:
    """`aliases` are as good as its name. One of the `usual` headers is taken where the table has none of those."""

    name: str
    read: Callable[..., Any]
    required: bool = False
    aliases: tuple[str, ...] = field(default=(), compare=False)
    usual: tuple[str, ...] = field(default=(), compare=False)


class _Headings:
    """Finds the column that a header's cell names, and how well it does."""

    def __init__(self, columns: Sequence[Column], named: Mapping[str, str]) -> None:
        left = [column for column in columns if column.name not in named]
        self._usual = {
            key: (rank, column)
            for column in reversed(left)
            for rank, heading in reversed(list(enumerate(column.usual)))
            for key in spellings_of(heading)
        }
        self.own = {fold(name): column for column in left for name in (column.name, *column.aliases)}
        self._given = {_exact(named[column.name]): column for column in columns if named.get(column.name)}

    def __call__(self, cell: Cell) -> tuple[int, Column] | None:
        if not isinstance(cell, str):
            return None if cell is None else self(str(cell))
        if column := self._given.get(_exact(cell)):
            return _GIVEN, column
        if column := self.own.get(key := _heading(cell)):
            return _OWN, column
        return self._usual.get(key) or self._usual.get(gist(_without_unit(cell)))


def find_header(sheet: Sheet, columns: Sequence[Column]) -> tuple[Row | None, set[str]]:
    """The first of the rows that name the most columns, and those columns' names."""
    headings = _Headings(columns, sheet.named)
    best: tuple[Row | None, set[str]] = None, set()
    for row in sheet.rows[:TITLE_ROWS]:
        names = {found[1].name for found in map(headings, row.cells) if found}
        if len(names) > len(best[1]) and not any(_CLOCK.fullmatch(str(cell)) for cell in row.cells):
            best = row, names
    return best


def widest_row(sheet: Sheet) -> Row:
    """The likeliest header, where none of its words is known."""
    return max(sheet.rows[:TITLE_ROWS], key=lambda row: len(filled_cells(row)))


def with_columns(sheets: Sequence[Sheet], columns: Mapping[str, str]) -> list[Sheet]:
    """Each sheet with those of the user's headers that it has."""
    if not columns:
        return list(sheets)
    tops = [{_exact(cell) for row in sheet.rows[:TITLE_ROWS] for cell in row.cells} for sheet in sheets]
    named = {str(name).strip().lower(): str(header or "") for name, header in columns.items()}
    for name, header in named.items():
        if header and not any(_exact(header) in top for top in tops):
            widest = (widest_row(sheet) for sheet in sheets if sheet.rows)
            headers = [str(cell) for row in widest for cell in filled_cells(row)]
            raise InputError(f"--column {name}: {unknown('header', header, dict.fromkeys(headers))}")
    uses = Counter(map(_exact, named.values()))
    if twice := [name for name, header in named.items() if header and uses[_exact(header)] > 1]:
        raise InputError(f"--column gives one header to {listing(map(repr, twice))}; a column has one meaning")
    return [
        replace(sheet, named={name: header for name, header in named.items() if not header or _exact(header) in top})
        for sheet, top in zip(sheets, tops, strict=True)
    ]


def place_columns(
    sheet: Sheet, header: Row, columns: Sequence[Column]
) -> tuple[dict[Column, int], list[Cell], list[str]]:
    """The position of each column that the header has, its cells that name none, and its faults."""
    headings = _Headings(columns, sheet.named)
    ranked = [(found[0], place, found[1]) for place, found in enumerate(map(headings, header.cells)) if found]
    best: dict[Column, tuple[int, int]] = {}
    faults = []
    for rank, place, column in sorted(ranked, key=lambda entry: entry[:2]):
        best_rank, best_place = best.setdefault(column, (rank, place))
        if rank == best_rank and place != best_place:
            both = f"{shown(header.cells[best_place])} and {shown(header.cells[place])}"
            faults.append(f"the columns {both} mean the same; choose one with --column {column.name}=HEADER")
    places = {column: best[column][1] for _, _, column in ranked}
    strangers = [cell for place, cell in enumerate(header.cells) if place not in places.values() and not is_blank(cell)]
    absent = {key: column for key, column in headings.own.items() if column not in places}
    set_aside = _Headings(columns, {}).own
    faults += _near_misses((cell for cell in strangers if _heading(cell) not in set_aside), absent)
    faults += (lacking(column.name, header) for column in columns if column.required and column not in places)
    return places, strangers, faults


def column_named(cell: Cell, columns: Sequence[Column]) -> Column | None:
    """The column with this name or alias. The usual headers do not count."""
    return _Headings(columns, {}).own.get(_heading(cell))


def lacking(column: str, header: Row) -> str:
    found = listing(map(shown, filled_cells(header)))
    return f"the column {column!r} is missing; name one of {found} with --column {column}=HEADER"


def _exact(cell: Cell) -> str:
    """A header as a user would name it. One that is all signs, such as `#`, keeps them."""
    return fold(cell) or str(cell or "").strip()


def _without_unit(text: str) -> str:
    """A heading without a unit that is the one read anyway, as in `Length (m)`."""
    match = _UNIT.fullmatch(text := text[:200])
    return match[1] if match and fold(match[2]) in OWN_UNITS else text


def _heading(cell: Cell) -> str:
    return "" if cell is None else fold(_without_unit(str(cell)))


def _near_misses(strangers: Iterable[Cell], absent: Mapping[str, Column]) -> Iterator[str]:
    long_enough = [key for key in absent if len(key) > 4]
    for cell in strangers:
        match = _UNIT.fullmatch(str(cell)[:200])
        if match and (column := absent.get(fold(match[1]))) and column.read in (as_number, as_seconds):
            yield f"column {shown(cell)}: use seconds and metres, and name it {column.name!r}"
        elif close := difflib.get_close_matches(_heading(cell), long_enough, 1, LIKENESS):
            yield f"unknown column {shown(cell)}; did you mean {absent[close[0]].name!r}?"
