"""The walk that removes cancellation and delay: lift a few trains, put them back, and evict who is in the way."""

from typing import Self

from ...evaluators.station.board import seek
from ...evaluators.station.day import NONE
from ...evaluators.station.score import priced
from ...jit import below, kernel, shuffle, uniform
from ..protocol import Walk
from .draft import (
    MOST_TOUCHED,
    Draft,
    accept,
    draw_troubled,
    is_perfect,
    list_changes,
    may_take_up,
    roll_back,
    settle,
    take_up,
)
from .placement import cost_of, find_spot
from .targets import Target, draw_routes, draw_times, find_blockers

#: The share of the moves made around a cancelled or late train, and of those the share that start next to it.
TROUBLED, BESIDE = 0.5, 0.5
#: The share of the moves that begin by evicting. The others lift up to so many of the train's competitors.
MAKING_WAY, COMPETITORS = 0.5, 6
#: A move evicts at most so often: for the least contested of so many targets, with at most so many in its way.
EVICTIONS, TARGETS, BLOCKERS = 4, 3, 3
#: The chance that a target has passengers late, and that it is on the baseline's platform.
LATE_TARGET, HOME_TARGET = 0.2, 0.5
#: The most that a move draws for the placer's chances, and for the punctual platforms that are enough.
SKIPPING, DETOUR, ENOUGH = 0.1, 0.4, 2
#: The chance that a competitor is looked for on a resource. Otherwise it is within so many trains in time.
ON_RESOURCE, NEARBY = 0.85, 8


class RepairWalk(Walk):
    MOST_CHANGES = MOST_TOUCHED

    draft: Draft
    target: Target
    focus: int = 0
    #: Whether the walk goes on, for the tie-breakers, once nothing is cancelled or late.
    tidying: bool = False

    @classmethod
    def of(cls, draft: Draft) -> Self:
        return cls(rng=draft.placer.rng, draft=draft, target=Target.of(draft))

    @kernel
    def aim(self) -> None:
        draft = self.draft
        if self.tidying or uniform(self.rng) > TROUBLED:
            self.focus = draft.first + below(self.rng, draft.stop - draft.first)
        elif uniform(self.rng) < BESIDE:
            self.focus = _competitor(draft, draw_troubled(draft))
        else:
            self.focus = draw_troubled(draft)

    @kernel
    def propose(self, limit: float) -> bool:
        draft, placer = self.draft, self.draft.placer
        placer.skipping = SKIPPING * uniform(self.rng) ** 2
        placer.detour = DETOUR * uniform(self.rng)
        placer.enough = 0 if self.tidying else 1 + below(self.rng, ENOUGH)
        take_up(draft, self.focus)
        if uniform(self.rng) < MAKING_WAY:
            _make_way(self, self.focus)
        else:
            for _ in range(below(self.rng, COMPETITORS + 1)):
                other = _competitor(draft, self.focus)
                if may_take_up(draft, other):
                    take_up(draft, other)
            shuffle(self.rng, draft.touched, 0, draft.touches)
        if _put_back(self, limit):
            self.changes = list_changes(draft, self.dropped, self.taken)
            if self.changes:
                self.cost = priced(draft.score, placer.prices)
                return True
        roll_back(draft)
        return False

    @kernel
    def keep(self) -> None:
        accept(self.draft)
        self.settled = not self.tidying and is_perfect(self.draft)

    @kernel
    def undo(self) -> None:
        roll_back(self.draft)
        self.cost = priced(self.draft.score, self.draft.placer.prices)


@kernel
def _put_back(walk: RepairWalk, limit: float) -> bool:
    """Settle the lifted trains in turn. One that would be worse off than before may evict others."""
    draft, placer = walk.draft, walk.draft.placer
    evictions, index = below(walk.rng, EVICTIONS + 1), 0
    while index < draft.touches:
        train = draft.touched[index]
        index += 1
        left = limit - priced(draft.score, placer.prices)
        budget = min(
            left, placer.prices.cancellation * draft.day.trains[train].penalty + placer.prices.idle + placer.noise
        )
        cost = find_spot(placer, train, budget)
        if evictions and cost > cost_of(placer, draft.before, train) + placer.noise and _make_way(walk, train):
            evictions -= 1
            find_spot(placer, train, budget)
        settle(draft, placer.spot, train)
        if priced(draft.score, placer.prices) > limit:
            return False
    return True


@kernel
def _make_way(walk: RepairWalk, train: int) -> bool:
    """Lift the trains in the way of the least contested of a few targets."""
    draft, target, rng = walk.draft, walk.target, walk.rng
    if draft.day.trains[train].first_option == draft.day.trains[train].stop_option:
        return False
    fewest, chosen = BLOCKERS + 1, 0
    for _ in range(TARGETS):
        state = rng.state
        _draw_target(walk, train)
        count = find_blockers(draft, target, train, fewest - 1)
        if 0 < count < fewest:
            fewest, chosen = count, state
    if not chosen:
        return False
    resume, rng.state = rng.state, chosen
    _draw_target(walk, train)
    rng.state = resume
    for index in range(find_blockers(draft, target, train, fewest)):
        if may_take_up(draft, target.blockers[index]):
            take_up(draft, target.blockers[index])
    return True


@kernel
def _draw_target(walk: RepairWalk, train: int) -> None:
    draft, spot, record = walk.draft, walk.target.spot, walk.draft.day.trains[train]
    option = record.first_option + below(walk.rng, record.stop_option - record.first_option)
    if draft.placer.baseline.options[train] != NONE and uniform(walk.rng) < HOME_TARGET:
        option = draft.placer.baseline.options[train]
    spot.platform[train] = draft.day.options[option]
    draw_routes(draft, spot, train)
    draw_times(draft, spot, train, uniform(walk.rng) < LATE_TARGET)


@kernel
def _competitor(draft: Draft, train: int) -> int:
    """A train that competes with this one for a platform or a switch, or else one near it in time."""
    day, board, rng = draft.day, draft.board, draft.placer.rng
    record = day.trains[train]
    if record.first_option < record.stop_option and uniform(rng) < ON_RESOURCE:
        resource = day.options[record.first_option + below(rng, record.stop_option - record.first_option)]
        movement = record.first + below(rng, record.stop - record.first)
        gate = day.movements[movement].gate
        passage = day.passages[day.ways[gate, resource]]
        lock = passage.first + below(rng, 2 * (passage.stop - passage.first))
        if lock < passage.stop:
            resource = day.locks[lock].resource
        near = seek(board, resource, board.plan.time[movement] + passage.opens) + below(rng, 3) - 1
        owner = board.spans[min(near, board.tail[resource])].owner
        if draft.first <= owner < draft.stop:
            return owner
    return min(max(train + below(rng, 2 * NEARBY + 1) - NEARBY, draft.first), draft.stop - 1)
