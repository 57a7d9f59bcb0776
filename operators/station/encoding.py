"""The plans of a station's day as genomes: making, crossing and scoring them."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.random import Generator

from ...evaluators.station.assignment import Assignment, assignment_of
from ...evaluators.station.day import NONE, pack
from ...evaluators.station.rules import sound_part
from ...evaluators.station.score import Baseline, Score
from ...jit import IntArray
from ...model.errors import NoPlanError
from ...model.station.day import Station
from ...model.station.plan import StationPlan
from ..protocol import Episode, Space, Weights
from .breakout.clashes import Clashes
from .crossover import cross
from .decoder import decode, fofi_order, must_run
from .draft import transplant
from .genome import DECIMALS, Genome
from .plans import Describer, baseline_platforms
from .regions import Region
from .tactics import suits_breakout
from .trade.walk import TradeWalk
from .walks import Walks

SCATTER_WIDTH = 0.3
#: A trade may grow so many times as long.
TRADE_STRETCH = 20


class StationEncoding(Space[Genome]):
    """All of a space but the choice of its next episode."""

    def __init__(self, station: Station, start: StationPlan | None = None, change_cost: float = 0) -> None:
        self.packed, self.start = pack(station), start
        self.day = day = self.packed.day
        self.baseline = Baseline.of(day, self._baseline_plan(), change_cost)
        self.goals = ("cancellation", "delay", *["changes"] * bool((self.baseline.plan.platform != NONE).any()))
        self.clashes = cache(lambda: Clashes.of(day) if suits_breakout(day) else None)
        self.caps: dict[str, float] = {}
        self.loosened: set[str] = set()
        self.servable = day.trains.first_option < day.trains.stop_option
        self.least_cancellation = round(float(day.trains.penalty[~self.servable].sum()), DECIMALS)
        self.least_delay = round(float(day.trains.overdue[self.servable].sum()), DECIMALS)

    def _baseline_plan(self) -> Assignment:
        """The start as genes. Of a published platform, or a visit that is no longer allowed, only the platform."""
        packed, station = self.packed, self.packed.station
        plan = sound_part(self.day, assignment_of(packed, self.start.visits if self.start else ()))
        for name, platform in baseline_platforms(station, self.start).items():
            if name in station.train_by_id and platform in station.platform_by_id:
                plan.platform[packed.train_numbers[name]] = station.resources[platform]
        return plan

    def fork(self) -> Self:
        twin = copy.copy(self)
        vars(twin).pop("walks", None)
        return twin

    @cached_property
    def walks(self) -> Walks:
        return Walks(self.day, self.baseline)

    @cached_property
    def describer(self) -> Describer:
        return Describer(self.packed, self.start)

    def genome(self, plan: Assignment) -> Genome:
        return Genome(self.day, self.baseline, plan)

    def encode(self, plan: StationPlan) -> Genome:
        """A valid plan for the day as a genome."""
        return self.genome(assignment_of(self.packed, plan.visits))

    def greedy(self) -> Genome:
        genome = self.genome(decode(self.walks.placer, self.baseline.plan, fofi_order(self.day)))
        if genome.cancelled[must_run(self.day)].any():
            raise NoPlanError("the trains that have come in are in each other's way, or out of their line's order")
        return genome

    def scatter(self, parent: Genome, rng: Generator) -> Genome:
        """The parent with one stretch of trains decoded afresh, in random order."""
        if not len(self.day.trains):
            return parent
        region = Region.anywhere(self.day, rng, SCATTER_WIDTH)
        genes, order = parent.plan.copy(), np.arange(len(self.day.trains))
        genes.platform[region.slice][~must_run(self.day)[region.slice]] = NONE
        rng.shuffle(order[region.slice])
        return self.genome(decode(self.walks.placer, genes, order))

    def cross(self, mother: Genome, father: Genome, rng: Generator, weights: Weights | None = None) -> Genome:
        walks, scale = self.walks, self.walks.scale
        if weights is None:
            prices = Score(cancellation=100 * scale.wait / scale.train_weight, delay=1, changes=0.1 * scale.wait)
        else:
            held, unit = dict.fromkeys(self.caps, 100 * max(weights.values())), walks.unit(weights)
            shadows = {goal: unit * price for goal, price in walks.shadow_prices(self.loosened).items()}
            prices = Score().assign(**held | shadows | dict(weights))
        advantage = mother.costs(prices, walks.gauge) - father.costs(prices, walks.gauge)
        child = cross(walks.gauge.board, mother.plan, father.plan, advantage, rng)
        return mother if child is mother.plan else self.genome(child)

    def rank(self, genome: Genome) -> tuple[float, ...]:
        return genome.rank

    def goal_values(self, genome: Genome) -> Mapping[str, float]:
        cancellation, delay, changes, *_ = genome.rank
        values = cancellation, round(delay - self.baseline.change_cost * changes, DECIMALS), changes
        return dict(zip(self.goals, values, strict=False))

    def objectives(self, genome: Genome) -> Mapping[str, float]:
        robustness = genome.robustness(self.walks.gauge)
        others = {"buffer": robustness.buffer, "backup": robustness.backup}
        return {
            **self.goal_values(genome),
            "changes": genome.rank.changes,
            **others,
            "preference": round(genome.score.preference, DECIMALS),
        }

    def plan(self, genome: Genome) -> StationPlan:
        return self.describer.describe(genome.plan)

    def hold(self, caps: Mapping[str, float], loosened: Collection[str]) -> None:
        self.caps.update(caps)
        self.loosened.update(loosened)

    def is_optimal(self, genome: Genome) -> bool:
        return genome.rank[:2] == (self.least_cancellation, self.least_delay)

    def trade(
        self, genome: Genome, region: Region, weights: Weights, caps: Weights, rng: Generator, blended: bool = False
    ) -> Episode[Genome]:
        setup = self.walks.trade(genome, region, weights, caps, rng, blended, self.loosened)
        walk = setup.walk
        assert isinstance(walk, TradeWalk)

        def made_of(choices: IntArray) -> Genome:
            return self.genome(walk.candidates.plan(genome.plan, choices))

        def sidelines() -> list[Genome]:
            """The archive's other plans, and where the walk ended: dearer in all, that is mostly cheaper somewhere."""
            return [made_of(choices) for choices in (*walk.archive.cheapest_first()[1:], walk.choices)]

        return replace(
            setup.episode(lambda _: made_of(walk.archive.cheapest_first()[0])),
            sidelines=sidelines,
            stretch=TRADE_STRETCH,
        )

    def transplanted(self, genome: Genome, source: Assignment, region: Region) -> Genome:
        """The genome with a region's trains as in another plan, if they fit what other threads did meanwhile."""
        board = self.walks.gauge.board
        board.load(genome.plan, region.start, region.end)
        fits = transplant(board, source, region.trains.start, region.trains.stop)
        return self.genome(board.plan.copy()) if fits else genome
