"""One thread's scratch memory, and setting each kind of walk up on it."""

import math
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...evaluators.station.board import Board
from ...evaluators.station.day import Day
from ...evaluators.station.robustness import Gauge
from ...evaluators.station.score import Baseline, Score, copy_score, priced
from ...jit import uniform
from ..protocol import Episode, Walk, Weights
from .breakout.clashes import Clashes
from .breakout.walk import BreakoutWalk
from .draft import Draft
from .genome import Genome
from .negotiation.grid import Grid
from .negotiation.walk import NegotiationWalk
from .placement import Placer
from .queueing import QueueWalk
from .regions import Region
from .repair import RepairWalk
from .scale import WAITS_PER_CANCELLATION, Scale
from .trade.allowance import Allowance
from .trade.candidates import Candidates
from .trade.conflict_table import ConflictTable
from .trade.walk import TradeWalk


class Schedule(NamedTuple):
    """The moves for each train of a region at the least effort, and the temperatures at the start and the end."""

    moves: int
    hot: float
    cold: float


#: With temperatures in waits.
NEGOTIATING, REPAIRING, QUEUEING = Schedule(15, 0.03, 0.015), Schedule(40, 1, 0.1), Schedule(40, 1, 0.02)
BREAKING_OUT = Schedule(50, 0.008, 0.008)
#: A breakout prices a cancellation so many times as high as a negotiation, and keeps this share of its old weights.
BREAKOUT_URGENCY, MEMORY = 2, 0.8
#: With temperatures in steps down a train's list of platforms. A replan must be hot enough to swap moved trains.
TIDYING, TIDYING_A_REPLAN = Schedule(15, 0.5, 0.1), Schedule(15, 10, 0.1)
#: `cold` is in typical steps on the axes. A plan only comes loose near the price of its dearest step, so `hot` is in
#: those: a backup, a share of the buffer, or at least so much. A trade starts between there and a fraction of it.
TRADING, BUFFER_STEP, LEAST_STEP, MILDEST_TRADE = Schedule(150, 0.6, 0.04), 0.45, 0.4, 0.4
#: In waits: the price of moving a train in a replan and of a step down its list, and the noise on a spot's cost.
MOVED, UNTIDY, NOISE = 0.03, 0.001, 0.02
#: The price of a change: in steps of delay while that comes first, and in waits when changes are the aim.
CHANGE, RESTORING = 0.2, 1.0
#: A negotiation prices at most so many cells, and a cancellation at no more than so many trains' greatest delay.
MOST_CELLS, DELAYS_PER_CANCELLATION = 1 << 20, 5
#: Repair is slow on a real throat, but best at cancelling many trains.
WEIGHING_EFFORT, WEIGHED_BY_BREAKOUT = 5, 0.75
#: A part of a blend is minor where its typical step is under this share of the dearest.
MINOR = 0.2
#: The first shadow price of a wait, a cancelled train or a change, in typical steps on the axes.
SHADOW = 1.0
CHUNK = 256


class Setup(NamedTuple):
    """A walk that is ready to go, with its length and its temperatures."""

    walk: Walk
    moves: int
    hot: float
    cold: float

    def episode(self, merge: Callable[[Genome], Genome]) -> Episode[Genome]:
        return Episode(self.walk, self.moves, CHUNK, self.hot, self.cold, merge)


