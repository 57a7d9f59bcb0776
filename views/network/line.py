"""A line's plan: its diagram, who waits where, and how it differs from another."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import Self

from ...evaluators.network.line_check import check_line
from ...evaluators.network.line_differences import differences
from ...evaluators.network.line_waits import waits_in
from ...model.clock import clock, minutes
from ...model.errors import listing
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.places import place_names
from ...model.network.report import TrafficReport, Wait
from ..blocks import Blocks, Chart, Table
from ..delays import delay_chart
from ..plan import Focus, PlanView, Window
from .diagram import Diagram

#: Of each kind of difference between two plans.
MOST_TOLD = 3
#: Of the places where a train loses time in one plan and not in the other.
MOST_CONTRASTED = 1


class LineView(PlanView[Line, LinePlan]):
    legible = 20

    def _check(self) -> TrafficReport:
        return check_line(self.problem, self.plan)

    @cached_property
    def times(self) -> dict[str, tuple[int, ...]]:
        """The events of the trains that run, where the plan gives them the right stops."""
        trains = zip(self.problem.trains, self.plan.times_on(self.problem), strict=True)
        return {train.id: times for train, times in trains if times}

    @cached_property
    def periods(self) -> Mapping[str, Window]:
        return {t.id: (t.times[0], max(self.times.get(t.id, ()) + t.times)) for t in self.problem.trains}

    @cached_property
    def waits(self) -> list[Wait]:
        return waits_in(self.problem, self.plan)

    def chart(self, focus: Focus) -> Chart:
        first, last = window = focus.window or self.span
        trains = [t for t in self.problem.trains if self.periods[t.id][0] <= last and self.periods[t.id][1] >= first]
        diagram = Diagram(self.problem, self.plan, self.times, focus, window)
        figure = diagram.figure(trains, [] if focus.beside else self.waits, self.report.conflicts)
        moved = any(self.times.get(train.id) != train.times for train in self.problem.trains)
        note = "A train is named where it sets off. A figure such as +5 is its minutes late at the end."
        return Chart("Train diagram", figure, note * moved, share=0.67)

    @property
    def places(self) -> Mapping[str, str]:
        return {name: f"{'segment' if k % 2 else 'station'} {name}" for k, name in enumerate(place_names(self.problem))}

    def details(self) -> Blocks:
        assert isinstance(self.report, TrafficReport)
        yield from delay_chart(
            {name: late / 60 for name, late in self.report.delays.items()}, "Minutes late at the last stop"
        )
        if cancelled := [(journey.train,) for journey in self.plan.journeys if journey.cancelled]:
            yield Table("Cancelled trains", ("Train",), cancelled)
        if rows := [(clock(w.start), w.train, w.action, minutes(w.end - w.start), w.reason) for w in self.waits]:
            note = "Time lost beyond the timetable's own runs and dwells."
            yield Table("Who waits", ("From", "Train", "Where", "How long", "Why"), rows, note)

    def alternatives(self, views: Sequence[Self]) -> Blocks:
        """A row for each difference, since a cell holds one line."""
        best = views[0]
        rows = [("1", best.score_words("delay"), "", "")]
        for number, view in enumerate(views[1:], start=2):
            order = differences(self.problem, best.plan, view.plan).order
            later = {t: view.times[t][-1] - best.times[t][-1] for t in view.times if t in best.times}
            arrivals = [
                f"{train} arrives {minutes(abs(shift))} {'later' if shift > 0 else 'sooner'}"
                for train, shift in sorted(later.items(), key=lambda pair: -abs(pair[1]))
                if shift
            ]
            arrivals += [f"{train} waits elsewhere" for train in view.differing(best) if later.get(train) == 0]
            rows += zip_longest([str(number)], [view.score_words("delay")], _few(order), _few(arrivals), fillvalue="")
        headers = ("Plan", "Delay", "Order", "Arrivals")
        yield Table("The best plans", headers, rows, "Each as it differs from plan 1. Click one to choose it.")

    def is_for_its_problem(self) -> bool:
        return not self.problem.trains or any(j.train in self.problem.train_by_id for j in self.plan.journeys)

    def differing(self, other: Self) -> list[str]:
        return [name for name in {**self.periods, **other.periods} if self.times.get(name) != other.times.get(name)]

    def describe(self, train: str) -> str:
        return self._journey(train, self._losses(train))

    def contrast(self, other: Self, train: str) -> tuple[str, str]:
        ours, theirs = self._losses(train), other._losses(train)
        return (
            self._journey(train, [loss for loss in ours if loss not in theirs], MOST_CONTRASTED),
            other._journey(train, [loss for loss in theirs if loss not in ours], MOST_CONTRASTED),
        )

    def _losses(self, train: str) -> list[str]:
        """Where a train falls further behind its timetable."""
        if not (times := self.times.get(train)):
            return []
        service = self.problem.train_by_id[train]
        lateness = [0, *(time - due for time, due in zip(times, service.times, strict=True))]
        return [
            f"{minutes(after - before)} {'before' if event % 2 else 'at'} {service.stop_of(event).station}"
            for event, (before, after) in enumerate(pairwise(lateness))
            if after > before
        ]

    def _journey(self, train: str, losses: Sequence[str], most: int | None = None) -> str:
        if not (times := self.times.get(train)):
            return "cancelled" if train in self.plan.journey_by_train else "not in the plan"
        service = self.problem.train_by_id[train]
        late = times[-1] - service.times[-1]
        trip = f"{service.stops[0].station} {clock(times[0])} to {service.stops[-1].station} {clock(times[-1])}"
        verdict = f"{trip}, {f'{minutes(late)} late' if late else 'on time'}"
        return f"{verdict}; loses {listing(losses, most or len(losses))}" if losses else verdict


def _few(phrases: list[str]) -> list[str]:
    if len(phrases) <= MOST_TOLD:
        return phrases
    return [*phrases[: MOST_TOLD - 1], f"{phrases[MOST_TOLD - 1]}; and {len(phrases) - MOST_TOLD} more"]
