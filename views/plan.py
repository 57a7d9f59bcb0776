"""What every kind of plan shows of itself."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np

from ..model.errors import listing
from ..model.kinds import Problem
from ..model.plan import P_co, Plan
from ..model.proof import TOLERANCE, Proof, gap
from ..model.report import Conflict, Report
from .blocks import Blocks, Chart, Fact, Facts, Note, Table
from .words import conflict_table, count, objective

Q = TypeVar("Q", bound=Problem)
Window = tuple[int, int]
#: Windows begin and end on multiples of this, in seconds.
STEP = 300
HOUR = 3600
#: The most windows that are tried for showing some trains.
MOST_TRIED = 20


@dataclass(frozen=True)
class Focus:
    """The part of a plan to draw, and the trains to pick out."""

    window: Window | None = None
    marked: Collection[str] = ()
    #: It stands beside another plan's chart, so it leaves out what both would show.
    beside: bool = False
    #: In pixels, the least width that its clock is expected to get. Names are spaced for that.
    width: int = 1000
    #: A browser draws bars and labels one by one. Past so many of a kind, they become one outline without names.
    most_bars: int = 300
    #: For stations. The selected train is outlined, with the platforms that are free for it, and no other fades.
    selected: str | None = None
    switches: bool = True
    backups: bool = False


class PlanView(ABC, Generic[Q, P_co]):
    """A plan with its problem. What is worked out about it is kept, so that drawing it again is quick."""

    def __init__(self, problem: Q, plan: P_co) -> None:
        self.problem, self.plan = problem, plan

    @cached_property
    def report(self) -> Report:
        return self._check()

    @abstractmethod
    def _check(self) -> Report: ...

    @property
    @abstractmethod
    def periods(self) -> Mapping[str, Window]:
        """Each train's first and last moment."""

    @property
    @abstractmethod
    def legible(self) -> int:
        """How many trains one chart can show with their names."""

    @abstractmethod
    def chart(self, focus: Focus) -> Chart: ...

    @abstractmethod
    def details(self) -> Blocks:
        """The lists that go with the chart."""

    @abstractmethod
    def differing(self, other: Self) -> list[str]:
        """The trains that do not run alike in both plans."""

    @abstractmethod
    def describe(self, train: str) -> str:
        """What a train does, in a line."""

    def contrast(self, other: Self, train: str) -> tuple[str, str]:
        """What a train does in this plan and in another, as far as that differs."""
        return self.describe(train), other.describe(train)

    @abstractmethod
    def is_for_its_problem(self) -> bool:
        """Whether the plan is about these trains at all. One with some more or fewer is, though it is not valid."""

    @property
    def objectives(self) -> Mapping[str, float]:
        """As the check finds them, with any further ones that the search measured."""
        return {**self.report.objectives, **self.plan.objectives, **self.report.objectives}

    @property
    def estimates(self) -> Mapping[str, float]:
        """Rough values for the objectives that the check gives only to a valid plan."""
        return {}

    @property
    def benefits(self) -> Sequence[Fact]:
        """What the plan is worth to those who run it, to be set beside the others of a front."""
        return ()

    def trains(self) -> Table:
        """Every train, in order of time."""
        names = sorted(self.periods, key=self.periods.__getitem__)
        return Table("Trains", ("Train", "In this plan"), [(name, self.describe(name)) for name in names])

    def conflicts(self, some: Sequence[Conflict] | None = None) -> Table:
        return conflict_table("Conflicts", some or self.report.conflicts)

    @property
    def rated_plan(self) -> Plan:
        """The plan for a file. One that was edited states no objectives, so it gets those of the check."""
        return self.plan if self.plan.objectives else replace(self.plan, objectives=self.report.objectives)

    @property
    def places(self) -> Mapping[str, str]:
        """What can be closed, each also in words."""
        return {}

    def alternatives(self, views: Sequence[Self]) -> Blocks:
        """How the best plans of one search, of which this is one, differ from the first."""
        rows = [(str(n), v.score_words("delay"), listing(v.differing(views[0]))) for n, v in enumerate(views, start=1)]
        yield Table("The best plans", ("Plan", "Delay", "Trains that differ from plan 1"), rows)

    def proven_by(self, found: Plan) -> Plan:
        """What a proof's search found; or, if that is no better, this very plan with the proof's verdict."""
        goals = [goal for goal in ("cancellation", "delay") if goal in found.objectives]
        if not (self.report.valid and found.search and all(found.objectives[g] == self.objectives[g] for g in goals)):
            return found
        search = replace(self.plan.search or found.search, status=found.search.status, bound=found.search.bound)
        return replace(self.plan, search=search)

    def proof_blocks(self, proof: Proof) -> Blocks:
        rows = []
        for goal, floor in proof.floors.items():
            aim, value = objective(self.problem, goal), self.objectives.get(goal, floor)
            verdict = f"at most {gap(value, floor):.1%}" if value > floor + TOLERANCE else "none: proven least"
            rows.append((aim.label, aim.word(value), aim.word(floor), verdict))
        note = "No plan can do better than the floor, unless it does worse on a goal above."
        yield Table("How near the best it is", ("Goal", "This plan", "Floor", "Room to improve"), rows, note)

    def selecting(self, focus: Focus, train: str | None) -> Focus:
        """The focus with a train picked out."""
        return replace(focus, marked={train}) if train else focus

    @property
    def verdict(self) -> str:
        """Why the plan is not valid, in a sentence."""
        found = (len(self.report.conflicts), "conflict"), (len(self.report.violations), "broken rule")
        return f"This plan has {' and '.join(count(number, noun) for number, noun in found if number)}."

    def faults(self) -> Blocks:
        report = self.report
        if not report.valid:
            yield Note(self.verdict, warning=True)
        if report.conflicts:
            yield self.conflicts()
        if report.violations:
            yield Table("Broken rules", ("What is wrong",), [(sentence,) for sentence in report.violations])

    @property
    def scores(self) -> Mapping[str, float]:
        """The objectives, filled up with estimates."""
        return {**self.objectives, **self.estimates}

    @property
    def common_scores(self) -> Mapping[str, float]:
        """The scores as they can be set against those of a plan with another history."""
        return self.scores

    def score_words(self, name: str) -> str:
        value = self.scores.get(name, self.common_scores.get(name))
        return "" if value is None else "≈ " * (name in self.estimates) + objective(self.problem, name).word(value)

    def facts(self) -> Facts:
        aims = {name: objective(self.problem, name) for name in self.scores}
        number = len(self.report.conflicts)
        conflicts = Fact("Conflicts", f"{number:,}", "Trains that are in each other's way.", alarming=number > 0)
        return Facts([conflicts, *(Fact(aim.label, self.score_words(name), aim.meaning) for name, aim in aims.items())])

    def track(self, conflicts: Sequence[Conflict], trains: Collection[str] = ()) -> Chart | None:
        """A picture of the track with these conflicts and the routes of these trains, where there is one to draw."""
        return None

    @cached_property
    def span(self) -> Window:
        """A window that holds every train."""
        return _rounded(self.periods.values())

    def window_at(self, train: str | None = None) -> Window:
        """A window in which names can be read: around a train, or else from just before now, or where it is busiest."""
        starts = np.sort([start for start, _ in self.periods.values()])
        if len(starts) <= self.legible:
            return self.span
        lengths = starts[self.legible :] - starts[: -self.legible]
        length = max(HOUR, int(lengths.min()))
        if train is None:
            now = self.plan.disruption.now
            first = now - length // 5 if now and self.span[0] < now < self.span[1] else int(starts[lengths.argmin()])
            last = first + length
        else:
            start, end = self.periods[train]
            margin = max(STEP, (length - (end - start)) // 2)
            first, last = start - margin, end + margin
        return max(self.span[0], first // STEP * STEP), min(self.span[1], -(-last // STEP) * STEP)

    def window_with(self, trains: Collection[str], present: Window | None) -> Window | None:
        """The present window if it shows a fair part of these trains, or else the one that shows most of them."""
        periods = {train: self.periods[train] for train in trains if train in self.periods}

        def shown(window: Window | None) -> int:
            return sum(start < window[1] and window[0] < end for start, end in periods.values()) if window else 0

        best = max(map(self.window_at, list(periods)[:: 1 + len(periods) // MOST_TRIED]), key=shown, default=present)
        return present if 2 * shown(present) >= shown(best) else best

    def window_on(self, conflicts: Sequence[Conflict], present: Window | None) -> Window | None:
        """The present window if one of these conflicts begins in it, or else one around the first."""
        if not conflicts or (present and any(present[0] <= c.start < present[1] for c in conflicts)):
            return present
        return self.window_at(conflicts[0].trains[-1])


def _rounded(periods: Collection[Window]) -> Window:
    first = min((start for start, _ in periods), default=0)
    last = max((end for _, end in periods), default=HOUR)
    return max(0, (first - 1) // STEP * STEP), (last // STEP + 1) * STEP
