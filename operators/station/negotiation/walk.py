"""The walk that lets trains overlap, and raises the price of where they do until they part.

One train at a time takes its cheapest spot, so a train with a way out learns to leave a busy switch to one
that has none. Whenever no two overlap, the plan is valid; prices then sink, and late trains push in again.
In the routing of wires on a chip this is known as negotiated congestion.
"""

from typing import Self

from ....evaluators.station.assignment import Assignment, copy_train, runs_alike
from ....evaluators.station.board import window_of
from ....evaluators.station.day import NONE
from ....evaluators.station.score import priced
from ....jit import below, kernel, uniform
from ...protocol import Walk
from ..draft import Draft, accept, attribute_of, draw_any, is_perfect, reassign
from ..placement import cost_of
from ..scale import Scale
from ..targets import is_sound
from .grid import Grid
from .prices import CellPrices, book, list_claims, raise_prices, relax
from .pricing import BARRED, Pricing, find_cheaper

#: Price units for waiting one run of another train. Prices are whole units.
UNITS_PER_WAIT = 1 << 16
#: In waits: the least toll for overlapping a whole run, the noise in a price, and the rises after a turn that overlaps.
LEAST_TOLL, NOISE, TOLL_RISE, RENT_RISE = 0.06, 0.045, 0.06, 0.012
#: Tolls also grow by this share, so that they reach any price in the end.
TOLL_GROWTH = 0.12
#: The rises are this many times as steep at the start of a walk as at its end.
EASING = 4
#: What is left of the prices once no two trains overlap, which counts at most once in a round of turns.
KEPT_AT_PEACE = 0.7
#: Otherwise, what is left of tolls and rents after so many rounds.
KEPT_TOLL, KEPT_RENT, ROUNDS = 0.95, 0.9, 4
#: The share of the turns for trains that overlap.
OVERLAPPING = 0.6


class NegotiationWalk(Walk):
    """Its cost is the draft's, and all that the trains pay."""

    SAMPLE = 1

    draft: Draft
    prices: CellPrices
    pricing: Pricing
    #: Price units for one unit of the draft's cost.
    rate: float
    #: How fast prices rise, and the factor by which that falls at each step.
    pressure: float
    easing: float
    focus: int = 0
    steps: int = 0
    relaxed_at: int = 0

    @classmethod
    def of(cls, draft: Draft, grid: Grid, scale: Scale, moves: float) -> Self:
        rate = UNITS_PER_WAIT / scale.wait
        prices = CellPrices.of(draft, grid, max(1, int(LEAST_TOLL * UNITS_PER_WAIT * grid.grain / scale.run)))
        return cls(
            rng=draft.placer.rng,
            draft=draft,
            prices=prices,
            pricing=Pricing.of(prices, rate, int(NOISE * UNITS_PER_WAIT)),
            rate=rate,
            pressure=EASING**0.5 * UNITS_PER_WAIT,
            easing=EASING ** (-1 / moves),
        )

    @kernel
    def aim(self) -> None:
        """The last train's turn ends by moving the prices. The next is mostly one that overlaps."""
        _reprice(self)
        prices = self.prices
        if prices.overlaps and uniform(self.rng) < OVERLAPPING:
            self.focus = prices.overlapping[below(self.rng, prices.overlaps)]
        else:
            self.focus = draw_any(self.draft) - self.draft.first

    @kernel
    def propose(self, limit: float) -> bool:
        draft, prices, train = self.draft, self.prices, self.draft.first + self.focus
        plan, paid = draft.board.plan, prices.paid
        copy_train(draft.day, plan, draft.before, train)
        book(prices, self.focus, -1)
        afford = paid - prices.paid + self.rate * (cost_of(draft.placer, plan, train) + limit - self.cost)
        if not _find_affordable(self, train, afford):
            book(prices, self.focus, 1)
            return False
        _move(self, self.pricing.spot)
        if self.cost > limit:
            self.undo()
            return False
        self.dropped[0] = attribute_of(draft.day, draft.before, train)
        self.taken[0] = attribute_of(draft.day, plan, train)
        return True

    @kernel
    def keep(self) -> None:
        if self.prices.overlaps == 0:
            accept(self.draft)
            self.settled = is_perfect(self.draft)

    @kernel
    def undo(self) -> None:
        book(self.prices, self.focus, -1)
        _move(self, self.draft.before)


@kernel
def _reprice(walk: NegotiationWalk) -> None:
    prices, members = walk.prices, len(walk.prices.shared)
    walk.steps += 1
    walk.pressure *= walk.easing
    if prices.shared[walk.focus]:
        raise_prices(prices, walk.focus, TOLL_RISE * walk.pressure, RENT_RISE * walk.pressure, TOLL_GROWTH)
    if prices.overlaps == 0 and walk.steps - walk.relaxed_at > members:
        walk.relaxed_at = walk.steps
        relax(prices, KEPT_AT_PEACE, KEPT_AT_PEACE)
    elif walk.steps % (ROUNDS * members) == 0:
        relax(prices, KEPT_TOLL, KEPT_RENT)
    _update_cost(walk)


@kernel
def _update_cost(walk: NegotiationWalk) -> None:
    walk.cost = priced(walk.draft.score, walk.draft.placer.prices) + walk.prices.paid / walk.rate


@kernel
def _find_affordable(walk: NegotiationWalk, train: int, afford: float) -> bool:
    """Find a spot, or a cancellation, that a train can afford and does not have already."""
    draft, pricing, placer = walk.draft, walk.pricing, walk.draft.placer
    copy_train(draft.day, draft.board.plan, pricing.spot, train)
    earlier = placer.baseline.plan
    anchored = earlier.passage[draft.day.trains[train].first] != NONE
    pricing.price = int(min(afford - walk.rate * placer.prices.moved * anchored, BARRED // 2))
    cancelling = walk.rate * placer.prices.cancellation * draft.day.trains[train].penalty
    if cancelling < pricing.price:
        pricing.price, pricing.spot.platform[train] = int(cancelling), NONE
    find_cheaper(pricing, train)
    if anchored:
        _consider(walk, earlier, train, pricing.price + walk.rate * placer.prices.moved)
    if runs_alike(draft.day, pricing.spot, draft.board.plan, train):
        return False
    return pricing.spot.platform[train] == NONE or is_sound(draft.day, pricing.spot, train)


@kernel
def _consider(walk: NegotiationWalk, plan: Assignment, train: int, to_beat: float) -> None:
    """Take a train's spot in another plan, if it is cheap enough and in order on its line."""
    draft, prices, price = walk.draft, walk.prices, walk.rate * cost_of(walk.draft.placer, plan, train)
    for movement in range(draft.day.trains[train].first, draft.day.trains[train].stop):
        earliest, latest = window_of(draft.board, movement)
        if not earliest <= plan.time[movement] <= latest:
            return
    list_claims(prices, plan, walk.focus)
    for claim in prices.claims[walk.focus, : prices.claim_counts[walk.focus]]:
        price += prices.sums[claim.resource, claim.end] - prices.sums[claim.resource, claim.start]
    list_claims(prices, draft.board.plan, walk.focus)
    if price < to_beat:
        copy_train(draft.day, plan, walk.pricing.spot, train)


@kernel
def _move(walk: NegotiationWalk, spot: Assignment) -> None:
    """Book the focus, which is not booked, on another spot."""
    reassign(walk.draft, spot, walk.draft.first + walk.focus)
    list_claims(walk.prices, walk.draft.board.plan, walk.focus)
    book(walk.prices, walk.focus, 1)
    _update_cost(walk)
