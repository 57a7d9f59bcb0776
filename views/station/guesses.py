"""Conflicts on track that an importer guessed, which are told apart from the timetable's own."""

from collections.abc import Sequence

from ...model.report import Conflict
from ...model.station.day import Station
from ..blocks import Table
from ..words import conflict_table, place_words

GUESSED = "On guessed track, and perhaps no fault of the timetable"


def is_on_guessed_track(station: Station, conflict: Conflict) -> bool:
    return station.guessed and len(conflict.trains) > 1 and station.platform_by_id.keys().isdisjoint(conflict.places)


def station_conflicts(title: str, station: Station, conflicts: Sequence[Conflict], kind: str = "Kind") -> Table:
    """The certain ones come first."""

    def place(name: str) -> str:
        return place_words(station, name) if name in station.platform_by_id else name

    table = conflict_table(title, [c for c in conflicts if not is_on_guessed_track(station, c)], kind, place)
    guessed = conflict_table(title, [c for c in conflicts if is_on_guessed_track(station, c)])
    rows = [*table.rows, *((*row[:-1], "guessed track") for row in guessed.rows)]
    return table._replace(rows=rows, note=f"{GUESSED}: {len(guessed.rows):,}." * bool(guessed.rows))
