"""The walk that trades buffers against backups: a train takes another spot and displaces others in a chain."""

import math
from typing import Self

import numpy as np

from ....evaluators.station.day import NONE
from ....evaluators.station.score import TOLERANCE, Score, copy_score, priced
from ....jit import BoolArray, FloatArray, IntArray, below, kernel, uniform
from ...protocol import Walk
from .allowance import Allowance, adjust_prices, is_within
from .archive import WalkArchive, archive_plan
from .bits import lowest_bit
from .candidates import SLOTS, VACANT, Candidates
from .conflict_table import ConflictTable

#: The most trains in one chain.
LONGEST_CHAIN = 24
#: The aim passes so many moves on each train, and strays up to so many trains ahead.
DWELL, STRAY = 8, 8
#: The share of the aims that clear the way to a missing backup, and the chance that this displaces nobody more.
CLEARING, GENTLY = 0.3, 0.1
#: The chance that the first train picks its routes, and that two platforms swap the trains of a chain.
CHOOSING_ROUTES, SWAPPING = 0.3, 0.25
#: The chance that a train with a free spot displaces another all the same.
PUSHING = 0.3
#: A chain goes on while so many backups could still pay for it.
HOPE = 2
#: The noise in the choice of a spot, as a multiple of the rise in cost that would be accepted.
NOISE = 3
#: What a spot is marked up by where it would make more changes than are allowed.
OVER_CAP = 1e6
ANY_SPOT = -1
#: A shadow price changes by about this share in one sweep along the trains.
ADJUSTMENT = 0.5


