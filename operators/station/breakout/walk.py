"""The walk that lets trains clash, and weighs each pair that does more heavily until they part.

One train at a time takes its cheapest spot, so a train with a way out learns to leave a busy switch to one that has
none. Whenever no two clash, the plan is valid; the weights then sink, and late trains push in again. They also sink
while the plan is no better than the best, or else trains would part at any delay and few valid plans would be gains.
"""

from typing import Self

from ....evaluators.station.assignment import Assignment, copy_train, list_holds, runs_alike
from ....evaluators.station.day import NONE
from ....jit import below, kernel, uniform
from ...protocol import Walk
from ..draft import Draft, accept, attribute_of, beats_best, draw_any, is_perfect, reassign
from ..placement import cost_of
from .clashes import Clashes
from .response import Response, respond
from .weights import BARRED, UNITS_PER_WAIT, PairWeights, begin, paid_by, raise_weights, recount, relax

#: What is left of the weights when they sink, which they do at most once in a round of turns.
KEPT = 0.88
#: The share of the turns for trains that clash.
CLASHING = 0.6
#: In waits: how much dearer a spot may seem than the train's own, as the noise is in its price.
LEEWAY = 0.04


class BreakoutWalk(Walk):
    """Its cost follows what each move does to the draft's cost and to the weight of the clashes."""

    SAMPLE = 1

    draft: Draft
    weights: PairWeights
    response: Response
    focus: int = 0
    cost_before: float = 0.0
    turns_unrelaxed: int = 0

    @classmethod
    def of(cls, draft: Draft, table: Clashes, run: float) -> Self:
        weights = PairWeights.of(draft, table)
        response = Response.of(weights, run)
        return cls(
            rng=draft.placer.rng,
            draft=draft,
            weights=weights,
            response=response,
        )

    def begin(self, wait: float, memory: float) -> None:
        """On the draft that was just opened. Its pairs keep the share `memory` of their weights from earlier walks."""
        self.response.rate = UNITS_PER_WAIT / wait
        self.focus, self.cost, self.turns_unrelaxed, self.settled = self.draft.first, 0.0, 0, False
        begin(self.weights, memory)

    @kernel
    def aim(self) -> None:
        """The last train's turn ends by moving the weights. The next is mostly one that clashes."""
        draft, weights = self.draft, self.weights
        raise_weights(weights, self.focus)
        self.turns_unrelaxed += 1
        if self.turns_unrelaxed > draft.stop - draft.first and (weights.clashers == 0 or not beats_best(draft)):
            self.turns_unrelaxed = 0
            relax(weights, KEPT)
        if weights.clashers and uniform(self.rng) < CLASHING:
            self.focus = weights.clashing[below(self.rng, weights.clashers)]
        else:
            self.focus = draw_any(draft)

    @kernel
    def propose(self, limit: float) -> bool:
        draft, response, train = self.draft, self.response, self.focus
        placer, plan, own = draft.placer, draft.board.plan, _price(self)
        copy_train(draft.day, plan, draft.before, train)
        copy_train(draft.day, plan, placer.spot, train)
        response.price = int(min(response.rate * (own + limit - self.cost) + LEEWAY * UNITS_PER_WAIT, BARRED // 2))
        cancelling = response.rate * (placer.prices.cancellation * draft.day.trains[train].penalty + placer.prices.idle)
        if cancelling < response.price:
            response.price, placer.spot.platform[train] = int(cancelling), NONE
        respond(response, train)
        if runs_alike(draft.day, placer.spot, plan, train) or _is_shut_out(draft, placer.spot, train):
            return False
        _move(self, placer.spot)
        self.cost_before, self.cost = self.cost, min(limit, self.cost + _price(self) - own)
        self.dropped[0] = attribute_of(draft.day, draft.before, train)
        self.taken[0] = attribute_of(draft.day, plan, train)
        return True

    @kernel
    def keep(self) -> None:
        if self.weights.clashers == 0:
            accept(self.draft)
            self.settled = is_perfect(self.draft)

    @kernel
    def undo(self) -> None:
        _move(self, self.draft.before)
        self.cost = self.cost_before


@kernel
def _price(walk: BreakoutWalk) -> float:
    """What the focus pays where it is."""
    own = cost_of(walk.draft.placer, walk.draft.board.plan, walk.focus)
    return own + paid_by(walk.weights, walk.focus) / walk.response.rate


@kernel
def _is_shut_out(draft: Draft, spot: Assignment, train: int) -> bool:
    """A response takes a stay to begin with the first run in, but a second may be longer and meet a closure."""
    day, holds = draft.day, draft.board.holds
    first, stop = day.trains[train].first, day.trains[train].stop
    if spot.platform[train] != NONE and stop > first + 1 and (stop > first + 2 or day.movements[first + 1].arrival):
        for index in range(list_holds(day, spot, train, holds)):
            for closure in day.closures:
                hold = holds[index]
                if closure.resource == hold.resource and closure.start < hold.end and hold.start < closure.end:
                    return True
    return False


@kernel
def _move(walk: BreakoutWalk, spot: Assignment) -> None:
    reassign(walk.draft, spot, walk.focus)
    recount(walk.weights, walk.focus)
