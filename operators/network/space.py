"""The plans of a packed network, as the engines see them."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from ...evaluators.network.layout import DUSK, NOBODY, Layout
from ...evaluators.network.robustness import Trials, missing_buffer, play
from ...evaluators.network.schedule import TOLERANCE, UNUSED
from ...jit import BoolArray, FloatArray
from ...model.network.report import ScenarioReport, Scenarios
from ..protocol import Episode, Space, Weights
from .drafting import Drafter
from .focus import Kicks, narrow
from .genome import Genome
from .shortlist import Shortlist, listed
from .sweeps import Challenger, Patience, SweepSchedule
from .waits import mean_wait
from .walk import NetworkWalk, appraise, wait_cost

DEFAULT_BUFFER = 120
#: The scenarios behind the axis `risk`. They are the first of those that a stress test draws by default.
RISK_SCENARIOS = Scenarios(count=32)
SCENARIOS_AT_ONCE = 32
BRIEF_MOVES, CHUNK = 60, 10
#: A kicked knot ends when it stalls, and while it gains it may take so many times the moves of another.
RECOVERY = 8
#: The temperatures at which each kind of episode starts and ends, in usual waits.
BRIEF_HEAT, KNOT_HEAT, KICKED_HEAT, SWEEP_HEAT = (0.5, 0.02), (1.0, 0.02), (0.2, 0.02), (2.0, 0.02)


@dataclass(frozen=True, kw_only=True)
class Aims:
    """What is sought besides the least delay."""

    #: The axes of a front. An objective other than delay is worked out only where it is among them.
    axes: tuple[str, ...] = ()
    buffer: int = DEFAULT_BUFFER
    #: Whether the delay is that of the worst train, and not the sum.
    worst_only: bool = False
    #: How many of the best distinct plans to keep.
    plans: int = 1


class DispatchSpace(Space[Genome]):
    """All that networks and lines have in common. They differ in their first plan and in how a plan is stated."""

    #: The temperatures of every sweep but the opening one, and how much longer each is than the last.
    melting_heat, sweep_growth = SWEEP_HEAT, 2.0

    def __init__(self, layout: Layout, aims: Aims) -> None:
        self.layout, self.aims = layout, aims
        self.goals = ("cancellation", "delay") if "cancellation" in aims.axes else ("delay",)
        floors = layout.trains.floor
        self.floor = float(floors.max(initial=0) if aims.worst_only else floors.sum())
        #: Shared by all forks: the best distinct plans by their times, the length of a usual wait, and what was tried.
        self._finds: dict[bytes, Genome] = {}
        self._scale: list[float] = []
        self._sweeps = SweepSchedule(len(layout.trains), growth=self.sweep_growth)
        self._kicks = Kicks()
        self._open_workshop()

    def _open_workshop(self) -> None:
        # A walk may be under way on the one while a genome is evaluated or merged on the other.
        self.drafter, self._spare = Drafter(self.layout), Drafter(self.layout)
        #: Whether a sweep is on the drafter, and the challenger that the last one has left.
        self._melted = False
        self._challenger: Challenger | None = None
        count = RISK_SCENARIOS.count if "risk" in self.aims.axes else 0
        self._trials = self._draw(count, RISK_SCENARIOS.stretch, np.random.default_rng(RISK_SCENARIOS.seed))

    def _draw(self, count: int, stretch: float, rng: Generator) -> Trials:
        return Trials.draw(self.layout, count, stretch, rng, self.aims.worst_only)

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin._open_workshop()
        return twin

    def scatter(self, parent: Genome, rng: Generator) -> Genome:
        count = len(self.layout.trains)
        self.drafter.router.rng.reseed(rng)
        trains = rng.permutation(count)[: rng.integers(count // 2 + 1) + 1]
        return self.drafter.reroute(parent, trains[self.running(parent)[trains]].tolist()) or parent

    def cross(self, mother: Genome, father: Genome, rng: Generator, weights: Weights | None = None) -> Genome:
        """The father gives the trains that set off in one stretch of the day, and the mother the rest."""
        turn = np.argsort(np.argsort(self.layout.trains.departure, kind="stable"))
        first, last = np.sort(rng.integers(len(turn) + 1, size=2))
        self.drafter.router.rng.reseed(rng)
        return self.drafter.splice(mother, father, (first <= turn) & (turn < last)) or mother

    def episode(
        self, genome: Genome, rng: Generator, weights: Weights | None = None, brief: bool = False
    ) -> Episode[Genome]:
        challenger = None if weights or brief else self._challenge(genome)
        genome = challenger.genome if challenger else genome
        walk = self._walk(genome, rng, weights)
        heat = walk.per_delay * wait_cost(walk)
        moves, (hot, cold) = BRIEF_MOVES, BRIEF_HEAT
        if not walk.settled:
            if not brief:
                moves, (hot, cold) = self._take_turn(walk, genome, challenger)
            walk.cost = appraise(walk, math.inf)
            walk.keep()

        def worth(genome: Genome) -> tuple[float, ...]:
            objectives = self.objectives(genome)
            return sum(price * objectives[name] for name, price in (weights or {}).items()), *self.rank(genome)

        def merge(rival: Genome) -> Genome:
            found = listed(walk.shortlist)
            self._remember(found)
            best = min(found, key=worth, default=genome)
            if challenger:
                challenger.genome = min(best, challenger.genome, key=worth)
            elif rival is not genome and worth(best) < worth(genome):
                self._spare.router.rng.reseed(rng)
                found.append(self._spare.splice(rival, best, self._moved(genome, best)) or rival)
            return min([*found, rival], key=worth)

        return Episode(walk, moves, CHUNK, hot * heat, cold * heat, merge)

    def _challenge(self, best: Genome) -> Challenger | None:
        """The plan that this thread works on in place of the best, until it overtakes that or its knots stop paying."""
        if self._melted:
            self._melted, self._challenger = False, Challenger(self.drafter.genome(), Patience(self._sweeps.trains))
        if self._challenger:
            rank = self.rank(self._challenger.genome)
            if rank <= self.rank(best) or not self._challenger.patience.lasts(rank[-1]):
                self._challenger = None
        return self._challenger

    def _take_turn(
        self, walk: NetworkWalk, genome: Genome, challenger: Challenger | None
    ) -> tuple[int, tuple[float, float]]:
        """Set a walk up for a sweep or a knot, and return its moves and its temperatures."""
        if not challenger and (moves := self._sweeps.sweep(self.rank(genome)[-1])):
            self._melted = self._sweeps.sweeps > 1
            return moves, self.melting_heat if self._melted else SWEEP_HEAT
        (challenger.patience if challenger else self._sweeps).spend(moves := narrow(walk, self.drafter, self._kicks))
        return (moves, KNOT_HEAT) if walk.pinned == NOBODY else (RECOVERY * moves, KICKED_HEAT)

    def _moved(self, before: Genome, after: Genome) -> BoolArray:
        """By train, whether its route or any of its times differs."""
        return np.logical_or.reduceat(before.times != after.times, self.layout.trains.entry)

    def _walk(self, genome: Genome, rng: Generator, weights: Weights | None) -> NetworkWalk:
        aims, drafter, prices = self.aims, self.drafter, weights or {"delay": 1.0}
        # The worst delay is flat under most moves, so the walk lowers the sum of all delays above a target.
        allowance = self.objectives(genome)["delay"] * rng.uniform(0.3, 1) if aims.worst_only and not weights else 0
        loaded = drafter.load(genome, allowance)
        if not self._scale:
            self._scale.append(mean_wait(drafter.schedule) if loaded else 1.0)
        return NetworkWalk(
            rng=drafter.router.rng.reseed(rng),
            group=np.zeros(NetworkWalk.MOST_CHANGES, np.int32),
            margins=np.zeros(NetworkWalk.MOST_CHANGES, np.int64),
            schedule=drafter.schedule,
            router=drafter.router,
            trials=self._trials,
            shortlist=Shortlist.of(self.layout, aims.plans),
            unkicked_costs=np.zeros(0),
            focus=np.arange(len(self.layout.trains), dtype=np.int32),
            per_delay=max(prices.get("delay", 0), 1e-3 * min(prices.values()), 1e-9),
            per_buffer=prices.get("buffer", 0),
            per_risk=prices.get("risk", 0),
            per_cancellation=prices.get("cancellation", 0),
            wanted_buffer=aims.buffer,
            worst_only=aims.worst_only,
            scale=self._scale[0],
            floor=-1 if weights or aims.plans > 1 else 0 if allowance else self.floor,
            settled=not loaded or not len(self.layout.trains),
        )

    def _remember(self, genomes: list[Genome]) -> None:
        if self.aims.plans > 1:
            finds = self._finds | {genome.times[DUSK + 1 :].tobytes(): genome for genome in genomes}
            self._finds.clear()
            self._finds.update(sorted(finds.items(), key=lambda find: self.rank(find[1]))[: self.aims.plans])

    @property
    def finds(self) -> list[Genome]:
        """The best plans so far that differ in some time, best first, where more than one is wanted."""
        return list(self._finds.values())

    def rank(self, genome: Genome) -> tuple[float, ...]:
        objectives = self.objectives(genome)
        return *(objectives[goal] for goal in self.goals), objectives["delay"] and self._prices(genome).sum()

    def objectives(self, genome: Genome) -> Mapping[str, float]:
        if not genome.objectives:
            genome.objectives.update(self._evaluate(genome))
        return genome.objectives

    def _evaluate(self, genome: Genome) -> dict[str, float]:
        axes, prices, values = self.aims.axes, self._prices(genome), {}
        if "cancellation" in axes:
            values["cancellation"] = self.layout.trains.worth[~self.running(genome)].sum()
        values["delay"] = prices.max(initial=0) if self.aims.worst_only else prices.sum()
        if "buffer" in axes or "risk" in axes:
            self._spare.spread_out(genome)
            if "buffer" in axes:
                values["buffer"] = missing_buffer(self._spare.schedule, self.aims.buffer)
            if "risk" in axes:
                values["risk"] = round(play(self._spare.schedule, self._trials), 1)
        return {name: _plain(value) for name, value in values.items()}

    def _prices(self, genome: Genome) -> FloatArray:
        prices = self.layout.prices
        late = genome.times[prices.operation] - prices.threshold
        return np.where(late >= 0, prices.rate * late + prices.step, 0)

    def running(self, genome: Genome) -> BoolArray:
        return genome.stamps[self.layout.trains.entry] != UNUSED

    def is_optimal(self, genome: Genome) -> bool:
        """Every train runs, and costs no more than it would alone."""
        return bool(self.running(genome).all()) and self.objectives(genome)["delay"] <= self.floor + TOLERANCE

    def is_finished(self, genome: Genome) -> bool:
        return self.aims.plans == 1 and self.is_optimal(genome)

    def stress(self, genome: Genome, scenarios: Scenarios) -> ScenarioReport:
        rng, outcomes = np.random.default_rng(scenarios.seed), []
        self.drafter.spread_out(genome)
        for done in range(0, scenarios.count, SCENARIOS_AT_ONCE):
            trials = self._draw(min(SCENARIOS_AT_ONCE, scenarios.count - done), scenarios.stretch, rng)
            play(self.drafter.schedule, trials)
            outcomes += trials.outcomes.tolist()
        return ScenarioReport(
            scenarios=scenarios,
            planned=self.objectives(genome)["delay"],
            outcomes=tuple(outcomes),
            mean=float(np.mean(outcomes)),
            deviation=float(np.std(outcomes)),
        )


def _plain(value: float) -> float:
    """A number as it is written to a file: whole where it can be."""
    rounded = round(float(value), 6)
    return int(rounded) if rounded.is_integer() else rounded
