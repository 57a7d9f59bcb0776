"""The best plan so far for a station's day, which a few trains at a time may better."""

from dataclasses import replace

import numpy as np

from ...evaluators.station.assignment import Assignment, assignment_of, choices_of, own_clash
from ...evaluators.station.day import NONE, Day
from ...jit import FloatArray, kernel
from ...model.proof import Proof
from ...model.result import Result
from ...model.station.day import Station
from ...model.station.plan import StationPlan, Visit
from ...operators.station.decoder import decode, fofi_order
from ...operators.station.plans import complete_plan
from ...operators.station.space import StationSpace
from ..best import Best
from ..session import DECIMALS, Session
from .model import draft_plan

GOALS = ("cancellation", "delay")


def leading_goal(plan: StationPlan) -> str:
    """The goal that a plan's bound is on."""
    return "cancellation" if plan.objectives["cancellation"] else "delay"


class BestDay(Best[StationPlan]):
    def __init__(self, session: Session, station: Station, start: StationPlan | None) -> None:
        self.station, self.space = station, StationSpace(station, start)
        self.packed, self.day = self.space.packed, self.space.day
        greedy = self.space.greedy()
        super().__init__(session, self.space.plan(greedy))
        self._encoded = self.plan, greedy.plan
        self.lift("cancellation", self.space.least_cancellation)

    @property
    def assignment(self) -> Assignment:
        if (plan := self.plan) is not self._encoded[0]:
            self._encoded = plan, assignment_of(self.packed, plan.visits)
        return self._encoded[1]

    def costs(self, goal: str, plan: Assignment | None = None) -> FloatArray:
        """What each train adds to a goal, in the best plan unless another is given."""
        plan, trains, movements = plan or self.assignment, self.day.trains, self.day.movements
        if goal == "cancellation":
            return trains.weight * (plan.platform == NONE)
        late = movements.weight * (plan.time - movements.planned)
        return np.bincount(movements.train, late, len(trains)) * (plan.platform != NONE)

    def merged(self, trains: range, part: Assignment) -> Assignment:
        """The best plan with these trains as in another. They may be in the way of the rest."""
        plan, rows = self.assignment.copy(), self.day.trains
        own, moves = slice(trains.start, trains.stop), slice(rows.first[trains.start], rows.stop[trains.stop - 1])
        plan.platform[own], plan.passage[moves], plan.time[moves] = (
            part.platform[own],
            part.passage[moves],
            part.time[moves],
        )
        return plan

    def offer_part(self, trains: range, part: Assignment) -> None:
        """Offer the best plan with these trains as in another. Any train that then clashes gets the best spot left."""
        genes, order = self.merged(trains, part), fofi_order(self.day)
        _drop_clashing(self.day, genes, trains.start, trains.stop)
        yielding = (order < trains.start) | (order >= trains.stop)
        plan = decode(self.space.walks.placer, genes, order[np.argsort(yielding, kind="stable")])
        # The decoder runs a train of no weight even where it is overdue.
        costly = (self.day.trains.penalty == 0) & (self.costs("delay", plan) > 0)
        plan.platform[costly & (genes.platform == NONE)] = NONE
        rank = tuple(round(float(self.costs(goal, plan).sum()), DECIMALS) for goal in GOALS)
        stranded = (plan.platform == NONE) & (self.day.trains.penalty > self.day.trains.weight)
        if rank < self.session.rank(self.plan) and not stranded.any():
            self.offer(draft_plan(self.station, (Visit(*choice) for choice in choices_of(self.packed, plan))))

    def result(self, engine: str, proof: Proof | None = None) -> Result[StationPlan]:
        assert self.first
        session = self.session
        search = session.search(engine, self.is_proven(*GOALS), self.floors[leading_goal(self.plan)])
        plan = replace(complete_plan(self.station, self.plan.visits), search=search)
        return Result(plan, self.first.objectives, tuple(session.trace), session.interrupted, proof=proof)


@kernel
def _drop_clashing(day: Day, plan: Assignment, first: int, stop: int) -> None:
    """Take out the trains whose own movements meet, which the decoder does not look for."""
    for train in range(first, stop):
        for movement in range(day.trains[train].first, day.trains[train].stop):
            if plan.platform[train] != NONE and own_clash(day, plan, movement, day.trains[train].first, movement, 1):
                plan.platform[train] = NONE
