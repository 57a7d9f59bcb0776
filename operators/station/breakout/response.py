"""A train's best response: its cheapest spot, at the weights of the clashes that each would have.

Every rival marks up the passages and times that clash with it. Then, for each platform, the spot is a shortest path
through the movements' times.
"""

from typing import Self

import numpy as np

from ....evaluators.station.assignment import copy_train
from ....evaluators.station.board import window_of
from ....evaluators.station.day import NONE
from ....evaluators.station.score import change_of
from ....jit import IntArray, Records, Struct, below, kernel, records
from ....model.limits import FOREVER
from ..targets import is_sound
from .clashes import LANES, padded
from .weights import BARRED, UNITS_PER_WAIT, PairWeights, weight_of

#: A movement is tried at so many times before it is due and so many after, and about so many to a run.
REACH, TIMES_PER_RUN = 128, 16
#: In waits: the most that is added at random to a passage, and to a platform.
PASSAGE_NOISE, PLATFORM_NOISE = 0.02, 0.02
NOISES = 1024
NEVER = 1 << 40

#: A movement may go at `count` times from `time` on, a grain apart. Its gate has `width` passages from `first` on.
#: It is due at the time numbered `due`, and pays `per_grain` for each after that. On the platform in hand, only
#: the first `hopeful` can beat the price.
WINDOW = np.dtype(
    [(name, "i8") for name in ("time", "count", "gate", "first", "width", "due", "hopeful")] + [("per_grain", "f8")]
)
#: A train that is near enough to clash, and what a clash with it weighs.
RIVAL = np.dtype([("train", "i4"), ("weight", "i4")])


class Response(Struct):
    weights: PairWeights
    #: The seconds between two times that are tried, and the units for one of the placer's prices.
    grain: int
    rate: float = 1.0
    #: No passage holds anything outside these times from its movement's.
    opens: int
    closes: int
    #: The train in hand, and the price to beat. The spot that has it is the placer's.
    train: int = 0
    price: int = 0
    windows: Records
    #: By movement, time and passage of its gate.
    marks: IntArray
    #: By platform, and by the last movement's time: how much more a stay costs that ends then than one a grain sooner.
    stays: IntArray
    #: By platform: what any stay there costs at least.
    floors: IntArray
    rivals: Records
    rival_count: int = 0
    #: By movement and time, on one platform: the least for the train up to there, and how that is reached.
    costs: IntArray
    previous: IntArray
    noises: IntArray

    @classmethod
    def of(cls, weights: PairWeights, run: float) -> Self:
        day = weights.draft.day
        movements, times = int((day.trains.stop - day.trains.first).max()), 2 * REACH + 1
        width = int((day.ways[:, -1] - day.ways[:, 0]).max()) + LANES
        costs, previous = np.zeros((2, movements, times), np.int64)
        noises = np.random.default_rng(0).integers(
            int(PASSAGE_NOISE * UNITS_PER_WAIT), size=NOISES + width, dtype=np.int32
        )
        return cls(
            weights=weights,
            grain=day.step * max(1, round(run / TIMES_PER_RUN / day.step)),
            opens=day.passages.opens.min(initial=0),
            closes=day.passages.closes.max(initial=0),
            windows=records(WINDOW, movements),
            marks=np.zeros((movements, times, width), np.int32),
            stays=np.zeros((len(day.neighbours), times), np.int64),
            floors=np.zeros(len(day.neighbours), np.int64),
            rivals=records(RIVAL, int(np.diff(weights.table.pairs_of).max())),
            costs=costs,
            previous=previous,
            noises=noises,
        )


