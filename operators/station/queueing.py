"""The walk for queues: change the order of movements, and let every later one follow.

Where trains wait behind each other for long, one train's gain is worth nothing unless the whole queue moves
up. So this walk keeps a list of movements, and times them all anew, each after those before it in the list.
"""

import math
from typing import Self

import numpy as np

from ...evaluators.station.assignment import Assignment, copy_train, stay_of
from ...evaluators.station.board import BEYOND, is_vacant, lift, seek, window_of
from ...evaluators.station.day import NONE
from ...evaluators.station.score import TOLERANCE
from ...jit import BoolArray, IntArray, Struct, below, kernel, uniform
from ..protocol import Walk
from .draft import Draft

#: The share of the moves that send a train to another platform.
REPLATFORMING = 0.25
#: A movement goes up to so many places along the list, and with this chance the rest of its train does too.
FARTHEST, WHOLE_TRAIN = 8, 0.6
#: With this chance, up to so many of the movements after the changed one may choose their platform anew.
CHOOSING, MOST_CHOOSERS = 0.3, 10
#: A time that no movement gets: it has to wait for one further down the list.
BLOCKED = BEYOND
#: How often the list is timed again after holding back a train that may not stand so long.
RETIMINGS = 6


class Lineup(Struct):
    """The draft's running movements in order, and the plan that they give."""

    order: IntArray
    plan: Assignment

    @classmethod
    def of(cls, draft: Draft) -> Self:
        return cls(order=np.zeros(len(draft.day.movements), np.int64), plan=Assignment.empty(draft.day))


class QueueWalk(Walk):
    """Only the trains outside the draft are on the board. The cost is the draft's delay."""

    draft: Draft
    length: int = 0
    focus: int = 0
    current: Lineup
    trial: Lineup
    cost_before: float = math.inf
    #: For each movement: its window among the trains on the board, and a floor that a later movement has raised.
    earliest: IntArray
    latest: IntArray
    floor: IntArray
    is_timed: BoolArray
    waiting: IntArray
    #: For each resource, when it is next free, and for a platform who stands there.
    free_from: IntArray
    occupant: IntArray

    @classmethod
    def of(cls, draft: Draft) -> Self:
        earliest, latest, floor, waiting = np.zeros((4, len(draft.day.movements)), np.int64)
        free_from, occupant = np.zeros((2, len(draft.day.capacity)), np.int64)
        return cls(
            rng=draft.placer.rng,
            draft=draft,
            current=Lineup.of(draft),
            trial=Lineup.of(draft),
            earliest=earliest,
            latest=latest,
            floor=floor,
            is_timed=np.ones(len(draft.day.movements), np.bool_),
            waiting=waiting,
            free_from=free_from,
            occupant=occupant,
        )

    def line_up(self) -> None:
        """Begin on the draft that was just opened."""
        self.current.plan.overwrite(self.draft.board.plan)
        self.trial.plan.overwrite(self.draft.board.plan)
        self.is_timed[:] = True
        _line_up(self)

    @kernel
    def aim(self) -> None:
        self.focus = below(self.rng, self.length)

    @kernel
    def propose(self, limit: float) -> bool:
        movement, day = self.current.order[self.focus], self.draft.day
        train = day.movements[movement].train
        record, place, platform = day.trains[train], self.focus, self.current.plan.platform[train]
        self.dropped[0] = _attribute(movement, place, platform)
        _copy(self, self.current, self.trial)
        if uniform(self.rng) < REPLATFORMING and not record.stood:
            platform = day.options[record.first_option + below(self.rng, record.stop_option - record.first_option)]
        if platform == self.trial.plan.platform[train] or uniform(self.rng) < 0.5:
            place = _shift(self, place)
        self.trial.plan.platform[train] = platform
        self.taken[0] = _attribute(movement, place, platform)
        choosing = below(self.rng, MOST_CHOOSERS) if uniform(self.rng) < CHOOSING else 0
        cost = _time_all(self, limit, max(place, self.focus) + 1, choosing)
        if cost == math.inf:
            return False
        self.cost = cost
        return True

    @kernel
    def keep(self) -> None:
        draft = self.draft
        _copy(self, self.trial, self.current)
        _sort_by_start(self)
        self.cost_before = self.cost
        if self.cost < draft.best_score.delay - TOLERANCE:
            draft.best_score.delay = self.cost
            self.settled = self.cost < TOLERANCE
            for train in range(draft.first, draft.stop):
                copy_train(draft.day, self.current.plan, draft.best, train)

    @kernel
    def undo(self) -> None:
        self.cost = self.cost_before


@kernel
def _attribute(movement: int, place: int, platform: int) -> int:
    return (int(movement) * 1021 + int(place)) * 31 + int(platform)


