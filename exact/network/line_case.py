"""A line as trains that may collide."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations

from ...evaluators.network.layout import Step
from ...evaluators.network.line_check import check_line
from ...evaluators.network.line_conflicts import Clash, Traffic
from ...evaluators.network.line_order import EventOrder
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.plan import Plan
from ..program import Pulse
from .case import Case, Meeting, Passing, Run, Scope
from .line_model import LineModel, earliest_times


class LineCase(Case):
    """On the terms of a `known` plan. `steps` has the bounds on each train's events, and none for a cancelled train."""

    def __init__(self, line: Line, known: LinePlan, steps: list[list[Step]]) -> None:
        self.line, self.known, self.steps = line.with_weights(known.weights), known, steps
        self.trains = [train for train, own in enumerate(steps) if own]
        self.is_sum = "max" not in known.measure

    def alone(self, train: int) -> tuple[Run, float]:
        run = _run(earliest_times(self.steps[train]))
        return run, self.cost(train, run)

    def cost(self, train: int, run: Run) -> float:
        price = self.steps[train][-1].prices[0]
        return price.rate * max(run[-1].time - price.threshold, 0)

    def runs_of(self, plan: Plan) -> dict[int, Run]:
        assert isinstance(plan, LinePlan)
        return {train: _run(times) for train, times in enumerate(plan.times_on(self.line)) if self.steps[train]}

    def plan(self, runs: Mapping[int, Run]) -> LinePlan | None:
        plan = replace(self.known, journeys=self.line.journeys(self._times(runs)), log=())
        report = check_line(self.line, plan)
        objectives = {
            name: value for name, value in report.objectives.items() if value or name in self.known.objectives
        }
        return replace(plan, objectives=objectives) if report.valid else None

    def model(self, scope: Scope, pulse: Pulse, cancelling: bool = False) -> LineModel:
        return LineModel(self.line, self.known, self.steps, scope, pulse, cancelling)

    def collisions(self, runs: Mapping[int, Run]) -> Iterator[Meeting]:
        return _meetings(self._traffic(runs).all_clashes())

    def contacts(self, runs: Mapping[int, Run]) -> Iterator[Meeting]:
        """Only a swap is told, with all the trains that move in its second."""
        traffic = self._traffic(runs)
        for swap in EventOrder(traffic).swaps:
            moving = [train for train in sorted(runs) if swap.start in traffic.times[train]]
            for pair in combinations(moving, 2):
                yield from (Meeting(*pair, place) for place in range(len(traffic.visits)))

    def _times(self, runs: Mapping[int, Run]) -> list[list[int]]:
        return [[passing.time for passing in runs.get(train, ())] for train in range(len(self.steps))]

    def _traffic(self, runs: Mapping[int, Run]) -> Traffic:
        return Traffic(self.line, self._times(runs), self.known.disruption)


def _run(times: Iterable[int]) -> Run:
    return tuple(Passing(time, 0, event) for event, time in enumerate(times))


def _meetings(clashes: Iterable[Clash]) -> Iterator[Meeting]:
    for clash in clashes:
        trains = sorted({train for train, _ in clash.parties})
        yield from (Meeting(*pair, clash.place) for pair in combinations(trains * 2 if len(trains) == 1 else trains, 2))
