"""A Gantt chart: panels of named rows, one above the other, on one clock axis."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..model.clock import clock
from .blocks import Key
from .lanes import lanes_of
from .plan import Focus, Window
from .sketch import Sketch
from .style import (
    ALARM,
    CLEAR,
    DIMMED,
    FAINT,
    GREY,
    LABEL_SIZE,
    Trace,
    clock_axis,
    moments,
    named_axis,
    new_sketch,
    text,
)

#: An outline of more spans than this only names their trains when pointed at.
MOST_TOOLTIPS = 1500
#: More marks than this are drawn small.
MOST_MARKS = 400
#: Plotly hides a label that is taller than its box, so the box reaches this share of a row beyond the label's lane.
OVERHANG = 0.2
#: The share of the window that a tag takes.
TAG_WIDTH = 0.018
#: In pixels: the room for a clock axis and for a row's name; and the most that a panel takes.
AXIS_HEIGHT, NAME_HEIGHT, TALLEST = 34, 13, 2400
#: A bar shorter than this share of the window would be a hairline, so a stroke of so many pixels is drawn over it.
HAIRLINE, STROKE = 0.006, 5
#: In pixels: a further lane of names; and a letter of a name, with the room around the name.
LANE_HEIGHT, LETTER, NAME_MARGIN = 12, 5.6, 8
#: The opacity of a faded train's name, which must still be read.
DIMMED_NAME = 0.6


class Span(NamedTuple):
    """Something on a row over [start, end). A fraction of a row moves it down. `hover` is ready for Plotly."""

    row: float
    start: int
    end: int
    train: str = ""
    hover: str = ""


class Name(NamedTuple):
    """Words to be written over a row from a time on. `markup` is the same words, ready for Plotly."""

    span: Span
    words: str
    markup: str


@dataclass(frozen=True)
class Look:
    """How one kind of span is drawn. `top` and `bottom` are shares of a row's height, from its top."""

    name: str
    colour: str
    top: float = 0.15
    bottom: float = 0.85
    hollow: bool = False
    #: In pixels.
    edge: int = 0
    pattern: str = ""
    #: Its spans are short or need no tooltip, so they can always be drawn as one outline, which is far quicker.
    merged: bool = False
    #: Even the shortest of its spans must catch the eye.
    bold: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    rows: Sequence[str]
    row_height: int
    #: In pixels, the room above the first row that keeps its tags and labels clear of the clock.
    headroom: int = 0


