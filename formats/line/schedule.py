"""The Schedule sheet of a line's workbook: a row for each train, and an arrival and a departure for each station."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from ...model.errors import InputError, located, require_unique, unknown
from ...model.network.line import Line
from ...model.network.service import Journey, Stop, past_midnight
from ..io.cells import Cell, Spellings, as_name, as_number, as_time, fold, is_blank, is_none, name_cell
from ..io.sheets import Grid, Row, Sheet
from ..io.tables import Table

_KINDS = ("arr", "dep")


class _Columns(NamedTuple):
    """The header, and by station in the order of the line, the columns of its arrivals and its departures."""

    header: Row
    times: list[tuple[int, int]]


def schedule_rows(
    sheet: Sheet, stations: Sequence[str], trains: Collection[str], outbound: Collection[str]
) -> Iterator[tuple[int, str, tuple[Stop, ...]]]:
    """Each row's number, train and stops."""
    header, columns = _time_columns(sheet, stations)
    rows, spelt = Table(sheet, header, {}, ()).rows, Spellings(trains)
    others = sorted(set(range(max(map(len, (row.cells for row in sheet.rows))) + 1)).difference(*columns))
    names = max(others, key=lambda k: sum(spelt(_name(_cell(row, k))) in trains for row in rows))
    for row in rows:
        with located(f"row {row.number}"):
            if (train := spelt(as_name(row.cell(names)))) not in trains:
                raise unknown("train", train, trains) if train else InputError("the train's id is empty")
            calls = [(s, _cell(row, arr), _cell(row, dep)) for s, (arr, dep) in zip(stations, columns, strict=True)]
            with located(f"train {train!r}"):
                stops = _stops(calls if train in outbound else calls[::-1])
        yield row.number, train, stops


def _time_columns(sheet: Sheet, stations: Sequence[str]) -> _Columns:
    """Stations are known by the names above the header, in any order. Without names they are in the line's order."""
    for above, row in zip([Row(0, ()), *sheet.rows], sheet.rows, strict=False):
        kinds = {k: kind for k, cell in enumerate(row.cells) if (kind := fold(cell)[:3]) in _KINDS}
        if {*kinds.values()} == {*_KINDS}:
            with located(f"row {row.number}"):
                pairs = _pairs(kinds, {k: name for k in kinds if (name := _name(_cell(above, k)))})
                if len(pairs) != len(stations):
                    raise InputError(f"it has times for {len(pairs)} stations, but the railway has {len(stations)}")
            with located(f"row {above.number}"):
                places = _positions([name for name, _ in pairs], stations)
            return _Columns(row, [columns for _, (_, columns) in sorted(zip(places, pairs, strict=True))])
    raise InputError("no header was found; it needs a row with ARRIVALS and DEPARTURES for each station")


def _pairs(kinds: dict[int, str], names: dict[int, str]) -> list[tuple[str, tuple[int, int]]]:
    """Each station's name, if it has one, and its two columns: those with the same name, or else two side by side."""
    columns = list(kinds)
    if len(names) == len(kinds):
        firsts = list(dict.fromkeys(names.values()))
        columns.sort(key=lambda k: firsts.index(names[k]))
    pairs = []
    for one, other in zip(columns[::2], [*columns[1::2], columns[-1]], strict=False):
        named = {names[k] for k in (one, other) if k in names}
        is_together = other == one + 1 or {one, other} <= names.keys()
        if kinds[one] == kinds[other] or len(named) > 1 or not is_together:
            raise InputError("each station needs its ARRIVALS beside its DEPARTURES, or its name above both")
        pairs.append((next(iter(named), ""), (one, other) if kinds[one] == "arr" else (other, one)))
    return pairs


def _positions(names: Sequence[str], stations: Sequence[str]) -> list[int]:
    """Names that are not the railway's, such as the thesis's Meetpoint1, count by their numbers."""
    spelt = Spellings(stations)
    known = {k: stations.index(spelt(name)) for k, name in enumerate(names) if spelt(name) in stations}
    require_unique("station", (stations[position] for position in known.values()))
    if len(known) == len(names):
        return list(known.values())
    numbers = [int(match[1]) - 1 for name in names if (match := re.fullmatch(r"\D*(\d{1,4})", name))]
    if not known and sorted(numbers) == list(range(len(names))):
        return numbers
    if any(k != position for k, position in known.items()):
        raise unknown("station", next(name for k, name in enumerate(names) if k not in known), stations)
    return list(range(len(names)))


def _cell(row: Row, column: int) -> Cell:
    cell = row.cell(column)
    return None if is_blank(cell) or is_none(cell) else cell


def _name(cell: Cell) -> str:
    try:
        return as_name(cell)
    except InputError:
        return ""


def _stops(calls: list[tuple[str, Cell, Cell]]) -> tuple[Stop, ...]:
    """Empty cells are stations that the train does not reach. Its first arrival and last departure are dropped."""
    calls = [call for call in calls if call[1:] != (None, None)]
    times: list[int | None] = []
    for index, (station, arrival, departure) in enumerate(calls):
        with located(f"stop {station!r}"):
            times += _seconds(arrival if index else None), _seconds(departure if index < len(calls) - 1 else None)
    times, stops = past_midnight(times), []
    for index, (station, _, _) in enumerate(calls):
        with located(f"stop {station!r}"):
            stops.append(Stop(station, times[2 * index], times[2 * index + 1]))
    return tuple(stops)


def _seconds(cell: Cell) -> int | None:
    """A plain number is minutes."""
    if cell is None:
        return None
    is_number = isinstance(cell, int | float) or (isinstance(cell, str) and not set(cell.lower()) & {":", "h"})
    return round(60 * min(as_number(cell), 10**12)) if is_number else as_time(cell)


def schedule_grid(line: Line, journeys: Sequence[Journey]) -> Grid:
    return [
        [None, *(cell for station in line.stations for cell in (name_cell(station.id), None))],
        [None, *["ARRIVALS", "DEPARTURES"] * len(line.stations)],
        *(_row(line, journey) for journey in journeys),
    ]


def _row(line: Line, journey: Journey) -> list[Cell]:
    calls = {call.station: (call.arrival, call.departure) for call in journey.stops}
    times = (time for station in line.stations for time in calls.get(station.id, (None, None)))
    return [name_cell(journey.train), *(None if time is None else timedelta(seconds=time) for time in times)]
