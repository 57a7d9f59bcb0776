"""Who clashes with whom in a draft, and what each pair of trains pays for that."""

from typing import Self

import numpy as np

from ....evaluators.station.assignment import stay_of
from ....evaluators.station.day import NONE
from ....jit import IntArray, Records, Struct, kernel, records
from ....model.limits import FOREVER
from ..draft import Draft
from .clashes import Clashes, count_crossings, count_passages, spans

#: Weights and prices are whole numbers: so many for waiting one run of another train.
UNITS_PER_WAIT = 1 << 10
#: The weight of a closure, or of a train outside the draft. No other gets near it, and a hundred still fit 32 bits.
BARRED = 1 << 24
#: In waits: what a fresh clash weighs, and how much more after each turn that it outlasts. It also grows by a share.
LEAST_WEIGHT, RISE, GROWTH = 0.11, 0.045, 0.012

#: A train holds its platform over `start:end`, and nothing outside `opens:closes`. It is in so many `clashes`.
STATE = np.dtype([(name, "i4") for name in ("start", "end", "opens", "closes", "clashes", "place")])


class PairWeights(Struct):
    draft: Draft
    table: Clashes
    #: By pair: its weight above the least, and in how many ways its trains clash.
    extra: IntArray
    counts: IntArray
    trains: Records
    #: The draft's trains that clash are `clashing[:clashers]`, each at its `place`.
    clashing: IntArray
    clashers: int = 0

    @classmethod
    def of(cls, draft: Draft, table: Clashes) -> Self:
        extra, counts = np.zeros(len(table.pairs), np.int32), np.zeros(len(table.pairs), np.int16)
        trains, clashing = records(STATE, len(draft.day.trains)), np.zeros(len(draft.day.trains), np.int64)
        return cls(draft=draft, table=table, extra=extra, counts=counts, trains=trains, clashing=clashing)


@kernel
def begin(weights: PairWeights, kept: float) -> None:
    """Take up the draft that was just opened, with this share of what its pairs weighed when last seen."""
    draft, table = weights.draft, weights.table
    weights.clashers = 0
    for train in range(draft.first, draft.stop):
        weights.trains[train].clashes = 0
        _locate(weights, train)
        for pair in range(table.pairs_of[train], table.pairs_of[train + 1]):
            weights.counts[pair] = 0
            if not draft.first <= table.pairs[pair].rival < draft.stop:
                _locate(weights, table.pairs[pair].rival)
    relax(weights, kept)
    for train in range(draft.first, draft.stop):
        recount(weights, train)


@kernel
def _locate(weights: PairWeights, train: int) -> None:
    day, plan, state = weights.draft.day, weights.draft.board.plan, weights.trains[train]
    if plan.platform[train] == NONE:
        state.opens, state.closes = FOREVER, -FOREVER
        return
    state.start, state.end = stay_of(day, plan, train)
    state.opens, state.closes = state.start, state.end
    for movement in range(day.trains[train].first, day.trains[train].stop):
        passage, time = day.passages[plan.passage[movement]], plan.time[movement]
        state.opens, state.closes = min(state.opens, time + passage.opens), max(state.closes, time + passage.closes)


@kernel
def recount(weights: PairWeights, train: int) -> None:
    """Bring the clashes of a train up to date after it has moved."""
    table, state = weights.table, weights.trains[train]
    _locate(weights, train)
    for pair in range(table.pairs_of[train], table.pairs_of[train + 1]):
        rival = table.pairs[pair].rival
        near = weights.trains[rival].opens < state.closes and state.opens < weights.trains[rival].closes
        count = _count(weights, train, rival) if near else 0
        change = count - weights.counts[pair]
        if change:
            weights.counts[pair] = weights.counts[table.pairs[pair].back] = count
            _add_clashes(weights, train, change)
            if weights.draft.first <= rival < weights.draft.stop:
                _add_clashes(weights, rival, change)


@kernel
def _count(weights: PairWeights, train: int, rival: int) -> int:
    day, plan = weights.draft.day, weights.draft.board.plan
    count, one, other = count_passages(weights.table, plan, train, rival), weights.trains[train], weights.trains[rival]
    if max(one.start, other.start) < min(one.end, other.end):
        for part in day.spanned[day.spans_of[plan.platform[rival]] : day.spans_of[plan.platform[rival] + 1]]:
            count += spans(day, plan.platform[train], part)
    if day.crosses_platforms:
        count += count_crossings(day, plan, train, rival) + count_crossings(day, plan, rival, train)
    return count


@kernel
def _add_clashes(weights: PairWeights, train: int, change: int) -> None:
    state = weights.trains[train]
    if state.clashes == 0:
        weights.clashing[weights.clashers], state.place = train, weights.clashers
        weights.clashers += 1
    state.clashes += change
    if state.clashes == 0:
        weights.clashers -= 1
        last = weights.clashing[state.place] = weights.clashing[weights.clashers]
        weights.trains[last].place = state.place


@kernel
def weight_of(weights: PairWeights, pair: int) -> int:
    if weights.draft.first <= weights.table.pairs[pair].rival < weights.draft.stop:
        return int(LEAST_WEIGHT * UNITS_PER_WAIT) + weights.extra[pair]
    return BARRED


@kernel
def paid_by(weights: PairWeights, train: int) -> int:
    paid, pairs_of = 0, weights.table.pairs_of
    for pair in range(pairs_of[train], pairs_of[train + 1] if weights.trains[train].clashes else 0):
        if weights.counts[pair]:
            paid += weights.counts[pair] * weight_of(weights, pair)
    return paid


@kernel
def raise_weights(weights: PairWeights, train: int) -> None:
    table = weights.table
    for pair in range(table.pairs_of[train], table.pairs_of[train + 1] if weights.trains[train].clashes else 0):
        if weights.counts[pair]:
            extra = min(BARRED // 8, int(weights.extra[pair] * (1 + GROWTH) + RISE * UNITS_PER_WAIT))
            weights.extra[pair] = weights.extra[table.pairs[pair].back] = extra


@kernel
def relax(weights: PairWeights, kept: float) -> None:
    """Let the weights of the draft's pairs sink to this share."""
    extra = weights.extra[weights.table.pairs_of[weights.draft.first] : weights.table.pairs_of[weights.draft.stop]]
    for pair in range(len(extra)):
        extra[pair] = int(kept * extra[pair])
