"""A line from a plain table with a row for each call: train, station, arrival and departure."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

from ...formats.io.cells import Cell, as_name, as_number, as_time, spelling
from ...formats.io.columns import Column, find_header, lacking
from ...formats.io.headings import HEADINGS
from ...formats.io.notices import reading
from ...formats.io.sheets import Sheet
from ...formats.io.tables import Table, Values, read_table
from ...formats.line.workbook import as_whole
from ...formats.station.timetable_columns import days_reader, filled_cells, time_reader
from ...model.errors import InputError, located, require_known
from ...model.network.service import Call, past_midnight, times_of
from .builder import ImportedLine, build_line
from .track import Track
from .trips import Trip, is_timed

_TIMES = ("arrival", "departure")
#: What a train has once, whichever of its rows says it.
_TRAIN_COLUMNS = (
    Column("priority", as_whole),
    Column("weight", as_number),
    Column("length", as_number, usual=HEADINGS["length"]),
    Column("unit_from", as_name),
    Column("days", as_name, usual=HEADINGS["days"]),
)
CALL_COLUMNS = (
    Column("train", as_name, usual=("train id", "id", *HEADINGS["train"])),
    Column("station", as_name, required=True, usual=HEADINGS["station"]),
    *(Column(kind, as_time, usual=HEADINGS[kind]) for kind in _TIMES),
    Column("km", as_number, usual=("kilometre", "kilometer", "distance", "pk")),
    *_TRAIN_COLUMNS,
)


def calls_among(sheets: Sequence[Sheet]) -> Sheet | None:
    """The table of calls, if there is one. It has several stations, and several rows for a train."""
    for sheet in sheets:
        names = find_header(sheet, CALL_COLUMNS)[1]
        if {"train", "station"} <= names and not names.isdisjoint(_TIMES):
            table = read_table(sheet, CALL_COLUMNS)
            trains, stations = ({*map(str, filled_cells(table, name))} for name in ("train", "station"))
            if len(stations) > 1 and len(trains) < len(table.rows):
                return sheet
    return None


def line_from_table(
    sheet: Sheet, name: str, track: Track | None = None, between: tuple[str, str] | None = None
) -> ImportedLine:
    for column in sheet.named:
        require_known("column", column, [known.name for known in CALL_COLUMNS])
    with reading(sheet.place):
        rows = _rows(_table(sheet))
        km = {station: _agreed(own, "km", f"station {station!r}") for station, own in _grouped(rows, "station").items()}
        trains = _grouped(rows, "train")
        is_by_train = len(trains) == sum(1 for _ in groupby(row["train"] for row in rows))
        trips = [_trip(train, own, is_by_train) for train, own in trains.items()]
        for trip in trips:
            if trip.unit_from is not None:
                with located(f"train {trip.id!r}: unit_from"):
                    require_known("train", trip.unit_from, trains)
        return build_line(name, trips, track, between=between, km={s: at for s, at in km.items() if at is not None})


def _table(sheet: Sheet) -> Table:
    table = read_table(sheet, CALL_COLUMNS)
    readers: dict[str, Callable[[Cell], object]] = {"days": days_reader(filled_cells(table, "days"))}
    readers |= dict.fromkeys(_TIMES, time_reader([cell for kind in _TIMES for cell in filled_cells(table, kind)]))
    places = {replace(column, read=readers.get(column.name, column.read)): k for column, k in table.places.items()}
    names = {column.name for column in places}
    missing = [*{"train"} - names, *(_TIMES if names.isdisjoint(_TIMES) else ())]
    faults = [*table.header_faults, *(lacking(name, table.header) for name in missing)]
    return replace(table, places=places, header_faults=faults)


def _rows(table: Table) -> list[Values]:
    """A row with no train belongs to the one above. Names that differ only in case or spacing are the same."""
    spelt: dict[tuple[str, str], str] = {}
    train = None

    def complete(row: Values) -> Values:
        nonlocal train
        if (train := row.get("train", train)) is None:
            raise InputError("'train' is empty")
        row["train"] = train
        return row | {key: spelt.setdefault((key, spelling(row[key])), row[key]) for key in ("train", "station")}

    rows = table.build(complete)
    return [
        row | {"unit_from": spelt.get(("train", spelling(row.get("unit_from", ""))), row.get("unit_from"))}
        for row in rows
    ]


def _grouped(rows: Sequence[Values], key: str) -> dict[str, list[Values]]:
    groups: dict[str, list[Values]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def _agreed(rows: Sequence[Values], key: str, whose: str) -> Any:
    first, *others = dict.fromkeys(row[key] for row in rows if row.get(key) is not None) or [None]
    if others:
        raise InputError(f"{whose}: {key} is {first!r} in one row, and {others[0]!r} in another")
    return first


def _trip(train: str, rows: Sequence[Values], is_by_train: bool) -> Trip:
    given = {c.name: value for c in _TRAIN_COLUMNS if (value := _agreed(rows, c.name, f"train {train!r}")) is not None}
    with located(f"train {train!r}"):
        calls = [Call(row["station"], row.get("arrival"), row.get("departure")) for row in rows]
        if sum(map(is_timed, calls)) < 2:
            raise InputError("it needs times at two stations")
        counted = list(map(_counted_on, _orders(calls, is_by_train)))
        # Where no order fits, the first is kept, and the line says where its time runs backwards.
        return Trip(train, min(filter(_runs_forwards, counted), key=_duration, default=counted[0]), **given)


def _orders(calls: list[Call], is_by_train: bool) -> Iterator[list[Call]]:
    """A train's rows may run with it or against it. In a table that is not sorted by train, they are in any order."""
    yield from (calls, calls[::-1])
    if not is_by_train:
        timed = sorted(filter(is_timed, calls), key=lambda call: times_of([call]))
        yield from (timed[first:] + timed[:first] for first in range(len(timed)))


def _counted_on(calls: list[Call]) -> tuple[Call, ...]:
    times = past_midnight(time for call in calls for time in (call.arrival, call.departure))
    return tuple(Call(call.station, times[2 * k], times[2 * k + 1]) for k, call in enumerate(calls))


def _runs_forwards(calls: Sequence[Call]) -> bool:
    return all(before <= after for before, after in pairwise(times_of(calls)))


def _duration(calls: Sequence[Call]) -> int:
    return times_of(calls)[-1] - times_of(calls)[0]
