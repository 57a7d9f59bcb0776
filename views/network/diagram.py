"""The time-distance diagram of a line's plan (Afonso 2008, section 4.7)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from plotly.graph_objects import Figure

from ...evaluators.network.line_check import traffic_of
from ...model.clock import clock, minutes
from ...model.errors import listing
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.places import place_names
from ...model.network.report import Wait
from ...model.network.service import Service
from ...model.report import Conflict
from ..plan import Focus, Window
from ..style import (
    ALARM,
    BLUE,
    CLEAR,
    DIMMED,
    FAINT,
    GREEN,
    GREY,
    LABEL_SIZE,
    LEGEND,
    ORANGE,
    PINK,
    RED,
    SKY,
    Trace,
    clock_axis,
    moments,
    named_axis,
    new_figure,
    solid_keys,
    text,
    tooltip,
)
from ..words import period

#: By priority, from the highest, whose line is also the thickest.
PENS = ((GREEN, 2.6), (BLUE, 1.9), (ORANGE, 1.6), (PINK, 1.4), (SKY, 1.4))
#: In pixels: the room for a label of four letters, the least room between two stations, and for the legend and clock.
NAME_ROOM, NAME_HEIGHT, FRAME_HEIGHT = 25, 16, 60
CLOSED = "rgba(213,94,0,0.22)"


class Diagram:
    """`times` has the events of the trains that run."""

    def __init__(
        self, line: Line, plan: LinePlan, times: Mapping[str, Sequence[int]], focus: Focus, window: Window
    ) -> None:
        self.line, self.plan, self.times, self.focus, self.window = line, plan, times, focus, window
        self.pixels = max(400, 19 * len(line.stations))
        self.along = self._along()
        middles = [(one + other) / 2 for one, other in pairwise(self.along)]
        names = place_names(line)
        self.heights = dict(zip([*names[1::2], *names[::2]], [*middles, *self.along], strict=True))
        self.margin = 1.6 * NAME_HEIGHT / self.pixels

    def _along(self) -> list[float]:
        """Where each station is drawn: by distance where it is known, but with room for every name."""
        stations = self.line.stations
        lengths = np.abs(np.diff([station.km or 0 for station in stations]))
        if not lengths.any() or any(station.km is None for station in stations):
            lengths = np.ones(len(lengths))
        shares, least = lengths / lengths.sum(), NAME_HEIGHT / self.pixels
        beyond = np.maximum(shares - least, 0)
        return [0, *np.cumsum(least + beyond / beyond.sum() * (1 - least * len(shares))).tolist()]

    def figure(self, trains: Sequence[Service], waits: Sequence[Wait], conflicts: Sequence[Conflict]) -> Figure:
        stations = named_axis([station.id for station in self.line.stations], self.along)
        extent = {"range": [self.along[-1] + self.margin, -self.margin], "fixedrange": True}
        figure = new_figure(
            self.pixels + FRAME_HEIGHT,
            showlegend=True,
            legend=LEGEND | {"yref": "container", "yanchor": "top"},
            margin={"l": 10, "r": 30, "t": FRAME_HEIGHT - 10, "b": 4},
            xaxis=clock_axis(*self.window),
            yaxis=stations | extent,
        )
        picked = [train for train in trains if not self.focus.marked or train.id in self.focus.marked]
        figure.add_traces([*self._closures(), *solid_keys(self._paths(trains)), *self._names(picked)])
        figure.add_traces([*self._wait_marks(waits, {train.id for train in picked}), *self._conflict_marks(conflicts)])
        figure.add_traces(list(self._rules()))
        if self.plan.now > self.window[0]:
            first, last = moments([self.window[0], self.plan.now]).tolist()
            past = {"x0": first, "x1": last, "y0": 0, "y1": 1, "yref": "paper", "fillcolor": FAINT}
            figure.add_shape(type="rect", line_width=0, layer="below", **past)
        return figure

    def _rules(self) -> Iterator[Trace]:
        rules = ("Now", self.plan.disruption.now, ALARM, "solid"), ("Horizon", self.plan.horizon, PINK, "dashdot")
        for name, time, colour, dash in rules:
            if time is not None:
                yield {
                    "type": "scatter",
                    "mode": "lines",
                    "name": f"{name}, {clock(time)}",
                    "x": moments([time, time]),
                    "y": [-self.margin, self.along[-1] + self.margin],
                    "line": {"color": colour, "dash": dash, "width": 2},
                    "hoverinfo": "name",
                }

    def _closures(self) -> Iterator[Trace]:
        closed = [(place, c) for place, found in traffic_of(self.line, self.plan).closures.items() for c in found]
        for number, (place, closure) in enumerate(closed):
            rim = 0 if place % 2 else self.margin / 4
            top, bottom = self.along[place // 2] - rim, self.along[(place + 1) // 2] + rim
            yield {
                "type": "scatter",
                "mode": "lines",
                "name": "Closed",
                "legendgroup": "Closed",
                "showlegend": not number,
                "x": moments([closure.start, closure.end, closure.end, closure.start, closure.start]),
                "y": [top, top, bottom, bottom, top],
                "fill": "toself",
                "fillcolor": CLOSED,
                "line": {"color": RED, "width": 1},
                "text": tooltip(f"{closure.place} is closed", period(closure.start, closure.end)),
                "hoveron": "fills",
                "hoverinfo": "text",
            }

    def _paths(self, trains: Iterable[Service]) -> Iterator[Trace]:
        focus = self.focus
        groups: dict[tuple[int, bool, bool], list[tuple[Service, Sequence[int]]]] = defaultdict(list)
        for train in trains:
            faded, times = bool(focus.marked) and train.id not in focus.marked, self.times.get(train.id)
            if times:
                groups[train.priority, False, faded].append((train, times))
            if times != train.times and not focus.beside:
                groups[train.priority, True, faded].append((train, train.times))
        listed = set()
        for (priority, planned, faded), paths in sorted(groups.items()):
            colour, width = PENS[min(priority, len(PENS)) - 1]
            name = f"Priority {priority}"
            yield self._polyline(paths, planned) | {
                "line": {"color": colour, "width": 1 if planned else width, "dash": "4px,3px" if planned else "solid"},
                "opacity": DIMMED if faded else 1,
                "name": name,
                "legendgroup": name,
                "showlegend": name not in listed,
            }
            listed.add(name)
        if any(planned for _, planned, _ in groups):
            key = {"type": "scatter", "mode": "lines", "x": [None], "y": [None], "showlegend": True, "opacity": 1}
            yield key | {"name": "As published", "line": {"color": GREY, "width": 1, "dash": "4px,3px"}}

    def _polyline(self, paths: Iterable[tuple[Service, Sequence[int]]], planned: bool) -> Trace:
        points: list[tuple[int, float, str, str]] = []
        for train, times in paths:
            for event, (time, due) in enumerate(zip(times, train.times, strict=True)):
                station = train.stop_of(event).station
                what = f"{'arrives at' if event % 2 else 'leaves'} {station} at {clock(time)}"
                late = f"{minutes(time - due)} after the published {clock(due)}" * (time > due)
                remark = ("as published" if train.id in self.times else "cancelled") if planned else late
                points.append((time, self.heights[station], tooltip(train.id, what, remark), train.id))
            points.append((times[-1], math.nan, "", train.id))
        seconds, heights, hovers, names = zip(*points, strict=True)
        return {
            "type": "scatter",
            "mode": "lines",
            "x": moments(seconds),
            "y": np.array(heights),
            "hovertext": hovers,
            "hoverinfo": "text",
            "customdata": names,
        }

    def _names(self, trains: Sequence[Service]) -> Iterator[Trace]:
        """As far as there is room: each train's name where it sets off, and its minutes late where it ends."""
        labels = []  # names have the first claim to room
        for train in trains:
            times, top = self.times.get(train.id), self.line.is_outbound(train)
            name = train.id if times else f"{train.id} cancelled"
            labels.append((False, (times or train.times)[0], train.stops[0].station, top, name, train.id))
            if times and (late := round((times[-1] - train.times[-1]) / 60)) > 0:
                labels.append((True, times[-1], train.stops[-1].station, not top, f"+{late}", train.id))
        first, last = self.window
        room = NAME_ROOM / self.focus.width * (last - first)
        taken: dict[tuple[str, bool], list[tuple[int, float]]] = defaultdict(list)
        shown = []
        for _, time, station, top, words, name in sorted(labels):
            half = room * max(0.8, len(words) / 4) / 2
            if first <= time <= last and all(abs(time - at) >= half + other for at, other in taken[station, top]):
                taken[station, top].append((time, half))
                shown.append((time, self.heights[station], text(words), "top" if top else "bottom", name))
        if shown:
            seconds, heights, texts, sides, names = zip(*shown, strict=True)
            yield {
                "type": "scatter",
                "mode": "markers+text",
                "marker": {"color": CLEAR, "size": 7},  # keeps the name off the line
                "x": moments(seconds),
                "y": heights,
                "text": texts,
                "textposition": [f"{side} center" for side in sides],
                "textfont": {"size": LABEL_SIZE},
                "customdata": names,
                "cliponaxis": False,
                "hoverinfo": "none",
                "showlegend": False,
            }

    def _wait_marks(self, waits: Sequence[Wait], trains: set[str]) -> Iterator[Trace]:
        for name, symbol, colour, is_late in (
            ("Waits", "circle-open", GREY, False),
            ("Reported late", "diamond", RED, True),
        ):
            marks = [
                (
                    self._on_path(w.train, w.place, w.start),
                    w.place,
                    tooltip(f"{w.train} {w.action}", f"{minutes(w.end - w.start)}, {w.reason}"),
                )
                for w in waits
                if (w.kind == "late") == is_late and w.train in trains
            ]
            yield from self._marks(name, {"symbol": symbol, "color": colour, "size": 9 if is_late else 7}, marks)

    def _on_path(self, name: str, place: str, time: int) -> int:
        """What happens between stations is marked half way along the train's run, so that it lies on its path."""
        if times := self.times.get(name):
            heights = [self.heights[stop.station] for stop in self.line.train_by_id[name].stops]
            for run, ends in enumerate(pairwise(heights)):
                if min(ends) < self.heights[place] < max(ends):
                    return (times[2 * run] + times[2 * run + 1]) // 2
        return time

    def _conflict_marks(self, conflicts: Sequence[Conflict]) -> Iterator[Trace]:
        marks = [
            (
                self._on_path(c.trains[-1], place, c.start),
                place,
                tooltip(f"{c.kind.capitalize()} at {place}", listing(c.trains), period(c.start, c.end)),
            )
            for c in conflicts
            for place in c.places[:1]
        ]
        return self._marks("Conflict", {"symbol": "x", "color": RED, "size": 9}, marks)

    def _marks(self, name: str, marker: Trace, marks: Sequence[tuple[int, str, str]]) -> Iterator[Trace]:
        if marks:
            times, places, hovers = zip(*marks, strict=True)
            yield {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": moments(times),
                "y": [self.heights[place] for place in places],
                "marker": marker,
                "hovertext": hovers,
                "hoverinfo": "text",
            }