@kernel
def respond(response: Response, train: int) -> None:
    """Look for a spot that costs a train less than `response.price`."""
    draft = response.weights.draft
    day, record, response.train = draft.day, draft.day.trains[train], train
    opens, closes = -FOREVER if record.stood else FOREVER, FOREVER if record.stays else -FOREVER
    for k in range(record.stop - record.first):
        if response.price <= 0 or not _open_window(response, record.first + k, k):
            return
        window = response.windows[k]
        opens, closes = min(opens, window.time), max(closes, window.time + window.count * response.grain)
    for platform in range(len(response.stays)):
        response.floors[platform] = 0
        for slot in range(response.windows[record.stop - record.first - 1].count):
            response.stays[platform, slot] = 0
    opens, closes = opens + response.opens, closes + max(response.closes, record.release)
    for closure in day.closures:
        if closure.start < closes and opens < closure.end:
            _mark_hold(response, closure.resource, closure.start, closure.end, BARRED)
    _list_rivals(response, opens, closes)
    for k in range(record.stop - record.first):
        _mark_passages(response, k)
    _mark_platforms(response)
    if day.crosses_platforms:
        _mark_crossings(response)
    for platform in day.options[record.first_option : record.stop_option]:
        if response.floors[platform] < response.price:
            _try_platform(response, platform)


