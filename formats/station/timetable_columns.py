"""The columns of a timetable table, and how the table as a whole says that its times and days are to be read."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from itertools import filterfalse, islice

from ...model.errors import InputError, listing, require_known
from ...model.station.day import KINDS, Kind
from ..io.cells import (
    Cell,
    as_flag,
    as_moment,
    as_name,
    as_names,
    as_number,
    as_seconds,
    as_time,
    is_blank,
    is_none,
    shown,
)
from ..io.columns import Column, find_header, lacking
from ..io.headings import HEADINGS
from ..io.notices import warn
from ..io.sheets import Row, Sheet
from ..io.tables import Table, read_table
from ..io.weekdays import as_days, languages_of
from .sectors import as_platform

LINE_COLUMN: dict[Kind, str] = {"arrival": "from", "departure": "to"}
#: What a train has once, whichever of its rows says it.
TRAIN_COLUMNS = (
    Column("platform", as_platform, aliases=("track", "planned platform"), usual=HEADINGS["platform"]),
    Column("length", as_number, usual=HEADINGS["length"]),
    Column("weight", as_number),
    Column("platforms", as_names, aliases=("allowed platforms",)),
    Column("platform_release", as_seconds),
    Column("category", as_name, usual=HEADINGS["category"]),
    Column("days", as_days, usual=HEADINGS["days"]),
)
#: What each movement has, in a column such as `arrival_technical`.
DETAILS = {
    "technical": as_flag,
    "direction": as_name,
    "min_gap": as_seconds,
    "max_gap": as_seconds,
    "weight": as_number,
}
DETAIL_COLUMNS = tuple(Column(f"{kind}_{key}", read) for key, read in DETAILS.items() for kind in KINDS)
COLUMNS = (
    Column("train", as_name, True, ("id", "train id", "train number", "train no", "service"), HEADINGS["train"]),
    Column("arrival", as_time, aliases=("arrival time", "arr", "arrives"), usual=HEADINGS["arrival"]),
    Column("departure", as_time, aliases=("departure time", "dep", "departs"), usual=HEADINGS["departure"]),
    Column("from", as_name, aliases=("origin", "from line"), usual=HEADINGS["from"]),
    Column("to", as_name, aliases=("destination", "to line"), usual=HEADINGS["to"]),
    *TRAIN_COLUMNS,
    Column("sectors", as_name, usual=HEADINGS["sectors"]),
    Column("date", str, usual=HEADINGS["date"]),
    *DETAIL_COLUMNS,
    Column("continues", as_flag),
)
_DATE_FORMS = ("%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%b-%y")
_PHRASE = re.compile(r"^[*#]|[^\W\d]{2}: |[^\W\d]{2} [^\W\d]{2}")
_WITHOUT_A_COLON = (
    re.compile(r"\s*(\d\d?)\.([0-5]\d)\s*", re.ASCII),
    re.compile(r"\s*([0-2]\d)([0-5]\d)\s*", re.ASCII),
)


def is_timetable(sheet: Sheet) -> bool:
    names = find_header(sheet, COLUMNS)[1]
    return len(names) > 1 and not names.isdisjoint(KINDS)


def read_timetable(sheet: Sheet, platforms: Collection[str]) -> Table:
    """The table, with readers that suit its cells. The names of `platforms` are taken as they are."""
    for name in sheet.named:
        require_known("column", name, [column.name for column in COLUMNS])
    table = read_table(_without_remarks(sheet), COLUMNS)
    read_time = time_reader(times := [cell for kind in KINDS for cell in filled_cells(table, kind)])
    readers: dict[str, Callable[[Cell], object]] = {
        "arrival": read_time,
        "departure": read_time,
        "date": _day_numbers([] if any(map(as_moment, times)) else filled_cells(table, "date")).get,
        "days": days_reader(filled_cells(table, "days")),
        "platform": lambda cell: name if (name := as_name(cell)) in platforms else as_platform(cell),
    }
    places = {replace(column, read=readers.get(column.name, column.read)): k for column, k in table.places.items()}
    names = {column.name for column in places}
    missing = [LINE_COLUMN[kind] for kind in KINDS if filled_cells(table, kind) and LINE_COLUMN[kind] not in names]
    missing += KINDS if names.isdisjoint(KINDS) else ()
    faults = [*table.header_faults, *(lacking(name, table.header) for name in missing)]
    return replace(table, places=places, header_faults=faults)


def _without_remarks(sheet: Sheet) -> Sheet:
    """A row that is one phrase and no more, such as a footnote or a subtitle, is no train."""

    def is_remark(row: Row) -> bool:
        cells = list(islice(filterfalse(is_blank, row.cells), 2))
        return len(cells) == 1 and bool(_PHRASE.search(str(cells[0])))

    if (header := find_header(sheet, COLUMNS)[0]) is None:
        return sheet
    remarks = {row.number for row in sheet.rows if row.number > header.number and is_remark(row)}
    if remarks:
        warn(f"rows that hold only a remark are passed over: {listing(map(str, sorted(remarks)))}")
    return replace(sheet, rows=[row for row in sheet.rows if row.number not in remarks])


def filled_cells(table: Table, name: str) -> list[Cell]:
    """What a column holds, each once."""
    return [cell for cell in dict.fromkeys(table.cells(name)) if not is_blank(cell) and not is_none(cell)]


def time_reader(cells: list[Cell]) -> Callable[[Cell], int]:
    """Dates count from the earliest. `8.05` and `0805` are times only where all of them are written so."""
    for form in _WITHOUT_A_COLON:
        if cells and all(isinstance(cell, str) and form.fullmatch(cell) for cell in cells):
            with_colon = partial(form.sub, r"\1:\2")
            warn(f"times such as {shown(cells[0])} are read as hours and minutes, {with_colon(str(cells[0]))}")
            return lambda cell: as_time(with_colon(str(cell)))
    first_day = min((moment.date() for moment in map(as_moment, cells) if moment), default=None)
    return partial(as_time, first_day=first_day)


def _day_numbers(cells: list[Cell]) -> dict[Cell, int]:
    """Each date as days after the first. Of 03/04 and 04/03, the order counts that keeps the dates closer together."""
    readings = []
    for form in _DATE_FORMS:
        with suppress(ValueError):
            dates = [c if isinstance(c, datetime) else datetime.strptime(str(c).strip(), form) for c in cells]
            first = min(dates).date()
            readings.append({cell: (day.date() - first).days for cell, day in zip(cells, dates, strict=True)})
    if len(cells) > 1 and not readings:
        warn(f"dates such as {shown(cells[0])} are not clear, so all trains are on one day; write them like 2026-09-16")
    return min(readings, key=lambda days: max(days.values()), default={})


def days_reader(cells: list[Cell]) -> Callable[[Cell], str | None]:
    """Running days are often a remark in prose, which is no reason to refuse the table."""
    languages = languages_of(cells)

    @cache
    def read(cell: Cell) -> str | None:
        try:
            return as_days(cell, languages)
        except InputError:
            return None

    if unclear := [shown(cell) for cell in cells if read(cell) is None]:
        warn(f"running days that are not clear are taken as daily: {listing(unclear)}; write them like Mo-Fr")
    return read