class Gantt:
    """Draws what falls within a window. Where the focus marks some trains, the others fade.

    `names` are written in the first panel, whose rows grow by further lanes where their names would touch.
    """

    def __init__(self, panels: Sequence[Panel], window: Window, focus: Focus, names: Iterable[Name] = ()) -> None:
        self.panels, self.window, self.focus, self.marked = panels, window, focus, focus.marked
        self._traces: list[Trace] = []
        self._keys: dict[str, Key] = {}
        self._shapes: list[dict[str, Any]] = []
        self._lanes = self._stacked(names)
        self._lane_height = LANE_HEIGHT / panels[0].row_height
        further = defaultdict(float, {row: lane * self._lane_height for row, lane in sorted(self._lanes)})
        #: By panel, where each row begins, and where the last one ends. The last unit of a row holds its spans.
        self.edges: list[list[float]] = [
            [0, *accumulate(1 + further[row] * (not index) for row in range(len(panel.rows)))]
            for index, panel in enumerate(panels)
        ]

    def bars(self, panel: int, look: Look, spans: Iterable[Span]) -> None:
        for opacity, group in self._by_opacity(panel, spans):
            draw = _outline if look.merged or len(group) > self.focus.most_bars else _bars
            self._add(panel, look.name, draw(look, group) | {"opacity": opacity})
            self._keys[look.name] = Key(
                look.name, look.colour, "hatched" if look.pattern else "hollow" if look.hollow else "bar"
            )
            least = HAIRLINE * (self.window[1] - self.window[0])
            if short := [span for span in group if look.bold and span.end - span.start < least]:
                stroke = {"color": look.colour, "width": STROKE if len(short) <= MOST_MARKS else 2}
                size = 0.72 * (look.bottom - look.top) * self.panels[panel].row_height
                strokes = _points(look, short, {"symbol": "line-ns", "size": size, "line": stroke})
                self._add(panel, "", strokes | {"opacity": opacity})

    def frame(self, look: Look, span: Span) -> None:
        """Around a span of the first panel, and around all the lanes of names above it."""
        top, bottom = self.edges[0][int(span.row) : int(span.row) + 2]
        self.bars(0, replace(look, top=1 - (bottom - top)), [span])

    def marks(self, panel: int, look: Look, symbol: str, spans: Iterable[Span], size: int = 9) -> None:
        """A symbol at the middle of each span."""
        for opacity, group in self._by_opacity(panel, spans):
            edged = {"size": size, "line": {"color": "white", "width": 0.7}}
            marker = {"symbol": symbol, "color": look.colour} | (edged if len(group) <= MOST_MARKS else {"size": 4})
            self._keys[look.name] = Key(look.name, look.colour, symbol)
            self._add(panel, look.name, _points(look, group, marker) | {"opacity": opacity})

    def now(self, time: int) -> None:
        """A line through every panel, with the past shaded."""
        first, last = self.window
        if time >= first:
            start, end = moments([first, min(time, last)]).tolist()
            place = {"yref": "paper", "y0": 0, "y1": 1, "x1": end}
            self._shapes.append(place | {"x0": start, "fillcolor": FAINT, "line": {"width": 0}, "layer": "below"})
            if time <= last:
                # Names show through it.
                rule = {"type": "line", "x0": end, "line": {"color": ALARM, "width": 2}, "opacity": 0.55}
                self._shapes.append(place | rule)
                self._keys["now"] = Key(f"Now, {clock(time)}", ALARM, "rule")

    def labels(self, bottom: float) -> None:
        """Write the names above this share of their rows, each while there is room before the next in its lane."""
        rooms: dict[float, list[Span]] = defaultdict(list)
        for (_, lane), spans in self._lanes.items():
            ends = [*(span.start for span in spans[1:]), self.window[1]]
            roomy = (span._replace(end=end) for span, end in zip(spans, ends, strict=True))
            for opacity, group in self._by_opacity(0, roomy, lane * self._lane_height):
                rooms[opacity] += group
        if raised := [(span, lane) for (_, lane), spans in self._lanes.items() if lane for span in spans]:
            self._add(0, "", self._leaders(raised, bottom))
        for opacity, group in rooms.items():
            words = {"text": [span.hover for span in group], "hovertext": None, "hoverinfo": "skip"}
            placing = {"textposition": "inside", "insidetextanchor": "start", "textangle": 0}
            boxes = _bars(Look("", CLEAR, -OVERHANG, bottom + OVERHANG), group)
            self._add(0, "", boxes | words | placing | {"opacity": max(opacity, DIMMED_NAME)})

    def _leaders(self, raised: Sequence[tuple[Span, int]], bottom: float) -> Trace:
        """A thread from each name in a further lane down to its train."""
        levels = []
        for span, lane in raised:
            top = self.edges[0][int(span.row) + 1] - 1
            levels += [top - lane * self._lane_height + bottom / 4, top + bottom, math.nan]
        return {
            "type": "scatter",
            "mode": "lines",
            "x": moments([span.start for span, _ in raised]).repeat(3),
            "y": np.array(levels),
            "line": {"color": GREY, "width": 1},
            "opacity": 0.45,
            "hoverinfo": "skip",
        }

    def tags(self, panel: int, spans: Iterable[Span]) -> None:
        """Write each span's train above its start, for where there are only a few. None covers another."""
        rows, seconds = (
            NAME_HEIGHT * len(self.panels[panel].rows) / self._height(panel),
            TAG_WIDTH * (self.window[1] - self.window[0]),
        )
        placed: list[Span] = []
        for span in sorted(self._visible(spans), key=lambda span: span.train not in self.marked):
            if all(abs(span.row - other.row) >= rows or abs(span.start - other.start) >= seconds for other in placed):
                placed.append(span)
        for opacity, group in self._by_opacity(panel, placed):
            words = {
                "type": "scatter",
                "mode": "text",
                "x": moments([span.start for span in group]),
                "y": [span.row for span in group],
                "text": [text(span.train) for span in group],
                "textposition": "top right",
                "textfont": {"size": LABEL_SIZE, "weight": 700},
                "cliponaxis": False,
            }
            self._add(panel, "", words | {"hoverinfo": "skip", "opacity": opacity})

    def sketch(self) -> Sketch:
        bottoms = list(accumulate(self._height(index) + AXIS_HEIGHT for index in range(len(self.panels))))
        whole = bottoms[-1] - AXIS_HEIGHT
        # Plotly would draw everything a second time to find the margins by itself.
        names_width = 6 * min(30, max((len(name) for panel in self.panels for name in panel.rows), default=0))
        axes: dict[str, Any] = {}
        for index, (panel, bottom) in enumerate(zip(self.panels, bottoms, strict=True)):
            suffix, edges, height = self._suffix(index), self.edges[index], self._height(index)
            low = 1 - (bottom - AXIS_HEIGHT) / whole
            every = math.ceil(NAME_HEIGHT * max(1, len(panel.rows)) / height)
            axes[f"xaxis{suffix}"] = clock_axis(*self.window) | {
                "anchor": f"y{suffix}",
                "automargin": False,
                "matches": "x" if suffix else None,
            }
            axes[f"yaxis{suffix}"] = named_axis(panel.rows, [edge - 0.5 for edge in edges[1:]], every) | {
                "title": {"text": panel.title * (height >= 4 * NAME_HEIGHT)},
                "domain": [low, min(1, low + height / whole)],
                "range": [max(1, edges[-1]), -panel.headroom / panel.row_height],
                "fixedrange": True,
                "showgrid": False,
                "minor": {"tickvals": edges[::every], "showgrid": True, "gridcolor": FAINT},
                "automargin": False,
                "ticklabeloverflow": "allow",
                "tickfont": {"size": LABEL_SIZE},
            }
        return new_sketch(
            bottoms[-1],
            self._traces,
            margin={"l": 42 + names_width, "r": 30, "t": AXIS_HEIGHT, "b": 0},
            shapes=self._shapes,
            barmode="overlay",
            showlegend=False,
            uniformtext={"mode": "hide", "minsize": LABEL_SIZE},
            **axes,
        )

    @property
    def keys(self) -> list[Key]:
        """Those of what has been drawn."""
        return [key for key in self._keys.values() if key.meaning]

    def _height(self, panel: int) -> int:
        return min(TALLEST, round(self.panels[panel].row_height * max(1, self.edges[panel][-1])))

    def _stacked(self, names: Iterable[Name]) -> dict[tuple[float, int], list[Span]]:
        """By row and lane, in order of time, a span for each name with its markup as `hover`."""
        first, last = self.window
        visible = [name._replace(span=span) for name in names for span in self._visible([name.span])]
        rows = defaultdict(list)
        for name in sorted(visible):
            train = name.span.train
            if len(visible) <= self.focus.most_bars or train == self.focus.selected or train in self.marked:
                rows[name.span.row].append(name)
        pixel, stacked = (last - first) / self.focus.width, defaultdict(list)
        for row, own in rows.items():
            extents = [(n.span.start, n.span.start + pixel * (LETTER * len(n.words) + NAME_MARGIN)) for n in own]
            for name, lane in zip(own, lanes_of(extents), strict=True):
                stacked[row, lane].append(name.span._replace(hover=name.markup))
        return stacked

    def _suffix(self, panel: int) -> str:
        """Axes are numbered from the foot up, since Plotly hides labels that do not fit in its last panel only."""
        number = len(self.panels) - panel
        return str(number) if number > 1 else ""

    def _visible(self, spans: Iterable[Span]) -> Iterator[Span]:
        first, last = self.window
        for span in spans:
            if first <= span.start and span.end <= last:
                yield span
            elif span.start < last and first < span.end:
                yield span._replace(start=max(span.start, first), end=min(span.end, last))

    def _by_opacity(self, panel: int, spans: Iterable[Span], lift: float = 0) -> list[tuple[float, list[Span]]]:
        """The spans in sight, each with its height on the axis for a row."""
        groups: dict[float, list[Span]] = {1: [], DIMMED: []}
        edges = self.edges[panel]
        for span in self._visible(spans):
            faded = self.marked and span.train not in ("", self.focus.selected) and span.train not in self.marked
            groups[DIMMED if faded else 1].append(Span(edges[int(span.row) + 1] - 1 + span.row % 1 - lift, *span[1:]))
        return [(opacity, group) for opacity, group in groups.items() if group]

    def _add(self, panel: int, name: str, trace: Trace) -> None:
        axes = {"xaxis": f"x{self._suffix(panel)}", "yaxis": f"y{self._suffix(panel)}"}
        self._traces.append({"hoverinfo": "text", "name": name} | trace | axes)


