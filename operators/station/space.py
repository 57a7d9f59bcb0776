"""A station's day as the engines see it: which trains to work on next, with which walk, and when to stop."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from ...evaluators.station.day import NONE
from ...jit import BoolArray, FloatArray
from ...model.station.day import Station
from ...model.station.plan import StationPlan
from ..protocol import Episode, Weights
from .encoding import StationEncoding
from .genome import Genome
from .regions import FEWEST_TRAINS, MOST_TRAINS, Region, RegionLog
from .tactics import Tactic, TacticScores
from .walks import Setup

#: While trains are cancelled or late, these shares of the moves go to changes and to the tie-breakers.
CHANGE_SHARE, TIDY_SHARE = 0.3, 0.05
#: A replan tidies each train so often, since that is where it takes moves back.
REPLAN_TIDYINGS = 12
#: Queues can form where a train may be later than this many stays. In a long one the mean delay is so many waits.
QUEUE_STAYS, LONG_QUEUE = 3, 1.5
#: Each visit to a stretch is so much longer than the last, up to so many times; for changes, to so long.
GROWTH, MOST_GROWTHS, MOST_RESTORING_EFFORT = 1.5, 10, 12
#: A breakout remembers its weights, so many short ones serve it better.
BREAKOUT_GROWTH = 1.2
#: Where it serves, a move of the other walks takes about so many of its own.
SLOWNESS = 6
#: Widths of regions, as multiples of the usual.
WIDTHS = {Tactic.BREAKOUT: 1.2, Tactic.NEGOTIATE: 2, Tactic.REPAIR: 1, Tactic.QUEUE: 1.5}
#: A trade takes between these shares of the day's trains, since its chains run for hours.
TRADED_SHARES, FEWEST_TRADED = (0.3, 1.3), 60
#: On a real throat it is offered only a few of each train's routes, so it is short, and takes up to so many trains.
MOST_FINELY_TRADED = 1000


class StationSpace(StationEncoding):
    #: An aim without a floor is given up after so many moves without a gain: at least, for each train, and at most.
    patience = 3000, 2500, 400_000

    def __init__(self, station: Station, start: StationPlan | None = None, change_cost: float = 0) -> None:
        super().__init__(station, start, change_cost)
        day = self.day
        self.log = RegionLog(day)
        self.scores, self.change_scores = TacticScores(), TacticScores()
        self.resting = False
        dwells = day.movements.planned[day.trains.stop - 1] - day.movements.planned[day.trains.first]
        stay = np.median(dwells) + day.passages.lead.max(initial=0) if len(dwells) else 0
        self.may_queue = station.rules.max_delay > QUEUE_STAYS * float(stay)

    def greedy(self) -> Genome:
        genome = super().greedy()
        if self.start:
            self.log.tidyings_due[:] = REPLAN_TIDYINGS * self._moved(genome)
        return genome

    def rest_goals(self) -> None:
        """Search no more on cancellation and delay, which another engine has settled."""
        self.resting = True

    def is_settled(self, genome: Genome) -> bool:
        return not (self._troubled(genome).any() or self._changed(genome).any())

    def is_finished(self, genome: Genome) -> bool:
        return self.is_settled(genome) and not self._is_untidy(genome)

    def _is_untidy(self, genome: Genome) -> bool:
        return any(genome.rank[3:]) and bool(self.log.tidyings_due.any())

    def _troubled(self, genome: Genome) -> BoolArray:
        """The trains whose cancellation or delay is worth more moves."""
        troubled = (genome.cancelled & self.servable & (self.day.trains.weight > 0)) | (genome.delays > 0)
        return troubled & (not self.resting)

    def _changed(self, genome: Genome) -> BoolArray:
        """Likewise for changes. No floor says when those are fewest, so patience does."""
        changed = genome.changed & (self.day.trains.weight > 0)
        return changed & (self.log.change_moves - self.log.changes_gained_at < self._patience(changed))

    def _patience(self, trains: BoolArray) -> float:
        least, each, most = self.patience
        return min(most, least + each * int(trains.sum()))

    def episode(
        self, genome: Genome, rng: Generator, weights: Weights | None = None, brief: bool = False
    ) -> Episode[Genome]:
        self.walks.placer.rng.reseed(rng)
        if weights is not None:
            return self._trading(genome, rng, weights)
        log, troubled, changed = self.log, self._troubled(genome), self._changed(genome)
        if brief:
            return self._educating(genome, troubled, rng)
        if changed.any() and (not troubled.any() or log.change_moves < CHANGE_SHARE * log.goal_moves):
            return self._improving(genome, changed, rng, restoring=True)
        if not troubled.any() or (self._is_untidy(genome) and log.tidy_moves < TIDY_SHARE * log.goal_moves):
            return self._tidying(genome, rng)
        return self._improving(genome, troubled, rng)

    def _improving(self, genome: Genome, wanted: BoolArray, rng: Generator, restoring: bool = False) -> Episode[Genome]:
        """Against cancellation and delay, or changes: the longer, the more often that stretch has been tried."""
        log, scores = self.log, self.change_scores if restoring else self.scores
        odds = wanted * self._urgency(genome) if self.clashes() and not restoring else wanted
        centre = log.choose(id(self), odds, rng)
        tactic = scores.choose(self._tactics(genome, centre, queueing=not restoring), rng)
        effort = (BREAKOUT_GROWTH if self.clashes() else GROWTH) ** min(MOST_GROWTHS, log.visits[centre])
        if restoring:
            effort = min(effort, MOST_RESTORING_EFFORT)
        slowness = SLOWNESS if self.clashes() and tactic is not Tactic.BREAKOUT else 1
        region, setup = self._apply(tactic, genome, centre, effort / slowness, rng, restoring)
        log.claims[id(self)] = region
        log.visits[region.slice] += 1
        log.change_moves += setup.moves * restoring
        log.goal_moves += setup.moves * (not restoring)
        scores.begin(tactic, setup.moves * slowness)

        def merge(current: Genome) -> Genome:
            merged = self._merge(current, region)
            if merged is not current:
                log.tidyings_due[region.slice] = np.where(self._moved(merged)[region.slice], REPLAN_TIDYINGS, 1)
                cancellation, delay, changes = np.subtract(current.rank[:3], merged.rank[:3]).tolist()
                scores.credit(tactic, changes if restoring else cancellation * self.walks.scale.cancellation + delay)
                if cancellation or delay or changes:
                    log.changes_gained_at = log.change_moves
                if cancellation or delay:
                    log.goals_gained_at = log.goal_moves
            return merged

        return setup.episode(merge)

    def _urgency(self, genome: Genome) -> FloatArray:
        """A breakout's visits are short, so they can go by the delay: a train's own, and in a peak that around it.

        Scattered delays are soon at their least, while those of a peak go on falling.
        """
        own = np.where(genome.cancelled, self.walks.scale.cancellation, genome.delays)
        around = np.convolve(own, np.ones(min(len(own), FEWEST_TRAINS)), "same")
        return own * np.maximum(around, around.mean())

    def _educating(self, genome: Genome, troubled: BoolArray, rng: Generator) -> Episode[Genome]:
        """Many of these run at once, so they leave the log and the scores alone."""
        if troubled.any():
            tactics = self._tactics(genome, centre := int(rng.choice(np.flatnonzero(troubled))))
            region, setup = self._apply(tactics[rng.integers(len(tactics))], genome, centre, GROWTH, rng, afresh=True)
        else:
            region = Region.anywhere(self.day, rng)
            setup = self.walks.tidy(genome, region)
        return setup.episode(partial(self._merge, region=region))

    def _tactics(self, genome: Genome, centre: int, queueing: bool = True) -> list[Tactic]:
        """In a long queue each train has hundreds of times to choose from, which makes negotiation slow."""
        around = genome.delays[max(0, centre - FEWEST_TRAINS) : centre + FEWEST_TRAINS]
        delay = around.mean() if queueing and self.may_queue else 0
        if delay > LONG_QUEUE * self.walks.scale.wait:
            return [*[Tactic.BREAKOUT] * bool(self.clashes()), Tactic.QUEUE, Tactic.REPAIR]
        if self.clashes():
            return [Tactic.BREAKOUT, Tactic.REPAIR]
        return [Tactic.NEGOTIATE, Tactic.REPAIR, *[Tactic.QUEUE] * bool(delay)]

    def _apply(
        self,
        tactic: Tactic,
        genome: Genome,
        centre: int,
        effort: float,
        rng: Generator,
        restoring: bool = False,
        afresh: bool = False,
    ) -> tuple[Region, Setup]:
        walks, region = self.walks, Region.around(self.day, centre, rng, WIDTHS[tactic])
        if tactic is Tactic.BREAKOUT and (table := self.clashes()):
            return region, walks.break_out(table, genome, region, effort, restoring, afresh)
        if tactic is Tactic.QUEUE:
            return region, walks.queue(genome, region, effort)
        negotiating = tactic is Tactic.NEGOTIATE and walks.can_negotiate(region)
        return region, (walks.negotiate if negotiating else walks.repair)(genome, region, effort, restoring)

    def _moved(self, genome: Genome) -> BoolArray:
        """The trains that do not run as in the start."""
        plan = self.baseline.plan
        return (plan.platform != NONE) & genome.differs_from(plan) & (self.start is not None)

    def _tidying(self, genome: Genome, rng: Generator) -> Episode[Genome]:
        log = self.log
        centre = log.choose(id(self), log.tidyings_due >= log.tidyings_due.max(), rng)
        region = log.claims[id(self)] = Region.around(self.day, centre, rng)
        setup = self.walks.tidy(genome, region)
        log.tidy_moves += setup.moves
        log.tidyings_due[region.slice] = np.maximum(0, log.tidyings_due[region.slice] - 1)
        return setup.episode(partial(self._merge, region=region))

    def _trading(self, genome: Genome, rng: Generator, weights: Weights) -> Episode[Genome]:
        if weights.keys() == {"cancellation", "delay"}:
            setup = self.walks.weigh(self.clashes(), genome, Region.anywhere(self.day, rng), weights, rng)
            return setup.episode(lambda _: self.genome(self.walks.draft.best.copy()))
        count = len(self.day.trains)
        if self.clashes():
            region = Region.sized(self.day, int(rng.integers(count)), MOST_FINELY_TRADED, rng)
            episode = self.trade(genome, region, weights, self.caps, rng)
            return replace(episode, moves=episode.moves // 2, stretch=2)
        size = min(MOST_TRAINS, max(FEWEST_TRADED, int(count * rng.uniform(*TRADED_SHARES))))
        region = Region.sized(self.day, int(rng.integers(count)), size, rng)
        return self.trade(genome, region, weights, self.caps, rng)

    def _merge(self, genome: Genome, region: Region) -> Genome:
        """The genome with the draft's best for a region, where that gains."""
        merged = self.transplanted(genome, self.walks.draft.best, region)
        return merged if merged.rank < genome.rank else genome
