"""A plan as numbers, and what each train holds under it."""

from collections.abc import Iterable, Iterator
from itertools import chain, compress, repeat
from typing import Any, NamedTuple, Self

import numpy as np

from ...jit import IntArray, Records, Struct, kernel
from ...model.limits import FOREVER
from ...model.station.plan import Visit
from .day import NONE, Day, Packed


class Assignment(Struct):
    """A platform for each train, `NONE` where it does not run, and a passage and a time for each movement."""

    platform: IntArray
    passage: IntArray
    time: IntArray

    @classmethod
    def empty(cls, day: Day) -> Self:
        platform, passage = (np.full(len(rows), NONE, np.int32) for rows in (day.trains, day.movements))
        return cls(platform=platform, passage=passage, time=day.movements.due.copy())

    def copy(self) -> Self:
        return type(self)(platform=self.platform.copy(), passage=self.passage.copy(), time=self.time.copy())

    def overwrite(self, source: "Assignment") -> None:
        self.platform[:], self.passage[:], self.time[:] = source.platform, source.passage, source.time


class Choice(NamedTuple):
    """What a search chooses of a visit. It is much quicker to make."""

    train: str
    platform: str | None = None
    routes: tuple[str, ...] = ()
    times: tuple[int, ...] = ()


def assignment_of(packed: Packed, visits: Iterable[Visit | Choice]) -> Assignment:
    """These visits as numbers. One that names a train, a platform or a route that it cannot have is left out.

    It goes by columns, since a large front has a million movements.
    """
    plan, trains, given = Assignment.empty(packed.day), packed.day.trains, list(visits)
    numbers = _integers([packed.train_numbers.get(visit.train, NONE) for visit in given])
    platforms = _integers([packed.platform_numbers.get(visit.platform, NONE) for visit in given])
    counts = _integers([len(visit.routes) for visit in given])
    known = (numbers != NONE) & (platforms != NONE)
    known[known] = counts[known] == (trains.stop - trains.first)[numbers[known]]
    given, numbers, counts = list(compress(given, known.tolist())), numbers[known], counts[known]
    owners = np.repeat(np.arange(len(given)), counts)
    movements = np.arange(len(owners)) + (trains.stop[numbers] - np.cumsum(counts))[owners]
    routes = chain.from_iterable([visit.routes for visit in given])
    passages = _integers(map(dict.get, packed.passages_by_route[movements].tolist(), routes, repeat(NONE)))
    times = _integers(chain.from_iterable([visit.times for visit in given]))
    routed = np.bincount(owners[passages == NONE], minlength=len(given)) == 0
    plan.platform[numbers[routed]], taken = platforms[known][routed], routed[owners]
    plan.passage[movements[taken]], plan.time[movements[taken]] = passages[taken], times[taken]
    return plan


def _integers(values: Iterable[Any]) -> IntArray:
    return np.fromiter(values, np.int64)


def choices_of(packed: Packed, plan: Assignment) -> Iterator[tuple[str, str | None, tuple[str, ...], tuple[int, ...]]]:
    """Each train's name, platform, routes and times, in the order of the day's file."""
    routes, times = tuple(packed.route_names[plan.passage].tolist()), tuple(plan.time.tolist())
    names = packed.resources
    for (train, movements), platform in zip(packed.listing, plan.platform[packed.file_order].tolist(), strict=True):
        yield (
            (train, None, (), ()) if platform == NONE else (train, names[platform], routes[movements], times[movements])
        )


@kernel
def copy_train(day: Day, source: Assignment, target: Assignment, train: int) -> None:
    target.platform[train] = source.platform[train]
    for movement in range(day.trains[train].first, day.trains[train].stop):
        target.passage[movement] = source.passage[movement]
        target.time[movement] = source.time[movement]


@kernel
def runs_alike(day: Day, one: Assignment, other: Assignment, train: int) -> bool:
    if one.platform[train] != other.platform[train]:
        return False
    if one.platform[train] != NONE:
        for movement in range(day.trains[train].first, day.trains[train].stop):
            if one.passage[movement] != other.passage[movement] or one.time[movement] != other.time[movement]:
                return False
    return True


@kernel
def stay_of(day: Day, plan: Assignment, train: int) -> tuple[int, int]:
    """From when until when a train holds its platform."""
    record = day.trains[train]
    start = -FOREVER if record.stood else FOREVER
    for movement in range(record.first, record.stop):
        start = min(start, plan.time[movement] - day.passages[plan.passage[movement]].lead)
    return start, end_of_stay(day, plan, train)


@kernel
def end_of_stay(day: Day, plan: Assignment, train: int) -> int:
    """When a train frees its platform, whatever its routes."""
    record = day.trains[train]
    return FOREVER if record.stays else plan.time[record.stop - 1] + record.release


@kernel
def list_holds(day: Day, plan: Assignment, train: int, holds: Records) -> int:
    """Write what a running train holds, its platforms first, and return how many. A lock on those joins its stay."""
    start, end = stay_of(day, plan, train)
    first, stop = day.spans_of[plan.platform[train]], day.spans_of[plan.platform[train] + 1]
    count = platforms = stop - first if start < end else 0
    for index in range(platforms):
        hold = holds[index]
        hold.resource, hold.start, hold.end = day.spanned[first + index], start, end
    for movement in range(day.trains[train].first, day.trains[train].stop):
        passage, time = day.passages[plan.passage[movement]], plan.time[movement]
        for index in range(passage.first, passage.stop):
            lock = day.locks[index]
            hold = holds[count]
            hold.resource, hold.start, hold.end = lock.resource, time + lock.start, time + lock.end
            count += not (lock.resource < len(day.neighbours) and _joins(holds, platforms, count))
    return count


@kernel
def _joins(holds: Records, platforms: int, lock: int) -> bool:
    """Widen the stay that a lock overlaps, if there is one."""
    hold = holds[lock]
    for index in range(platforms):
        stay = holds[index]
        if stay.resource == hold.resource and hold.start < stay.end and stay.start < hold.end:
            stay.start, stay.end = min(stay.start, hold.start), max(stay.end, hold.end)
            return True
    return False


@kernel
def own_clash(day: Day, plan: Assignment, movement: int, first: int, stop: int, direction: int) -> int:
    """How far a movement must shift, later (1) or earlier (−1), to clear a lock of the movements `first:stop`."""
    passage, time = day.passages[plan.passage[movement]], plan.time[movement]
    for other in range(first, stop):
        theirs, lag = day.passages[plan.passage[other]], plan.time[other] - time
        if other == movement or lag + theirs.closes <= passage.opens or passage.closes <= lag + theirs.opens:
            continue
        for i in range(passage.first, passage.stop):
            for j in range(theirs.first, theirs.stop):
                lock, rival = day.locks[i], day.locks[j]
                if lock.resource == rival.resource and lock.start < lag + rival.end and lag + rival.start < lock.end:
                    return lag + rival.end - lock.start if direction > 0 else lock.end - lag - rival.start
    return 0