def _points(look: Look, spans: Sequence[Span], marker: dict[str, Any]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": moments([(span.start + span.end) // 2 for span in spans]),
        "y": np.array([span.row for span in spans]) + (look.top + look.bottom) / 2,
        "marker": marker,
        "hovertext": [span.hover for span in spans],
    }


def _bars(look: Look, spans: Sequence[Span]) -> Trace:
    rows, starts, ends = np.array([span[:3] for span in spans]).T
    marker: dict[str, Any] = {"color": CLEAR if look.hollow else look.colour}
    # An outline of one pixel keeps a train that does not stop from vanishing.
    marker["line"] = {"color": look.colour, "width": look.edge or int(look.hollow or bool((starts == ends).any()))}
    if look.pattern:
        marker["pattern"] = {"shape": look.pattern, "fgcolor": look.colour, "bgcolor": CLEAR, "size": 6}
    return {
        "type": "bar",
        "orientation": "h",
        "base": moments(starts).tolist(),
        "x": np.maximum(ends - starts, 1) * 1000.0,
        "y": rows + (look.top + look.bottom) / 2,
        "width": look.bottom - look.top,
        "marker": marker,
        "hovertext": [span.hover for span in spans],
        "customdata": [span.train for span in spans],
        "textfont": {"size": LABEL_SIZE},
    }


def _outline(look: Look, spans: Sequence[Span]) -> Trace:
    """Each row as one square wave, which rises where a span starts and falls where it ends."""
    times: list[int] = []
    levels: list[float] = []
    names: list[str] = []
    row = None
    for span in sorted(spans):
        if span.row != row:
            row = span.row
            times += span.start, span.start
            levels += math.nan, row + look.bottom
            names += "", ""
        times += span.start, span.end
        levels += span.row + look.top, span.row + look.bottom
        names += [span.hover if len(spans) <= MOST_TOOLTIPS else text(span.train)] * 2
    return {
        "type": "scatter",
        "mode": "none",
        "x": moments(times),
        "y": np.array(levels, np.float32),
        "line": {"shape": "hv", "simplify": False},
        "fill": "toself",
        "fillcolor": look.colour,
        "fillpattern": {"shape": "/", "fgcolor": look.colour, "bgcolor": CLEAR, "size": 4} if look.hollow else None,
        "hoveron": "points",
        "hovertext": np.array(names, object),
    }