class TradeWalk(Walk):
    """Its score counts from where it began. Where a spot is no candidate, a backup may be missed, never invented."""

    MOST_CHANGES = LONGEST_CHAIN

    candidates: Candidates
    conflicts: ConflictTable
    archive: WalkArchive
    #: The prices of the axes alone, by which the archive judges, and with the allowance's shadow prices.
    aims: Score
    prices: Score
    allowance: Allowance
    score: Score
    score_before: Score
    focus: int = 0
    #: The spots that the focus may take.
    allowed: int = ANY_SPOT
    steps: int = 0
    #: For each member: its spot, its weight, and whether it runs without a backup.
    choices: IntArray
    weights: FloatArray
    exposed: BoolArray
    #: The move under way: who moves and from where (`NONE` for the others), and whose exposure has changed.
    chain: IntArray
    links: int = 0
    left: IntArray
    flipped: IntArray
    flips: int = 0

    @classmethod
    def of(cls, candidates: Candidates, conflicts: ConflictTable, aims: Score, allowance: Allowance) -> Self:
        members, placer = len(candidates.members), candidates.draft.placer
        walk = cls(
            rng=placer.rng,
            candidates=candidates,
            conflicts=conflicts,
            archive=WalkArchive.of(members),
            aims=aims,
            prices=placer.prices,
            allowance=allowance,
            score=Score(),
            score_before=Score(),
            choices=np.zeros(members, np.int64),
            weights=candidates.draft.day.trains.weight[candidates.members],
            exposed=np.zeros(members, np.bool_),
            chain=np.zeros(LONGEST_CHAIN, np.int64),
            left=np.full(members, NONE),
            flipped=np.zeros(members, np.int64),
        )
        _begin(walk)
        return walk

    @kernel
    def aim(self) -> None:
        """Sweep slowly along the trains, which keeps their tables in the processor's cache."""
        self.steps += 1
        if self.steps % DWELL == 0:
            adjust_prices(self.allowance, self.score, self.prices, 1 + ADJUSTMENT / self.candidates.movers)
            self.cost = priced(self.score, self.prices)
        self.focus, self.allowed = (self.steps // DWELL + below(self.rng, STRAY)) % self.candidates.movers, ANY_SPOT
        if self.prices.backup and uniform(self.rng) < CLEARING:
            for member in range(self.focus, min(self.focus + STRAY, self.candidates.movers)):
                if self.exposed[member]:
                    _aim_at_blocker(self, member)
                    break

    @kernel
    def propose(self, limit: float) -> bool:
        hope = limit + HOPE * self.weights[self.focus] * self.prices.backup
        moved = _move_chain(self, hope, NOISE * (limit - self.cost) + TOLERANCE)
        if (
            moved
            and is_within(self.allowance, self.score)
            and (self.prices.backup == 0 or _review_backups(self, limit))
        ):
            self.cost = priced(self.score, self.prices)
            if self.cost <= limit:
                self.changes = self.links
                for link in range(self.links):
                    member = self.chain[link]
                    self.dropped[link], self.taken[link] = (
                        member * SLOTS + self.left[member],
                        member * SLOTS + self.choices[member],
                    )
                return True
        self.undo()
        return False

    @kernel
    def keep(self) -> None:
        for link in range(self.links):
            self.left[self.chain[link]] = NONE
        self.links = self.flips = 0
        copy_score(self.score, self.score_before)
        archive_plan(self.archive, self.choices, self.score, self.aims)

    @kernel
    def undo(self) -> None:
        for flip in range(self.flips):
            self.exposed[self.flipped[flip]] = not self.exposed[self.flipped[flip]]
        for link in range(self.links):
            member = self.chain[link]
            self.choices[member], self.left[member] = self.left[member], NONE
        self.links = self.flips = 0
        copy_score(self.score_before, self.score)
        self.cost = priced(self.score, self.prices)


@kernel
def _begin(walk: TradeWalk) -> None:
    for member in range(len(walk.choices)):
        walk.exposed[member] = _is_exposed(walk, member)
    archive_plan(walk.archive, walk.choices, walk.score, walk.aims)


@kernel
def _aim_at_blocker(walk: TradeWalk, member: int) -> None:
    """Where a single train blocks one of a member's backups, send that train out of its way."""
    conflicts = walk.conflicts
    backups = walk.candidates.spots[member, walk.choices[member]].backups & _survey(walk, member)[1]
    slot, seen = NONE, 0
    while backups:
        seen += 1
        if below(walk.rng, seen) == 0:
            slot = lowest_bit(backups)
        backups &= backups - 1
    for pair in range(conflicts.bounds[member], conflicts.bounds[member + 1]):
        rival = conflicts.pairs[pair].rival
        if seen and rival < walk.candidates.movers and conflicts.clashes[pair, walk.choices[rival]] >> slot & 1:
            walk.focus, walk.allowed = rival, ~conflicts.clashes[conflicts.pairs[pair].back, slot]


@kernel
def _move_chain(walk: TradeWalk, hope: float, noise: float) -> bool:
    """Move the focus and then each train that is displaced, until one finds a free spot."""
    candidates, member = walk.candidates, walk.focus
    if candidates.sizes[member] < 2:
        return False
    _lift(walk, member)
    longest, link = 2 + below(walk.rng, LONGEST_CHAIN - 2), 0
    swapping = uniform(walk.rng) < SWAPPING
    first_platform, second_platform = candidates.spots[member, walk.left[member]].platform, NONE
    while link < walk.links:
        member = walk.chain[link]
        free, contested = _survey(walk, member)
        platform = candidates.spots[member, walk.left[member]].platform
        others = ((1 << int(candidates.sizes[member])) - 1) & ~(1 << int(walk.left[member]))
        if link == 0 and walk.allowed != ANY_SPOT:
            wanted = walk.allowed & (free if uniform(walk.rng) < GENTLY else contested) or walk.allowed
        elif link == 0:
            slot = (walk.left[member] + 1 + below(walk.rng, candidates.sizes[member] - 1)) % candidates.sizes[member]
            wanted = candidates.spots[member, slot].fellows if uniform(walk.rng) < CHOOSING_ROUTES else 1 << int(slot)
            second_platform = candidates.spots[member, slot].platform
        elif swapping and platform == first_platform:
            wanted = _spots_on(candidates, member, second_platform) or free
        elif swapping and platform == second_platform:
            wanted = _spots_on(candidates, member, first_platform) or free
        elif walk.links < longest and (not free & others or uniform(walk.rng) < PUSHING):
            wanted = contested
        else:
            wanted = free
        wanted &= others
        wanted = wanted & free or wanted & contested or wanted
        if not wanted or not _take(walk, member, _pick(walk, member, wanted, free, noise)):
            return False
        if priced(walk.score, walk.prices) > hope:
            return False
        link += 1
    return True


@kernel
def _spots_on(candidates: Candidates, member: int, platform: int) -> int:
    for slot in range(candidates.sizes[member]):
        if candidates.spots[member, slot].platform == platform:
            return candidates.spots[member, slot].fellows
    return 0


@kernel
def _survey(walk: TradeWalk, member: int) -> tuple[int, int]:
    """A member's spots that are free, and those where just one train is in the way that has not moved yet."""
    conflicts, once, more = walk.conflicts, 0, 0
    for pair in range(conflicts.bounds[member], conflicts.bounds[member + 1]):
        rival = conflicts.pairs[pair].rival
        clashes = conflicts.clashes[pair, walk.choices[rival]]
        more |= clashes & (once if walk.left[rival] == NONE else -1)
        once |= clashes
    return ~once, once & ~more


@kernel
def _pick(walk: TradeWalk, member: int, wanted: int, free: int, noise: float) -> int:
    """The cheapest of the wanted spots, give or take some noise."""
    prices, best, chosen = walk.prices, math.inf, 0
    while wanted:
        slot = lowest_bit(wanted)
        wanted &= wanted - 1
        spot = walk.candidates.spots[member, slot]
        cost = noise * uniform(walk.rng) + spot.cost + prices.buffer * _buffer(walk, member, slot)
        if walk.score.changes + spot.changes > walk.allowance.room.changes + TOLERANCE:
            cost += OVER_CAP
        if spot.platform != NONE and not spot.backups & free:
            cost += prices.backup * walk.weights[member]
        if cost < best:
            best, chosen = cost, slot
    return chosen


@kernel
def _buffer(walk: TradeWalk, member: int, slot: int) -> int:
    conflicts, total = walk.conflicts, 0
    for table in range(conflicts.table_bounds[member], conflicts.table_bounds[member + 1]):
        total += int(conflicts.shortfalls[table, walk.choices[conflicts.table_rivals[table]], slot])
    return walk.candidates.spots[member, slot].buffer + total * conflicts.grain


@kernel
def _charge(walk: TradeWalk, member: int, sign: int) -> None:
    spot = walk.candidates.spots[member, walk.choices[member]]
    walk.score.cancellation += sign * spot.cancellation
    walk.score.delay += sign * spot.delay
    walk.score.changes += sign * spot.changes
    walk.score.preference += sign * spot.preference
    walk.score.shift += sign * spot.shift
    walk.score.buffer += sign * _buffer(walk, member, walk.choices[member])


@kernel
def _lift(walk: TradeWalk, member: int) -> None:
    _charge(walk, member, -1)
    walk.chain[walk.links], walk.left[member], walk.choices[member] = member, walk.choices[member], VACANT
    walk.links += 1


@kernel
def _take(walk: TradeWalk, member: int, slot: int) -> bool:
    """Put a lifted member on a spot and lift whoever is in its way."""
    conflicts = walk.conflicts
    for pair in range(conflicts.bounds[member], conflicts.bounds[member + 1]):
        rival = conflicts.pairs[pair].rival
        if conflicts.clashes[pair, walk.choices[rival]] >> slot & 1:
            if walk.links == LONGEST_CHAIN or walk.left[rival] != NONE:
                return False
            _lift(walk, rival)
    walk.choices[member] = slot
    _charge(walk, member, 1)
    return True


@kernel
def _review_backups(walk: TradeWalk, limit: float) -> bool:
    """Look again at the backups that the move can have freed, then at those that it can have blocked."""
    conflicts = walk.conflicts
    for link in range(walk.links):
        _review(walk, walk.chain[link])
    for exposed in (True, False):
        for link in range(walk.links):
            member = walk.chain[link]
            for pair in range(conflicts.bounds[member], conflicts.bounds[member + 1]):
                rival, back = conflicts.pairs[pair].rival, conflicts.pairs[pair].back
                before, now = conflicts.clashes[back, walk.left[member]], conflicts.clashes[back, walk.choices[member]]
                changed = before & ~now if exposed else now & ~before
                if (
                    changed & walk.candidates.spots[rival, walk.choices[rival]].backups
                    and walk.exposed[rival] == exposed
                ):
                    if not exposed and priced(walk.score, walk.prices) > limit:
                        return False
                    _review(walk, rival)
    return True


@kernel
def _is_exposed(walk: TradeWalk, member: int) -> bool:
    conflicts, spot = walk.conflicts, walk.candidates.spots[member, walk.choices[member]]
    backups = spot.backups
    for pair in range(conflicts.bounds[member], conflicts.bounds[member + 1]):
        backups &= ~conflicts.clashes[pair, walk.choices[conflicts.pairs[pair].rival]]
    return backups == 0 and spot.platform != NONE


@kernel
def _review(walk: TradeWalk, member: int) -> None:
    exposed = _is_exposed(walk, member)
    if exposed != walk.exposed[member]:
        walk.exposed[member] = exposed
        walk.flipped[walk.flips] = member
        walk.flips += 1
        walk.score.backup += walk.weights[member] if exposed else -walk.weights[member]