@kernel
def _line_up(walk: QueueWalk) -> None:
    draft, plan = walk.draft, walk.current.plan
    walk.length = 0
    for train in range(draft.first, draft.stop):
        lift(draft.board, train)
    for movement in range(draft.day.trains[draft.first].first, draft.day.trains[draft.stop - 1].stop):
        record = draft.day.movements[movement]
        if plan.platform[record.train] != NONE:
            earliest, walk.latest[movement] = window_of(draft.board, movement)
            walk.earliest[movement] = max(earliest, min(record.due, plan.time[movement]))
            walk.current.order[walk.length] = movement
            walk.length += 1
    _sort_by_start(walk)
    _copy(walk, walk.current, walk.trial)
    walk.cost = walk.cost_before = _time_all(walk, math.inf, 0, 0)
    walk.settled = walk.length == 0 or walk.cost == math.inf


@kernel
def _copy(walk: QueueWalk, source: Lineup, target: Lineup) -> None:
    for place in range(walk.length):
        movement = target.order[place] = source.order[place]
        train = walk.draft.day.movements[movement].train
        target.plan.platform[train] = source.plan.platform[train]
        target.plan.passage[movement], target.plan.time[movement] = (
            source.plan.passage[movement],
            source.plan.time[movement],
        )


@kernel
def _sort_by_start(walk: QueueWalk) -> None:
    """Keep neighbours in the list neighbours in time. An insertion sort, as the list is nearly sorted."""
    order, plan, passages = walk.current.order, walk.current.plan, walk.draft.day.passages
    for last in range(1, walk.length):
        movement, place = order[last], last
        start = plan.time[movement] - passages[plan.passage[movement]].lead
        while place and plan.time[order[place - 1]] - passages[plan.passage[order[place - 1]]].lead > start:
            order[place] = order[place - 1]
            place -= 1
        order[place] = movement


@kernel
def _shift(walk: QueueWalk, place: int) -> int:
    """Move a movement up or down the trial's list, perhaps with the rest of its train. Returns its new place."""
    order, movements = walk.trial.order, walk.draft.day.movements
    distance = 1 + int(FARTHEST * uniform(walk.rng) ** 2)
    heading = 1 if uniform(walk.rng) < 0.5 else -1
    chosen, whole_train = order[place], uniform(walk.rng) < WHOLE_TRAIN
    for index in range(walk.length):
        source = walk.length - 1 - index if heading > 0 else index
        movement = order[source]
        if movement == chosen or (whole_train and movements[movement].train == movements[chosen].train):
            target = min(max(source + heading * distance, 0), walk.length - 1)
            for between in range(source, target, heading):
                order[between] = order[between + heading]
            order[target] = movement
    return min(max(place + heading * distance, 0), walk.length - 1)


@kernel
def _time_all(walk: QueueWalk, limit: float, choose_from: int, choosing: int) -> float:
    """Time the trial and return its delay, or infinity. So many arrivals may choose any platform."""
    order, times, movements = walk.trial.order, walk.trial.plan.time, walk.draft.day.movements
    for place in range(walk.length):
        walk.floor[order[place]] = walk.earliest[order[place]]
    for _ in range(RETIMINGS):
        cost, stood_too_long = _pass(walk, limit, choose_from, choosing), False
        if cost == math.inf:
            break
        for place in range(walk.length):
            movement = order[place]
            if movement and times[movement] - times[movement - 1] > movements[movement].max_gap:
                walk.floor[movement - 1], stood_too_long = times[movement] - movements[movement].max_gap, True
        if not stood_too_long:
            return cost
    return math.inf


@kernel
def _pass(walk: QueueWalk, limit: float, choose_from: int, choosing: int) -> float:
    """One pass down the list. A movement that cannot go yet waits, and the list takes the order in which they went."""
    day, order, waiting = walk.draft.day, walk.trial.order, walk.waiting
    _clear(walk)
    cost, timed, queued = 0.0, 0, 0
    for place in range(walk.length):
        waiting[queued] = order[place]
        index = queued
        queued += 1
        while index < queued:
            movement = waiting[index]
            if not _choose(walk, movement, choose_from <= timed < choose_from + choosing):
                index += 1
                continue
            time = walk.trial.plan.time[movement]
            cost += day.movements[movement].weight * (time - day.movements[movement].due)
            if cost > limit or time > walk.latest[movement] or not _book(walk, movement):
                return math.inf
            order[timed] = movement
            timed, queued = timed + 1, queued - 1
            for later in range(index, queued):
                waiting[later] = waiting[later + 1]
            index = 0
    return math.inf if queued else cost