@kernel
def _open_window(response: Response, movement: int, k: int) -> bool:
    """Set out a movement's times, as far as its delay alone stays under the price, each marked with that delay."""
    draft, window, grain = response.weights.draft, response.windows[k], response.grain
    record, placer, ways = draft.day.movements[movement], draft.placer, draft.day.ways
    earliest, latest = window_of(draft.board, movement)
    per_grain = response.rate * placer.prices.delay * record.weight * grain
    first, last = -min(REACH, (record.due - earliest) // grain), min(REACH, (latest - record.due) // grain)
    if per_grain * last > response.price:
        last = int(response.price / per_grain)
    window.time, window.count = record.due + first * grain, last - first + 1
    window.due, window.per_grain = -first, per_grain
    window.gate, window.first = record.gate, ways[record.gate, 0]
    window.width = ways[record.gate, -1] - window.first
    noises = response.noises[below(placer.rng, NOISES) :]
    for slot in range(window.count):
        marks, lateness = response.marks[k, slot], np.int32(per_grain * (first + slot))
        for passage in range(padded(window.width)):
            marks[passage] = lateness + noises[passage]
    earlier = placer.baseline.plan
    slot = (earlier.time[movement] - window.time) // grain
    if earlier.passage[movement] != NONE and 0 <= slot < window.count:
        response.marks[k, slot, earlier.passage[movement] - window.first] -= _staying_put(response)
    return window.count > 0


@kernel
def _staying_put(response: Response) -> int:
    """What each movement is let off for running as in an earlier plan."""
    draft, record = response.weights.draft, response.weights.draft.day.trains[response.train]
    if draft.placer.baseline.plan.passage[record.first] == NONE:
        return 0
    return int(response.rate * draft.placer.prices.moved) // (record.stop - record.first)


@kernel
def _list_rivals(response: Response, opens: int, closes: int) -> None:
    weights, rivals, count = response.weights, response.rivals, 0
    pairs, pairs_of, trains = weights.table.pairs, weights.table.pairs_of, weights.trains
    for pair in range(pairs_of[response.train], pairs_of[response.train + 1]):
        state = trains[pairs[pair].rival]
        if state.opens < closes and opens < state.closes:
            rivals[count].train, rivals[count].weight = pairs[pair].rival, weight_of(weights, pair)
            count += 1
    response.rival_count = count


@kernel
def _mark_passages(response: Response, k: int) -> None:
    """Mark the passages and times of a movement that clash with the rivals' movements."""
    table, plan, window = response.weights.table, response.weights.draft.board.plan, response.windows[k]
    trains, times, passages, blocks, gate = table.day.trains, plan.time, plan.passage, table.blocks, window.gate
    first, last, reach = window.time, window.time + (window.count - 1) * response.grain, table.reach
    for rival in response.rivals[: response.rival_count]:
        for movement in range(trains[rival.train].first, trains[rival.train].stop):
            time = times[movement]
            if first - reach < time < last + reach:
                block = blocks[passages[movement], gate]
                if first - time < block.before and block.after < last - time:
                    _mark_block(response, k, block, time, rival.weight)


@kernel
def _mark_block(response: Response, k: int, block: Records, time: int, weight: int) -> None:
    table, window, mark = response.weights.table, response.windows[k], np.int32(weight)
    after, before, width = table.after[block.row :], table.before[block.row :], padded(window.width)
    slot = _slots_until(response, k, time + block.after)
    lag = window.time + slot * response.grain - time
    while slot < window.count and lag < block.before:
        marks, short_lag = response.marks[k, slot], np.int16(lag)
        for index in range(width):
            marks[index] += mark if (after[index] < short_lag) & (short_lag < before[index]) else np.int32(0)
        slot, lag = slot + 1, lag + response.grain


@kernel
def _mark_platforms(response: Response) -> None:
    """Mark the stays that clash with the rivals' stays. Most do so whatever their times, or not at all."""
    day, states, platforms = (
        response.weights.draft.day,
        response.weights.trains,
        response.weights.draft.board.plan.platform,
    )
    record, floors, stays = day.trains[response.train], response.floors, response.stays
    arrival, departure = response.windows[0], response.windows[record.stop - record.first - 1]
    taken_by = -FOREVER if record.stood else arrival.time + (arrival.count - 1) * response.grain
    held_until = FOREVER if record.stays else departure.time + record.release
    is_plain = len(day.spanned) == len(floors)
    for rival in response.rivals[: response.rival_count]:
        state, platform = states[rival.train], platforms[rival.train]
        if is_plain and state.start < held_until and taken_by < state.end:
            floors[platform] += rival.weight
            stays[platform, 0] += rival.weight
        elif state.start < state.end:
            for part in day.spanned[day.spans_of[platform] : day.spans_of[platform + 1]]:
                _mark_stays(response, part, state.start, state.end, rival.weight)


@kernel
def _mark_crossings(response: Response) -> None:
    """Where routes cross platforms: the rivals' stays against this train's routes, and the other way round."""
    day, plan = response.weights.draft.day, response.weights.draft.board.plan
    for rival in response.rivals[: response.rival_count]:
        state, platform = response.weights.trains[rival.train], plan.platform[rival.train]
        for part in range(day.spans_of[platform], day.spans_of[platform + 1] if state.start < state.end else 0):
            _mark_locks(response, day.spanned[part], state.start, state.end, rival.weight)
        for movement in range(day.trains[rival.train].first, day.trains[rival.train].stop):
            passage, time = day.passages[plan.passage[movement]], plan.time[movement]
            for lock in day.locks[passage.first : passage.stop]:
                if lock.resource >= len(day.neighbours):
                    break
                _mark_stays(response, lock.resource, time + lock.start, time + lock.end, rival.weight)


@kernel
def _slots_until(response: Response, k: int, time: int) -> int:
    """How many of a movement's times are no later than this."""
    window = response.windows[k]
    if time < window.time:
        return 0
    if time >= window.time + (window.count - 1) * response.grain:
        return window.count
    return int(np.uint32(time - window.time) // np.uint32(response.grain)) + 1  # 32 bits divide faster


@kernel
def _mark_hold(response: Response, resource: int, start: int, end: int, weight: int) -> None:
    _mark_locks(response, resource, start, end, weight)
    if resource < len(response.stays):
        _mark_stays(response, resource, start, end, weight)


@kernel
def _mark_locks(response: Response, resource: int, start: int, end: int, weight: int) -> None:
    """Mark the passages that lock a resource while it is held over `start:end`."""
    table, record = response.weights.table, response.weights.draft.day.trains[response.train]
    for k in range(record.stop - record.first):
        window = response.windows[k]
        for use in table.uses[table.uses_of[resource, window.gate] : table.uses_of[resource, window.gate + 1]]:
            for slot in range(
                _slots_until(response, k, start - use.end), _slots_until(response, k, end - use.start - 1)
            ):
                response.marks[k, slot, use.passage - window.first] += weight


@kernel
def _mark_stays(response: Response, part: int, start: int, end: int, weight: int) -> None:
    """Charge every stay on a platform that ends after a hold starts, and refund those that begin after it ends."""
    day, table, window = response.weights.draft.day, response.weights.table, response.windows[0]
    record = day.trains[response.train]
    last = record.stop - record.first - 1
    charged = 0 if record.stays else _slots_until(response, last, start - record.release)
    if charged == response.windows[last].count or (not record.stood and window.time + response.opens >= end):
        return
    for platform in table.coverers[table.coverers_of[part] : table.coverers_of[part + 1]]:
        response.stays[platform, charged] += weight
        if not record.stood and window.time + window.count * response.grain > end:
            for passage in range(day.ways[window.gate, platform], day.ways[window.gate, platform + 1]):
                for slot in range(_slots_until(response, 0, end + day.passages[passage].lead - 1), window.count):
                    response.marks[0, slot, passage - window.first] -= weight


@kernel
def _try_platform(response: Response, platform: int) -> None:
    draft, train = response.weights.draft, response.train
    placer, record = draft.placer, draft.day.trains[train]
    count, stays = record.stop - record.first, response.stays[platform]
    per_change = placer.prices.changes + placer.prices.delay * placer.baseline.change_cost
    start = stays[0] + below(placer.rng, int(PLATFORM_NOISE * UNITS_PER_WAIT))
    start += int(response.rate * per_change * change_of(draft.day, placer.baseline, train, platform))
    # Less what the later movements can still be let off, each partial cost is a floor.
    rebate = _staying_put(response)
    least = start - stays[0] + response.floors[platform] + count * rebate
    for k in range(count):
        window = response.windows[k]
        room, window.hopeful = response.price + (count - k) * rebate - least, window.count
        if window.per_grain * (window.count - window.due) > max(0, room):
            window.hopeful = min(window.count, window.due + int(room / window.per_grain) + 1)
        least = _chain(response, record.first + k, k, platform, start + count * rebate)
        if least >= response.price + (count - 1 - k) * rebate:
            return
    cheapest, chosen, stay = response.price, NONE, -stays[0]
    for slot in range(response.windows[count - 1].hopeful):
        stay += stays[slot]
        if response.costs[count - 1, slot] + stay < cheapest:
            cheapest, chosen = response.costs[count - 1, slot] + stay, slot
    if chosen != NONE:
        placer.trial.platform[train] = platform
        for k in range(count - 1, -1, -1):
            placer.trial.passage[record.first + k] = _cheapest_passage(response, k, chosen, platform)
            placer.trial.time[record.first + k] = response.windows[k].time + chosen * response.grain
            chosen = response.previous[k, chosen]
        if is_sound(draft.day, placer.trial, train):
            response.price = cheapest
            copy_train(draft.day, placer.trial, placer.spot, train)


@kernel
def _cheapest_passage(response: Response, k: int, slot: int, platform: int) -> int:
    window, marks, ways = response.windows[k], response.marks[k, slot], response.weights.draft.day.ways
    best = ways[window.gate, platform]
    for passage in range(best + 1, ways[window.gate, platform + 1]):
        if marks[passage - window.first] < marks[best - window.first]:
            best = passage
    return best


@kernel
def _chain(response: Response, movement: int, k: int, platform: int, start: int) -> int:
    """Price each time of a movement: its cheapest passage, after the cheapest time of the one before that gaps allow.

    Returns the least.
    """
    day, window, grain = response.weights.draft.day, response.windows[k], response.grain
    record, costs, before = day.movements[movement], response.costs[k], response.costs[k - 1]
    first, stop = day.ways[window.gate, platform] - window.first, day.ways[window.gate, platform + 1] - window.first
    lag, choices = window.time - response.windows[k - 1].time, response.windows[k - 1].hopeful if k else 0
    least, cheapest, chosen, seen = NEVER, NEVER if k else start, 0, 0
    for slot in range(window.hopeful):
        if k and lag + (slot - chosen) * grain > record.max_gap:
            cheapest, seen = NEVER, chosen
            while lag + (slot - seen) * grain > record.max_gap:
                seen += 1
        while seen < choices and lag + (slot - seen) * grain >= record.min_gap:
            if before[seen] <= cheapest:
                cheapest, chosen = before[seen], seen
            seen += 1
        marks, mark = response.marks[k, slot], NEVER
        for passage in range(first, stop):
            mark = min(mark, marks[np.uint32(passage)])
        costs[slot], response.previous[k, slot] = cheapest + mark, chosen
        least = min(least, costs[slot])
    return least
