"""Edits by hand. Each gives a new problem or plan, and leaves the old one as it is.

An edited plan may have conflicts. It states no objectives and no backups, since the edit may have changed any of them.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from .clock import clock
from .errors import InputError, listing, require_known
from .network.line import Line
from .network.service import Stop
from .report import Conflict
from .station.day import Leeway, Station, Train
from .station.live import as_disrupted
from .station.plan import StationPlan, Visit

BY_HAND = "the planner's choice"


class Edited(NamedTuple):
    """A day and its plan after an edit, and the edit in words."""

    words: str
    station: Station
    plan: StationPlan


def reachable_platforms(station: Station, train: Train) -> list[str]:
    """The platforms that are long enough for a train and have routes for it, whatever it prefers."""
    return station.usable_platforms(replace(train, platforms=tuple(station.platform_by_id)))


def require_reachable(station: Station, train: Train, platform: str) -> None:
    require_known("platform", platform, station.platform_by_id)
    if platform not in (reachable := reachable_platforms(station, train)):
        cause = "no route leads there" if station.platform_by_id[platform].takes(train.length) else "it is too short"
        raise InputError(f"{train.id} cannot use platform {platform}: {cause}. It fits {listing(reachable) or 'none'}")


def move_train(station: Station, plan: StationPlan, visit: Visit) -> Edited:
    """The train runs as in this visit, also if it was cancelled.

    Where the day allows it neither that platform nor those times, the day is changed too, and the words say so.
    """
    require_known("train", visit.train, station.train_by_id)
    assert visit.platform is not None
    train, before = station.train_by_id[visit.train], plan.visit_by_train.get(visit.train, Visit(visit.train))
    _require_past_kept(plan, before, visit)
    words = f"{train.id} {_deed(before, visit)}"
    if visit.platform not in (allowed := station.allowed_platforms(train)):
        train = replace(train, platforms=(visit.platform,) if is_pinned(train) else (*allowed, visit.platform))
    if not _keeps_time(as_disrupted(station, plan), train.id, visit.times):
        train, words = _retimed(train, visit.times), f"{words}, and retimed in the timetable"
    cancelled = tuple(name for name in plan.disruption.cancelled if name != train.id)
    plan = replace(plan, disruption=replace(plan.disruption, cancelled=cancelled))
    return Edited(words, _with_trains(station, [train]), _with_visits(station, plan, [replace(visit, cause=BY_HAND)]))


def cancel_train(station: Station, plan: StationPlan, name: str) -> Edited:
    """No later search runs it again."""
    require_known("train", name, plan.visit_by_train)
    visit = Visit(name, reason=BY_HAND)
    _require_past_kept(plan, plan.visit_by_train[name], visit)
    disruption = replace(plan.disruption, cancelled=tuple(dict.fromkeys((*plan.disruption.cancelled, name))))
    return Edited(f"{name} is cancelled", station, _with_visits(station, replace(plan, disruption=disruption), [visit]))


def is_pinned(train: Train) -> bool:
    return train.platforms is not None and len(train.platforms) == 1


def pin_train(station: Station, plan: StationPlan, name: str) -> Edited:
    """No later search takes the train off the platform that it has."""
    require_known("train", name, plan.visit_by_train)
    if (visit := plan.visit_by_train[name]).platform is None:
        raise InputError(f"{name} is cancelled, so it has no platform to be pinned to")
    pinned = _with_trains(station, [replace(station.train_by_id[name], platforms=(visit.platform,))])
    return Edited(f"{name} is pinned to platform {visit.platform}", pinned, _with_visits(station, plan))


def unpin_train(station: Station, plan: StationPlan, name: str, original: Station) -> Edited:
    """The train may again use what it could in the original day, or any platform if it was pinned there too."""
    train = station.train_by_id[name]
    first = original.train_by_id.get(name, train)
    train = replace(train, platforms=None if is_pinned(first) else first.platforms)
    visit = plan.visit_by_train[name]
    if visit.platform is not None and visit.platform not in (allowed := station.allowed_platforms(train)):
        train = replace(train, platforms=(*allowed, visit.platform))
    return Edited(f"{name} is no longer pinned", _with_trains(station, [train]), _with_visits(station, plan))


def add_train(station: Station, train: Train) -> Station:
    edited = replace(station, trains=(*station.trains, train))
    if not edited.usable_platforms(train):
        raise InputError(f"train {train.id!r}: no platform is long enough for it and has routes for its lines")
    return edited


def add_service(line: Line, name: str, like: str, departure: int) -> Line:
    """A further train that sets off at this time, and runs and stops like another."""
    require_known("train", like, line.train_by_id)
    pattern = line.train_by_id[like]
    shift = departure - pattern.times[0]

    def shifted(stop: Stop) -> Stop:
        arrival, leaving = (None if time is None else time + shift for time in (stop.arrival, stop.departure))
        return replace(stop, arrival=arrival, departure=leaving)

    return replace(line, trains=(*line.trains, replace(pattern, id=name, stops=tuple(map(shifted, pattern.stops)))))


def holding(station: Station, plan: StationPlan, placed: Sequence[str], conflicts: Collection[Conflict]) -> Station:
    """The day for a repair, in which the trains that were placed by hand can only run where and when they are.

    Of two that meet, the one that was placed first gives way. So does one that was put into a closure.
    """
    held: dict[str, Train] = {}
    for name in reversed(placed):
        visit = plan.visit_by_train[name]
        met = (set(conflict.trains) - {name} for conflict in conflicts if name in conflict.trains)
        if visit.platform is not None and all(others and others.isdisjoint(held) for others in met):
            train = station.train_by_id[name]
            movements = (replace(m, leeway=Leeway(t, t)) for m, t in zip(train.movements, visit.times, strict=True))
            held[name] = replace(train, platforms=(visit.platform,), movements=tuple(movements), must_run=True)
    return _with_trains(station, held.values())


def repaired(station: Station, plan: StationPlan, found: StationPlan) -> StationPlan:
    """What a search found for the day of `holding`, as a further edit of the plan."""
    before = plan.visit_by_train
    changed = [visit for visit in found.visits if visit.train not in before or not visit.same_as(before[visit.train])]
    known = tuple(visit for visit in plan.visits if visit.train in station.train_by_id)
    return _with_visits(station, replace(plan, visits=known, rules=found.rules, disruption=found.disruption), changed)


def _deed(before: Visit, after: Visit) -> str:
    times = " to ".join(map(clock, dict.fromkeys((after.times[0], after.times[-1]))))
    if before.cancelled:
        return f"runs at platform {after.platform}, {times}"
    place = f"from platform {before.platform} to {after.platform}" * (before.platform != after.platform)
    time = f"from {clock(before.times[0])} to {clock(after.times[0])}" if before.times else ""
    if before.times[:1] == after.times[:1]:
        time = f"to leave at {clock(after.times[-1])}" * (before.times != after.times)
    return f"is moved {' and '.join(filter(None, [place, time])) or 'to other routes'}"


def _require_past_kept(plan: StationPlan, before: Visit, after: Visit) -> None:
    if not (now := plan.disruption.now):
        return
    past, new_past = ([time for time in visit.times if time < now] for visit in (before, after))
    if past and before.platform != after.platform:
        raise InputError(f"it is {clock(now)}, and {before.train} came to platform {before.platform} before that")
    if past != new_past:
        raise InputError(f"it is {clock(now)}, and what {before.train} does before that cannot be changed")


def _keeps_time(station: Station, name: str, times: Sequence[int]) -> bool:
    train = station.train_by_id[name]
    for movement, time in zip(train.movements, times, strict=True):
        earliest, latest = station.window(movement)
        if not earliest <= time <= latest or (time - movement.time) % station.rules.step:
            return False
    gaps = ((station.gap_bounds(train, k), b - a) for k, (a, b) in enumerate(pairwise(times), start=1))
    return all(least <= gap <= most for (least, most), gap in gaps)


def _retimed(train: Train, times: Sequence[int]) -> Train:
    """The train as timetabled at these times, with any bound on its gaps widened to let it."""
    movements = [replace(train.movements[0], time=times[0])]
    for movement, (before, time) in zip(train.movements[1:], pairwise(times), strict=True):
        least = None if movement.min_gap is None else min(movement.min_gap, time - before)
        most = None if movement.max_gap is None else max(movement.max_gap, time - before)
        movements.append(replace(movement, time=time, min_gap=least, max_gap=most))
    return replace(train, movements=tuple(movements))


def require_in_order(train: Train, times: Sequence[int]) -> None:
    if times[0] < 0:
        raise InputError(f"{train.id} cannot run before the day begins at 00:00")
    for movement, (before, time) in zip(train.movements[1:], pairwise(times), strict=True):
        if time < before:
            raise InputError(f"the {movement.kind} of {train.id} at {clock(time)} would come before {clock(before)}")


def _with_trains(station: Station, trains: Iterable[Train]) -> Station:
    """The very same day where nothing differs, so that what has been worked out about it still serves."""
    changed = {train.id: train for train in trains if train != station.train_by_id[train.id]}
    return replace(station, trains=tuple(changed.get(t.id, t) for t in station.trains)) if changed else station


def _with_visits(station: Station, plan: StationPlan, changed: Iterable[Visit] = ()) -> StationPlan:
    """Changes of platform go on counting from where the plan's did; or, if it had nowhere, from the plan itself."""
    replanned = plan.replanned or not any(train.planned_platform for train in station.trains)
    visits = {visit.train: replace(visit, backup=None) if visit.backup else visit for visit in plan.visits}
    for visit in changed:
        before = visits.get(visit.train, Visit(visit.train))
        was = (before.was or before.platform) if replanned else station.train_by_id[visit.train].planned_platform
        cause = before.cause if visit.platform == before.platform else visit.cause
        if visit.cancelled or was in (None, visit.platform):
            was = cause = None
        visits[visit.train] = replace(visit, backup=None, was=was, cause=cause)
    return replace(plan, visits=tuple(visits.values()), objectives={}, search=None, replanned=replanned)