@kernel
def _clear(walk: QueueWalk) -> None:
    day = walk.draft.day
    for resource in range(len(walk.free_from)):
        walk.free_from[resource], walk.occupant[resource] = -BEYOND, NONE
    for place in range(walk.length):
        movement = walk.trial.order[place]
        walk.is_timed[movement] = False
        train = day.movements[movement].train
        if day.trains[train].stood:
            _occupy(walk, walk.trial.plan.platform[train], train, -BEYOND)


@kernel
def _occupy(walk: QueueWalk, platform: int, train: int, until: int) -> None:
    """Say who stands at a platform and those that it covers, and that they are not free before this time."""
    day = walk.draft.day
    for part in day.spanned[day.spans_of[platform] : day.spans_of[platform + 1]]:
        walk.occupant[part], walk.free_from[part] = train, max(until, walk.free_from[part])


@kernel
def _choose(walk: QueueWalk, movement: int, any_platform: bool) -> bool:
    """Give a movement its earliest time, if it is its turn. A train whose platform is taken goes to another."""
    day, plan = walk.draft.day, walk.trial.plan
    record = day.movements[movement]
    train, earliest = day.trains[record.train], walk.floor[movement]
    if movement > train.first:
        if not walk.is_timed[movement - 1]:
            return False
        earliest = max(earliest, plan.time[movement - 1] + record.min_gap)
    ahead = record.ahead
    while ahead != NONE and plan.platform[day.movements[ahead].train] == NONE:
        ahead = day.movements[ahead].ahead
    if ahead != NONE:
        if not walk.is_timed[ahead]:
            return False
        earliest = max(earliest, plan.time[ahead])
    plan.time[movement] = BLOCKED
    _try_platform(walk, movement, plan.platform[record.train], earliest)
    if movement == train.first and not train.stood and (any_platform or plan.time[movement] == BLOCKED):
        for option in range(train.first_option, train.stop_option):
            _try_platform(walk, movement, day.options[option], earliest)
    return plan.time[movement] != BLOCKED


@kernel
def _try_platform(walk: QueueWalk, movement: int, platform: int, earliest: int) -> None:
    day, plan = walk.draft.day, walk.trial.plan
    record = day.movements[movement]
    vacated = -BEYOND
    for part in day.spanned[day.spans_of[platform] : day.spans_of[platform + 1]]:
        if walk.occupant[part] != NONE and walk.occupant[part] != record.train:
            return
        vacated = max(vacated, walk.free_from[part])
    for passage in range(day.ways[record.gate, platform], day.ways[record.gate, platform + 1]):
        time = max(earliest, vacated + day.passages[passage].lead) if record.arrival else earliest
        time = _first_free(walk, movement, passage, time)
        if time < plan.time[movement]:
            plan.platform[record.train], plan.passage[movement], plan.time[movement] = platform, passage, time


@kernel
def _first_free(walk: QueueWalk, movement: int, passage: int, time: int) -> int:
    """The first time from this one on that a passage is free of the list so far and of the board."""
    day, board, record = walk.draft.day, walk.draft.board, walk.draft.day.movements[movement]
    first, stop = day.passages[passage].first, day.passages[passage].stop
    for index in range(first, stop):
        lock = day.locks[index]
        if walk.occupant[lock.resource] != NONE and walk.occupant[lock.resource] != record.train:
            return BLOCKED
        time = max(time, walk.free_from[lock.resource] - lock.start)
    index = first
    time += (record.due - time) % day.step if day.step > 1 else 0
    while index < stop and time <= record.latest:
        lock = day.locks[index]
        index += 1
        if board.tail[lock.resource] > board.head[lock.resource] + 1:
            span = board.spans[seek(board, lock.resource, time + lock.start)]
            if span.start < time + lock.end:
                time, index = span.end - lock.start, first
                time += (record.due - time) % day.step
    return time


@kernel
def _book(walk: QueueWalk, movement: int) -> bool:
    """Take a timed movement's resources. Says no where the train's whole stay runs into one on the board."""
    day, plan = walk.draft.day, walk.trial.plan
    train, passage = day.movements[movement].train, day.passages[plan.passage[movement]]
    platform = plan.platform[train]
    walk.is_timed[movement] = True
    _occupy(walk, platform, train, -BEYOND)
    for index in range(passage.first, passage.stop):
        walk.free_from[day.locks[index].resource] = plan.time[movement] + day.locks[index].end
    if movement + 1 < day.trains[train].stop:
        return True
    start, end = stay_of(day, plan, train)
    _occupy(walk, platform, train if day.trains[train].stays else NONE, end)
    return is_vacant(walk.draft.board, platform, start, end, train)
