"""A DISPLIB solution: who holds each resource when, and what each train costs."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Self

from ...evaluators.network.check import check_network
from ...model.clock import clock
from ...model.network.displib import Event, Network, NetworkPlan
from ...model.network.report import TrafficReport
from ..blocks import Blocks, Chart
from ..delays import delay_chart
from ..gantt import Gantt, Look, Panel, Span
from ..plan import Focus, PlanView, Window
from ..style import BLUE, GREEN, ORANGE, PINK, RED, SKY, tooltip
from ..words import period

#: These only tell neighbouring trains apart.
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY)
RELEASE = Look("Release time", "rgba(134,140,148,0.45)", merged=True)
CONFLICT = Look("Conflict", RED)
#: Rows shrink to fit this height, in pixels, as far as they can still be seen.
HEIGHT = 760


class NetworkView(PlanView[Network, NetworkPlan]):
    legible = 30

    def _check(self) -> TrafficReport:
        return check_network(self.problem, self.plan)

    @property
    def traffic(self) -> TrafficReport:
        assert isinstance(self.report, TrafficReport)
        return self.report

    @cached_property
    def periods(self) -> Mapping[str, Window]:
        """From when until when each train is on the track. Entry and exit operations often lie far outside that."""
        found: dict[str, Window] = {}
        for held in self.traffic.occupations:
            start, end = found.get(held.train, (held.start, held.end))
            found[held.train] = start, max(end, held.end)
        return dict(sorted(found.items(), key=lambda item: int(item[0])))

    @cached_property
    def _rows(self) -> list[str]:
        """The resources in the order that trains pass them, so that a journey reads as a diagonal.

        The longest train gives the first order, and each further resource goes after the one before it on its train.
        """
        order: list[str] = []
        placed: set[str] = set()
        for operations in sorted(self.problem.trains, key=len, reverse=True):
            before = None
            for use in (use for operation in operations for use in operation.resources):
                if use.resource not in placed:
                    order.insert(len(order) if before is None else order.index(before) + 1, use.resource)
                    placed.add(use.resource)
                before = use.resource
        return order

    def chart(self, focus: Focus) -> Chart:
        first, last = window = focus.window or self.span
        held = [o for o in self.traffic.occupations if o.start <= last and o.free >= first]
        used = {occupation.resource for occupation in held}
        rows = {name: row for row, name in enumerate(name for name in self._rows if name in used)}
        height = min(26, max(3, HEIGHT // max(1, len(rows))))
        gantt = Gantt([Panel("Resource", list(rows), height, headroom=16)], window, focus)
        spans: dict[Look, list[Span]] = defaultdict(list)
        looks = [Look("", colour, 0.08, 0.92) for colour in COLOURS]
        for resource, train, start, end, free in held:
            hover = tooltip(f"Train {train}", f"on {resource} from {period(start, end)}")
            spans[looks[int(train) % len(looks)]].append(Span(rows[resource], start, end, train, hover))
            if free > end:
                spans[RELEASE].append(Span(rows[resource], end, free, train, hover))
        for look, group in spans.items():
            gantt.bars(0, look, group)
        entries = {o.train: Span(rows[o.resource], o.start, o.free, o.train) for o in reversed(held)}
        gantt.tags(0, [s for s in entries.values() if s.train in focus.marked or len(entries) <= 2 * self.legible])
        conflicts = [
            Span(rows[c.places[0]], c.start, c.end, hover=tooltip("Conflict", f"trains {' and '.join(c.trains)}"))
            for c in self.report.conflicts
            if c.places[0] in rows
        ]
        gantt.marks(0, CONFLICT, "hexagram", conflicts)
        return Chart(
            "Resources",
            gantt.sketch(),
            "Each train keeps one colour, and has its number where it first appears if there is room.",
            gantt.keys,
        )

    def details(self) -> Blocks:
        yield from delay_chart(self.traffic.delays, "Cost")

    @cached_property
    def _events(self) -> dict[str, list[Event]]:
        events = defaultdict(list)
        for event in self.plan.events:
            events[str(event.train)].append(event)
        return dict(events)

    def is_for_its_problem(self) -> bool:
        return not any(self.problem.lacks(event.train, event.operation) for event in self.plan.events)

    def differing(self, other: Self) -> list[str]:
        return [name for name in self.periods if self._events.get(name) != other._events.get(name)]

    def describe(self, train: str) -> str:
        if train not in self.periods:
            return "not on the track"
        start, end = self.periods[train]
        return f"{clock(start)} to {clock(end)}, cost {self.traffic.delays[train]:,}"