class Walks:
    def __init__(self, day: Day, baseline: Baseline) -> None:
        self._breakout: BreakoutWalk | None = None
        self.day, self.scale = day, Scale.of(day)
        self.placer = Placer.of(Board.of(day), baseline)
        self.draft = Draft.of(self.placer)
        #: On a board of its own, since the draft's may be in the middle of an episode.
        self.gauge = Gauge.of(Board.of(day))

    @cached_property
    def _repair(self) -> RepairWalk:
        return RepairWalk.of(self.draft)

    @cached_property
    def _queue(self) -> QueueWalk:
        return QueueWalk.of(self.draft)

    @cached_property
    def _grid(self) -> Grid:
        return Grid.of(self.day, self.scale.run)

    @cached_property
    def _conflicts(self) -> ConflictTable:
        return ConflictTable.empty()

    @cached_property
    def _draft_gauge(self) -> Gauge:
        return Gauge.of(self.draft.board)

    def _set_up(self, walk: Walk, schedule: Schedule, effort: float = 1, unit: float = 1) -> Setup:
        moves = int(schedule.moves * effort * (self.draft.stop - self.draft.first))
        return Setup(walk, moves, schedule.hot * unit, schedule.cold * unit)

    def _open_repair(self, genome: Genome, region: Region, tidying: bool = False, weighted: bool = False) -> RepairWalk:
        walk = self._repair
        self.draft.open(genome.plan, region.trains, region.start, region.end, weighted)
        walk.tidying, walk.settled, walk.cost = tidying, False, priced(self.draft.score, self.placer.prices)
        return walk

    def _cancellation(self, genome: Genome, region: Region, effort: float, times_worst: float) -> float:
        """Dearer than the worst delay around, but cheap enough for a walk to pass through on its way.

        No delay is worth a cancellation, so where one has outlasted much effort, the price is at times far higher.
        """
        worst = genome.delays[region.slice].max() / self.scale.train_weight
        urgency = effort ** (uniform(self.placer.rng) ** 3) if genome.cancelled[region.slice].any() else 1
        return urgency * max(self.scale.cancellation, times_worst * worst)

    def can_negotiate(self, region: Region) -> bool:
        self._grid.cover(self.day, region.trains)
        return self._grid.length * len(self.day.capacity) <= MOST_CELLS

    def _price_goals(self, cancellation: float, restoring: bool, **ties: float) -> None:
        """When changes are the aim, all that comes before them is so much dearer that one change costs a wait."""
        scale = self.scale
        change = CHANGE * max(self.day.step, scale.run / 4) * scale.delay_weight
        markup = RESTORING * scale.wait / change if restoring else 1
        goals = {"cancellation": cancellation, "delay": 1, "changes": change / scale.train_weight}
        ties |= {"idle": MOVED * scale.wait, "moved": MOVED * scale.wait}
        self.placer.prices.assign(**{goal: markup * price for goal, price in goals.items()}, **ties)

    def _price_overlapping(
        self, genome: Genome, region: Region, effort: float, restoring: bool, urgency: float
    ) -> None:
        """An overlap's price must climb to a cancellation's, so that is low where little delay can compete."""
        scale, trains = self.scale, self.day.trains[region.slice]
        movements = self.day.movements[trains.first[0] : trains.stop[-1]]
        most_delay = float((movements.weight * (movements.latest - movements.due)).sum()) / len(trains)
        enough = (scale.wait + DELAYS_PER_CANCELLATION * most_delay) / scale.train_weight
        self._price_goals(min(enough, urgency * self._cancellation(genome, region, effort, times_worst=1.5)), restoring)

    def negotiate(self, genome: Genome, region: Region, effort: float, restoring: bool = False) -> Setup:
        self._price_overlapping(genome, region, effort, restoring, urgency=1)
        return self._open_negotiation(genome, region, effort)

    def _open_negotiation(self, genome: Genome, region: Region, effort: float, weighted: bool = False) -> Setup:
        self.draft.open(genome.plan, region.trains, region.start, region.end, weighted)
        self._grid.cover(self.day, region.trains)
        walk = NegotiationWalk.of(self.draft, self._grid, self.scale, NEGOTIATING.moves * effort * len(region.trains))
        return self._set_up(walk, NEGOTIATING, effort, self.scale.wait)

    def break_out(
        self,
        table: Clashes,
        genome: Genome,
        region: Region,
        effort: float,
        restoring: bool = False,
        afresh: bool = False,
    ) -> Setup:
        """Unless it starts `afresh`, it has learnt from this thread's earlier walks which trains must keep apart."""
        self._price_overlapping(genome, region, effort, restoring, BREAKOUT_URGENCY)
        return self._open_breakout(table, genome, region, effort, 0 if afresh else MEMORY)

    def _open_breakout(
        self, table: Clashes, genome: Genome, region: Region, effort: float, memory: float, weighted: bool = False
    ) -> Setup:
        self.draft.open(genome.plan, region.trains, 0, 0, weighted)  # it needs no timelines
        self._breakout = self._breakout or BreakoutWalk.of(self.draft, table, self.scale.run)
        self._breakout.begin(self.scale.wait, memory)
        return self._set_up(self._breakout, BREAKING_OUT, effort, self.scale.wait)

    def repair(self, genome: Genome, region: Region, effort: float, restoring: bool = False) -> Setup:
        wait, cancellation = self.scale.wait, self._cancellation(genome, region, effort, times_worst=3)
        self._price_goals(cancellation, restoring, untidy=UNTIDY * wait)
        self.placer.noise = NOISE * wait
        return self._set_up(self._open_repair(genome, region), REPAIRING, effort, wait * (0.4 if restoring else 1))

    def queue(self, genome: Genome, region: Region, effort: float) -> Setup:
        self.draft.open(genome.plan, region.trains, region.start, region.end)
        self._queue.line_up()
        return self._set_up(self._queue, QUEUEING, effort, self.scale.wait)

    def tidy(self, genome: Genome, region: Region) -> Setup:
        """For the tie-breakers, with the goals priced out of reach."""
        cancellation, delay = 1e8 / self.scale.train_weight, 1e3 / self.scale.delay_weight
        ties = {"changes": 500 / self.scale.train_weight, "idle": 100, "moved": MOVED / UNTIDY, "untidy": 1}
        self.placer.prices.assign(cancellation=cancellation, delay=delay, **ties)
        self.placer.noise = TIDYING.hot
        walk = self._open_repair(genome, region, tidying=True)
        return self._set_up(walk, TIDYING_A_REPLAN if self.draft.score.moved else TIDYING)

    def shadow_prices(self, goals: Collection[str]) -> dict[str, float]:
        """What a unit of an allowance is first taken to be worth, in typical steps on the axes."""
        return {goal: SHADOW / (self.scale.wait if goal == "delay" else self.scale.train_weight) for goal in goals}

    def unit(self, weights: Weights, blended: bool = False) -> float:
        """What a typical step on the axes costs. A blend's minor parts do not count."""
        scale = self.scale
        steps = {"cancellation": scale.train_weight / WAITS_PER_CANCELLATION, "delay": scale.wait}
        steps |= {"buffer": self.day.buffer, "backup": scale.train_weight, "changes": scale.train_weight}
        steps |= {"preference": scale.train_weight, "shift": scale.run}
        typical = [weights[axis] * steps[axis] for axis in weights]
        leading = [step for step in typical if step > 0 and (not blended or step > MINOR * max(typical))]
        return math.sqrt(sum(leading) * min(leading)) if leading else 1

    def _price(self, weights: Weights, blended: bool = False) -> None:
        unit = self.unit(weights, blended)
        self.placer.prices.assign(**{axis: price / unit for axis, price in weights.items()})
        self.placer.noise = NOISE

    def weigh(self, table: Clashes | None, genome: Genome, region: Region, weights: Weights, rng: Generator) -> Setup:
        """For a weighted sum of cancellation and delay: by a breakout or else a negotiation, or by repair."""
        self.placer.prices.assign(cancellation=weights["cancellation"] / weights["delay"], delay=1)
        if table and rng.random() < WEIGHED_BY_BREAKOUT:
            return self._open_breakout(table, genome, region, effort=1, memory=0, weighted=True)
        if not table and rng.random() < 0.5 and self.can_negotiate(region):
            return self._open_negotiation(genome, region, WEIGHING_EFFORT, weighted=True)
        self._price(weights)
        return self._set_up(self._open_repair(genome, region, weighted=True), REPAIRING)

    def trade(
        self,
        genome: Genome,
        region: Region,
        weights: Weights,
        caps: Mapping[str, float],
        rng: Generator,
        blended: bool = False,
        loosened: Collection[str] = (),
    ) -> Setup:
        """For a weighted sum with buffer or backup. The goals in `caps` may rise to those values.

        The `loosened` ones have caps above their least, and so get a shadow price.
        """
        self._price(weights, blended)
        prices, aims = self.placer.prices, Score()
        copy_score(prices, aims)
        least = {"delay": self.day.step * self.scale.delay_weight}
        steps = {goal: least.get(goal, self.scale.train_weight) for goal in loosened}
        for goal, price in self.shadow_prices(loosened).items():
            setattr(prices, goal, price)
        trains, draft = self.day.trains, self.draft
        near = np.flatnonzero((trains.earliest < region.end) & (trains.latest > region.start))
        start, end = trains.earliest[near].min() - self.day.buffer, trains.latest[near].max() + self.day.buffer
        draft.open(genome.plan, region.trains, int(start), int(end))
        others = near[((near < region.trains.start) | (near >= region.trains.stop)) & ~genome.cancelled[near]]
        room = Score(
            cancellation=max(0, caps.get("cancellation", math.inf) - genome.rank.cancellation),
            delay=max(0, caps.get("delay", math.inf) - genome.rank.delay),
            changes=max(0, caps.get("changes", math.inf) - genome.rank.changes),
        )
        may_cancel, may_delay = room.cancellation + draft.score.cancellation > 0, room.delay + draft.score.delay > 0
        self.gauge.board.load(genome.plan, int(start), int(end))
        candidates = Candidates.of(draft, self._draft_gauge, self.gauge.board, others, may_cancel, may_delay)
        self._conflicts.fill(candidates)
        dearest = max(aims.backup, aims.changes, aims.preference)
        step = max(dearest * self.scale.train_weight, aims.buffer * BUFFER_STEP * self.day.buffer, LEAST_STEP)
        schedule = TRADING._replace(hot=TRADING.hot * step * MILDEST_TRADE ** rng.random())
        allowance = Allowance(room=room, steps=Score(**steps))
        return self._set_up(TradeWalk.of(candidates, self._conflicts, aims, allowance), schedule)
