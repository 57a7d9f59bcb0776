"""A replan that moves only the trains which a change reaches."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from ...evaluators.station.assignment import Assignment, assignment_of
from ...evaluators.station.conflicts import hold_table, in_order, overlapping_owners
from ...evaluators.station.day import NONE
from ...evaluators.station.rules import routing_faults
from ...jit import BoolArray
from ...model.station.day import Station
from ...model.station.live import routed_visits
from ...model.station.plan import StationPlan
from .draft import transplant
from .genome import Genome
from .regions import Region
from .space import StationSpace


class ReplanSpace(StationSpace):
    """A change *hits* a train that cannot run as the start has it. It *reaches* that one, and in turn any train that
    makes room for one that it has reached, or takes the room that such a one leaves.
    """

    patience = 4000, 600, 100_000

    def __init__(self, station: Station, start: StationPlan, change_cost: float, named: Collection[str]) -> None:
        """The `named` trains count as hit in any case."""
        super().__init__(station, start, change_cost)
        visits = (
            visit for train, visit in routed_visits(station, start) if not any(routing_faults(station, train, visit))
        )
        self.before = self.genome(assignment_of(self.packed, visits))
        self.first = super().greedy()
        trains = self.day.trains
        self.hit = self.first.differs_from(self.before.plan)
        self.hit |= np.array([t.id in named or t.id not in start.visit_by_train for t in self.packed.trains], np.bool_)
        # Those that were late or cancelled already get another chance only where room may have come free.
        self.near = np.zeros(len(trains), np.bool_)
        for train in trains[self.hit]:
            self.near |= (trains.earliest < train.latest) & (train.earliest < trains.latest)

    def greedy(self) -> Genome:
        return self.first

    def _troubled(self, genome: Genome) -> BoolArray:
        troubled = super()._troubled(genome) & (self.near | genome.differs_from(self.before.plan))
        return troubled & (self.log.goal_moves - self.log.goals_gained_at < self._patience(troubled))

    def _merge(self, genome: Genome, region: Region) -> Genome:
        if (merged := super()._merge(genome, region)) is genome:
            return genome
        confined = self._confined(merged)
        return confined if confined.rank < genome.rank else genome

    def _confined(self, genome: Genome) -> Genome:
        """The genome with every train that the change does not reach put back."""
        moved = genome.differs_from(self.before.plan)
        tables = [hold_table(self.day, _only(plan, moved)) for plan in (self.before.plan, genome.plan)]
        met = defaultdict(list)
        for one, other in overlapping_owners(in_order(np.concatenate(tables).view(np.recarray))):
            met[one].append(other)
            met[other].append(one)
        unreached, reached = moved & ~self.hit, np.flatnonzero(moved & self.hit).tolist()
        for train in reached:  # it grows
            for other in met[train]:
                if other != NONE and unreached[other]:
                    unreached[other] = False
                    reached.append(other)
        if not unreached.any():
            return genome
        plan, movements, board = genome.plan.copy(), unreached[self.day.movements.train], self.walks.gauge.board
        plan.platform[unreached] = self.before.plan.platform[unreached]
        plan.passage[movements], plan.time[movements] = (
            self.before.plan.passage[movements],
            self.before.plan.time[movements],
        )
        board.load(genome.plan)
        # It fails where a train must wait its turn on a line that keeps order, which no hold shows.
        return self.genome(plan) if transplant(board, plan, 0, len(moved)) else genome


def _only(plan: Assignment, trains: BoolArray) -> Assignment:
    part = plan.copy()
    part.platform[~trains] = NONE
    return part
