"""What the track view shows, as strokes, marks and labels that any plotting library can draw."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import cycle, islice
from typing import NamedTuple

from ...model.report import Conflict
from ...model.station.day import Station
from ...model.station.plan import StationPlan
from ..style import ALARM, BLUE, GREEN, GREY, ORANGE, PINK, SKY
from ..words import period
from .track_projection import Path
from .track_sheet import Sheet, sheet_of

UNUSED = "#c3c7cc"
#: More routes than this would hide each other.
MOST_ROUTES = 48


class Stroke(NamedTuple):
    """Paths of one look. `title` is its key in the legend."""

    title: str
    colour: str
    width: float
    paths: Sequence[Path]
    dashed: bool = False
    train: str = ""


class Marks(NamedTuple):
    """Points with the words that explain each."""

    title: str
    colour: str
    size: float
    points: dict[complex, list[str]]
    starred: bool = False


class Drawing(NamedTuple):
    sheet: Sheet
    strokes: list[Stroke]
    marks: list[Marks]


def track_drawing(
    station: Station, plan: StationPlan | None = None, trains: Collection[str] = (), conflicts: Sequence[Conflict] = ()
) -> Drawing:
    """`trains` have their routes drawn. As a mapping, it gives the numbers of the only movements to draw of each."""
    sheet = sheet_of(station)
    whole = [platform for platform in station.platforms if platform.id in sheet.platforms]
    parts = {part for platform in whole for part in platform.covers}
    strokes = [
        Stroke("Track that no route uses", UNUSED, 1, sheet.unused),
        Stroke("Track", GREY, 1, sheet.used),
        Stroke("Platform", BLUE, 3, [sheet.platforms[p.id] for p in whole if p.id not in parts]),
        Stroke("First part", SKY, 3, [sheet.platforms[p.covers[0]] for p in whole if _is_drawn(p.covers, sheet)]),
        *(islice(_routes(station, sheet, plan, trains), MOST_ROUTES) if plan else ()),
    ]
    marks = [
        Marks("Switch", GREY, 3, _at(sheet, ((name, name) for name in sheet.switches))),
        Marks("Conflict", ALARM, 13, _at(sheet, _conflicts(conflicts)), starred=True),
    ]
    return Drawing(sheet, [s for s in strokes if s.paths], [m for m in marks if m.points])


def _is_drawn(parts: Sequence[str], sheet: Sheet) -> bool:
    return bool(parts) and parts[0] in sheet.platforms


def _routes(station: Station, sheet: Sheet, plan: StationPlan, trains: Collection[str]) -> Iterator[Stroke]:
    visits = [visit for visit in plan.visits if visit.train in trains and visit.platform in sheet.platforms]
    visits = [visit for visit in visits if not isinstance(trains, Mapping) or trains[visit.train]]
    for visit, colour in zip(visits, cycle((ORANGE, GREEN, PINK))):
        if train := station.train_by_id.get(visit.train):
            paths: dict[str, list[Path]] = {"arrival": [], "departure": []}
            for number, (movement, name) in enumerate(zip(train.movements, visit.routes, strict=False)):
                if name in station.route_by_id and (not isinstance(trains, Mapping) or number in trains[train.id]):
                    paths[movement.kind] += sheet.paths(station.route_by_id[name])
            if paths["arrival"]:
                paths["arrival"].append(sheet.platforms[visit.platform or ""])
            yield Stroke(f"{train.id} in", colour, 4, paths["arrival"], train=train.id)
            yield Stroke(f"{train.id} out", colour, 4, paths["departure"], dashed=True, train=train.id)


def _conflicts(conflicts: Sequence[Conflict]) -> Iterator[tuple[str, str]]:
    for conflict in conflicts:
        for place in conflict.places:
            yield place, f"{' and '.join(conflict.trains)} on {place}, {period(conflict.start, conflict.end)}"


def _at(sheet: Sheet, notes: Iterable[tuple[str, str]]) -> dict[complex, list[str]]:
    points = defaultdict(list)
    for place, words in notes:
        if place in sheet.places:
            points[sheet.places[place]].append(words)
    return points
