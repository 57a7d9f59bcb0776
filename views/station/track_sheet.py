"""Where each part of a station goes on the page: as on the map, or in a schematic. Points are x + iy."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import cycle, pairwise
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ...formats.station.compass import Compass
from ...model.station.day import Route, Station
from ...model.station.geometry import Geometry, bearing, compass
from .track_projection import Path, Straightening

#: The share of the width that leads each approach track to its name, and the fewest names that a page has room for.
LEADER, FEWEST_ROWS = 0.04, 14
#: In metres.
LEAST_HEIGHT = 50
#: In a schematic, whose platforms reach from -1 to 1: where the throat begins and ends.
THROAT, LINES = 1.3, 4.0
#: More pairs of a line and a platform than this would be a grey mesh, so they are gathered into a trunk.
MOST_CONNECTIONS = 60
#: In a schematic: how far along the platforms their names lie, by turns, and how many one such column holds.
COLUMNS, NAMES_PER_COLUMN = (0.08, 0.36, 0.64), 13


class Label(NamedTuple):
    at: complex
    text: str
    align: Literal["left", "center", "right"] = "center"


@dataclass
class Sheet:
    caption: str
    paths: Callable[[Route], list[Path]]
    platforms: dict[str, Path]
    used: list[Path]
    unused: list[Path] = field(default_factory=list)
    switches: list[str] = field(default_factory=list)
    #: Where each resource is.
    places: dict[str, complex] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)
    #: The least height that the page shows, so that a halt's two tracks are not drawn a page apart.
    least_height: float = 0

    @property
    def heights(self) -> tuple[float, float]:
        heights = [point.imag for path in (*self.platforms.values(), *self.used, *self.unused) for point in path]
        middle, half = (max(heights) + min(heights)) / 2, max(np.ptp(heights), self.least_height, 1) * 0.55
        return middle - half, middle + half

    @property
    def rows(self) -> int:
        """About how many names lie above each other."""
        return max([FEWEST_ROWS, *Counter(label.align for label in self.labels).values()])


def sheet_of(station: Station) -> Sheet:
    geometry = station.geometry
    drawn = geometry and not geometry.of_kind("platform").keys().isdisjoint(station.platform_by_id)
    sheet = _map(station, geometry) if geometry and drawn else _schematic(station)
    sheet.places |= {name: _part_way(path, 0.5 if drawn else 0.95) for name, path in sheet.platforms.items()}
    parts = {part for platform in station.platforms for part in platform.covers} if drawn else set()
    names = [name for name in sheet.platforms if name not in parts]
    # Clear of a close track's name, and of a conflict's mark.
    shares = cycle((0.35, 0.65) if drawn else COLUMNS[: min(1 + len(names) // NAMES_PER_COLUMN, len(COLUMNS))])
    sheet.labels += [Label(_part_way(sheet.platforms[name], next(shares)), name) for name in names]
    return sheet


def _part_way(path: Path, share: float) -> complex:
    metres = np.r_[0, np.cumsum(np.abs(np.diff(path)))]
    return complex(np.interp(metres[-1] * share, metres, path))


@lru_cache(maxsize=4)  # the desk draws the same layout after every edit
def _placed(geometry: Geometry, used: frozenset[str]) -> tuple[complex, Mapping[str, dict[str, Path]]]:
    """The direction that is to the right, and the path of each shape by kind and name."""
    shapes = [shape for shape in geometry.shapes if shape.kind != "place"]
    offsets = [geometry.offsets(shape.points[:1] if shape.kind == "approach" else shape.points) for shape in shapes]
    projection = Straightening(
        [path for shape, path in zip(shapes, offsets, strict=True) if shape.kind == "platform"],
        [path for shape, path in zip(shapes, offsets, strict=True) if shape.kind == "track" and shape.id in used],
    )
    placed: defaultdict[str, dict[str, Path]] = defaultdict(dict)
    for shape, path in zip(shapes, projection(offsets), strict=True):
        placed[shape.kind][shape.id] = path
    return projection.axis, placed


def _map(station: Station, geometry: Geometry) -> Sheet:
    used = frozenset(name for route in station.routes for name in route.tracks)
    axis, placed = _placed(geometry, used)
    points = np.concatenate([path for paths in placed.values() for path in paths.values()])
    leaders = _leaders({name: path[0] for name, path in placed["approach"].items()}, points, len(placed["platform"]))
    tracks, lines = placed["track"] | leaders, Compass(station)
    return Sheet(
        f"Straightened and widened; {compass(axis)} is to the right. {geometry.credit}".strip(),
        lambda route: [tracks[name] for name in route.tracks if name in tracks],
        {name: placed["platform"][name] for name in station.platform_by_id if name in placed["platform"]},
        [path for name, path in tracks.items() if name in used],
        [path for name, path in tracks.items() if name not in used],
        list(placed["switch"]),
        {name: path[0] for name, path in (placed["switch"] | placed["approach"]).items()},
        [_at_the_edge(path[-1], _approach_words(lines, name)) for name, path in leaders.items()],
        LEAST_HEIGHT,
    )


def _approach_words(lines: Compass, track: str) -> str:
    names = [f": {line} {bearing(lines.heading(line))}°" for line, own in lines.tracks.items() if track in own]
    return track + lines.direction(track) + "".join(names[:1])


def _at_the_edge(at: complex, words: str) -> Label:
    return Label(at, f" {words} ", "right" if at.real < 0 else "left")


def _leaders(starts: Mapping[str, complex], points: np.ndarray, platforms: int) -> dict[str, Path]:
    """Each approach track goes on to the edge of the page, where they are far enough apart to be named."""
    leaders: dict[str, Path] = {}
    for side, edge in (-1, points.real.min()), (1, points.real.max()):
        names = sorted(
            (name for name, at in starts.items() if (at.real < 0) == (side < 0)), key=lambda n: starts[n].imag
        )
        if names:
            apart = (
                max(np.ptp(points.imag), LEAST_HEIGHT) / max(len(names), platforms, FEWEST_ROWS) * np.arange(len(names))
            )
            heights = isotonic_regression([starts[name].imag for name in names] - apart).x + apart
            for name, height in zip(names, heights, strict=True):
                end = complex(edge + side * LEADER * np.ptp(points.real), height)
                leaders[name] = [starts[name], complex(edge, starts[name].imag), end]
    return leaders


def _schematic(station: Station) -> Sheet:
    """Each line is joined to the platforms that it has routes to. A switch lies among the routes that hold it."""
    rows = {platform.id: -float(row) for row, platform in enumerate(station.platforms)}
    sides = _sides(station)
    reached = defaultdict(list)
    for route in station.routes:
        reached[route.line].append(rows[route.platform])
    ends: dict[str, complex] = {}
    for side in -1, 1:
        lines = sorted((line for line in reached if sides[line] == side), key=lambda line: -fmean(reached[line]))
        ends |= {line: complex(side * LINES, 0.5 - len(rows) * (k + 0.5) / len(lines)) for k, line in enumerate(lines)}

    pairs = dict.fromkeys((route.line, route.platform) for route in station.routes)

    def path(line: str, platform: str) -> Path:
        side, row = sides[line], rows[platform] * 1j
        trunk = [complex(side * (THROAT + LINES) / 2, (1 - len(rows)) / 2)] * (len(pairs) > MOST_CONNECTIONS)
        return [ends[line], ends[line] - side * (THROAT - 1), *trunk, side * THROAT + row, side + row]

    spots = defaultdict(list)
    for route in station.routes:
        bends = path(route.line, route.platform)[1:-1]
        held = [name for name in (*route.switches, *(hold.resource for hold in route.holds)) if name not in rows]
        for place, name in enumerate(held[::-1] if route.kind == "departure" and route.holds else held, start=1):
            leg, share = divmod((len(bends) - 1) * place / (len(held) + 1), 1)
            spots[name].append(bends[int(leg)] * (1 - share) + bends[int(leg) + 1] * share)
    return Sheet(
        "A schematic. Routes that cross here need not conflict.",
        lambda route: [path(route.line, route.platform)],
        {name: [complex(-1, row), complex(1, row)] for name, row in rows.items()},
        list(dict.fromkeys(step for pair in pairs for step in pairwise(path(*pair)))),
        places={name: at[np.abs(np.subtract(at, np.mean(at))).argmin()] for name, at in spots.items()},
        labels=[_at_the_edge(at, line) for line, at in ends.items()],
    )


def _sides(station: Station) -> dict[str, int]:
    """Lines whose routes share switches lie on one side. A group goes opposite those that its trains run through to."""
    held: defaultdict[str, set[str]] = defaultdict(set)
    for route in station.routes:
        held[route.line] |= {*route.switches, *(hold.resource for hold in route.holds)} - station.platform_by_id.keys()
    groups: list[tuple[set[str], set[str]]] = []
    for line, switches in held.items():
        joined = [group for group in groups if group[1] & switches]
        groups = [group for group in groups if group not in joined]
        groups.append(({line}.union(*(lines for lines, _ in joined)), switches.union(*(own for _, own in joined))))
    groups.sort(key=lambda group: -len(group[0]))
    through = Counter(frozenset((train.movements[0].line, train.movements[-1].line)) for train in station.trains)
    sides: dict[str, int] = {}
    for number, (lines, _) in enumerate(groups):
        pull = sum(side * through[frozenset((line, other))] for line in lines for other, side in sides.items())
        sides |= dict.fromkeys(lines, -1 if pull > 0 else 1 if pull < 0 or number % 2 else -1)
    west = sum(side * (line.lower().endswith("west") - line.lower().endswith("east")) for line, side in sides.items())
    return {line: -side if west > 0 and 1 in sides.values() else side for line, side in sides.items()}
