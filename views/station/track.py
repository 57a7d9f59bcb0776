"""The track view: platforms, lines, the routes of chosen trains, and where conflicts lie."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from textwrap import wrap

import numpy as np

from ...model.errors import MOST_LISTED, listing
from ...model.report import Conflict
from ...model.station.day import Station
from ...model.station.plan import StationPlan, Visit
from ..sketch import Sketch
from ..style import BLUE, GREY, INK, LABEL_SIZE, Trace, new_sketch, text, tooltip
from .track_drawing import Drawing, Marks, Stroke, track_drawing
from .track_sheet import Label, Sheet

#: In pixels.
ROW_HEIGHT, HIGHEST = 20, 900
INSET_HEIGHT, _INSET_LETTERS = 215, 56
#: The most names above each other in an inset.
_INSET_NAMES = 15
_POSITIONS = {"left": "middle right", "center": "top center", "right": "middle left"}
#: By the number of its letters, the size of a platform's badge.
_BADGES = {1: 17, 2: 17, 3: 22}
_HIDDEN = {"visible": False}
_MARGIN = {"l": 10, "r": 10, "t": 30, "b": 24}
#: The share of the tracks' width that each letter of a line's name needs beside them, and the most for a name.
_LETTER, _WIDEST = 0.009, 0.35


def track_sketch(
    station: Station,
    plan: StationPlan | None = None,
    trains: Collection[str] = (),
    conflicts: Sequence[Conflict] = (),
    *,
    inset: bool = False,
) -> Sketch:
    """The station from above, or as a schematic if it has no geometry. `trains` are named, with their routes.

    An `inset` is to stand beside another chart. It has no legend, and only the names that there is room for.
    """
    drawing = track_drawing(station, plan, trains, conflicts)
    sheet = drawing.sheet
    visits = [visit for visit in plan.visits if visit.train in trains] if plan else []
    routes = (station.route_by_id.get(name) for visit in visits for name in visit.routes)
    used = {name for route in routes if route for name in (route.platform, route.line)}
    labels = _uncrowded(sheet.labels, used) if inset else sheet.labels
    xs = [point.real for stroke in drawing.strokes for path in stroke.paths for point in path] or [0]
    room = {
        align: min(
            _LETTER * (3 if inset else 1) * max((len(n.text) for n in labels if n.align == align), default=1), _WIDEST
        )
        for align in ("left", "right")
    }
    width, tags = max(xs) - min(xs), [] if inset else _tags(station, sheet, visits)
    words = "<br>".join(map(text, wrap(sheet.caption, _INSET_LETTERS))) if inset else text(sheet.caption)
    caption = {"text": words, "font": {"size": LABEL_SIZE, "color": GREY}, "showarrow": False, "align": "left"}
    return new_sketch(
        INSET_HEIGHT if inset else min(100 + ROW_HEIGHT * sheet.rows, HIGHEST),
        [*map(_lines, drawing.strokes), *_route_keys(drawing), _labels(labels), *map(_points, drawing.marks)],
        xaxis=_HIDDEN | {"range": [min(xs) - room["right"] * width, max(xs) + room["left"] * width]},
        yaxis=_HIDDEN | {"range": sheet.heights},
        showlegend=not inset,
        margin={"l": 0, "r": 0, "t": 2, "b": 18 + 14 * words.count("<br>")} if inset else _MARGIN,
        annotations=[caption | {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "yanchor": "top"}, *tags],
    )


def _uncrowded(labels: Sequence[Label], wanted: Collection[str]) -> list[Label]:
    """Of the platforms and of each side's lines: all if they are few and short, or else the wanted, or else a few."""
    kept = []
    for align in _POSITIONS:
        side = [label for label in labels if label.align == align]
        own = [label for label in side if label.text.strip() in wanted]
        if all(len(label.text) <= 8 for label in side) and (len(side) <= _INSET_NAMES or not own):
            kept += side[:: 1 if len(side) <= _INSET_NAMES else 1 + 2 * len(side) // _INSET_NAMES]
        else:
            kept += own
    return kept


def _tags(station: Station, sheet: Sheet, visits: Sequence[Visit]) -> list[Trace]:
    """The names of the trains at each platform, just after the platform's own, which are already kept apart."""
    named = {label.text: label.at for label in sheet.labels if label.align == "center"}
    places = {part: named[p.id] for p in station.platforms if p.id in named for part in p.covers} | named
    names = defaultdict(list)
    for visit in visits:
        if visit.platform in places:
            names[places[visit.platform]].append(visit.train)
    look = {"showarrow": False, "xanchor": "left", "xshift": 10, "bgcolor": INK, "font": {"size": LABEL_SIZE - 1}}
    return [look | {"x": at.real, "y": at.imag, "text": _white(listing(own, 2))} for at, own in names.items()]


def _white(words: str) -> str:
    return f'<span style="fill:white">{text(words)}</span>'


def _route_keys(drawing: Drawing) -> list[Trace]:
    """Trains are named where they stand, so the legend only tells the way in from the way out."""
    kinds = sorted({stroke.dashed for stroke in drawing.strokes if stroke.train})
    return [_lines(Stroke("Way out" if dashed else "Way in", GREY, 4, [[]], dashed)) for dashed in kinds]


def _coordinates(points: Sequence[complex | None]) -> Trace:
    return {
        "type": "scatter",
        "x": np.array([np.nan if point is None else point.real for point in points], np.float32),
        "y": np.array([np.nan if point is None else point.imag for point in points], np.float32),
    }


def _lines(stroke: Stroke) -> Trace:
    line = {"color": stroke.colour, "width": stroke.width, "dash": "dot" if stroke.dashed else "solid"}
    points = [point for path in stroke.paths for point in (*path, None)]
    looks = {"mode": "lines", "line": line, "hoverinfo": "skip", "showlegend": not stroke.train}
    return _coordinates(points) | looks | {"name": text(stroke.title)}


def _points(marks: Marks) -> Trace:
    return _coordinates(list(marks.points)) | {
        "mode": "markers",
        "name": marks.title,
        "marker": {"color": marks.colour, "size": marks.size, "symbol": "hexagram" if marks.starred else "circle"},
        "hovertext": [tooltip(marks.title, *_few(notes)) for notes in marks.points.values()],
        "hoverinfo": "text",
    }


def _few(notes: Sequence[str]) -> list[str]:
    return [*notes[:MOST_LISTED], f"and {len(notes) - MOST_LISTED} more" * (len(notes) > MOST_LISTED)]


def _labels(labels: Sequence[Label]) -> Trace:
    """A platform's number sits on its track, in a badge, since one beside it could be its neighbour's."""
    badges = [_BADGES.get(len(label.text), 0) * (label.align == "center") for label in labels]
    pairs = list(zip(labels, badges, strict=True))
    return _coordinates([label.at for label in labels]) | {
        "mode": "markers+text",
        "marker": {"color": BLUE, "size": badges, "opacity": 1, "line": {"width": 1, "color": "white"}},
        "text": [_white(n.text) if badge else text(n.text) for n, badge in pairs],
        "textposition": ["middle center" if badge else _POSITIONS[label.align] for label, badge in pairs],
        "textfont": {"size": LABEL_SIZE},
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
