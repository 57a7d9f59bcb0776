"""A plan for a station's day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from .. import limits
from ..errors import InputError, require_known, require_range, require_seconds, require_unique
from ..plan import Plan
from ..shown import Record, moment
from .day import Station

OBJECTIVES = ("cancellation", "delay", "changes", "buffer", "backup", "preference")
_LATEST = limits.HORIZON + 2 * limits.DURATION

#: What the polish minimises, in seconds of lacking buffer: for such a second, a train without a backup, a step down a
#: train's list of platforms, and a second of shift.
BLEND = {"buffer": 1, "backup": 120, "preference": 8, "shift": 0.02}


def blend_of(asked: Mapping[str, float]) -> dict[str, float]:
    """The usual blend with these weights in place of its own. A weight of 0 takes its part out."""
    for name, weight in asked.items():
        require_known("part of the blend", name, BLEND)
        require_range(f"the weight of {name}", weight, 0, limits.WEIGHT)
    return {name: weight for name, weight in {**BLEND, **asked}.items() if weight}


def front_axes(station: Station, asked: tuple[str, ...], has_start: bool = False) -> tuple[str, ...]:
    """The axes of a station's front. One on which no two plans can differ is refused."""
    axes = asked or ("buffer", "backup")
    for axis in axes:
        require_known("axis", axis, OBJECTIVES)
    if "buffer" in axes and not station.rules.buffer:
        raise InputError("the day's buffer is 0, so no plan differs on that axis; set one, such as --buffer 120")
    if "backup" in axes and not any(platform.neighbours for platform in station.platforms):
        raise InputError("no platform has neighbours, so no train can have a backup; list some, or choose other axes")
    if "delay" in axes and not station.rules.max_delay:
        raise InputError("the day's max_delay is 0, so no plan differs on that axis; set one, such as --max-delay 600")
    if "changes" in axes and not (has_start or any(train.planned_platform for train in station.trains)):
        raise InputError("the timetable names no platforms, so no plan has changes; name some, or start from a plan")
    if "preference" in axes and not any(train.is_ranked for train in station.trains):
        raise InputError("no train has a list of platforms, so no plan differs on preference; choose other axes")
    return axes


@dataclass(frozen=True, slots=True)
class Backup:
    platform: str
    routes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Visit:
    """What one train does: a platform with a route and a time for each movement, or none and a reason."""

    train: str
    platform: str | None = None
    routes: tuple[str, ...] = ()
    times: tuple[int, ...] = ()
    backup: Backup | None = None
    reason: str | None = None
    #: Where it has changed platform: the one that it had, and why it is not there.
    was: str | None = None
    cause: str | None = None

    def __post_init__(self) -> None:
        if len(self.routes) != len(self.times):
            raise InputError("each movement needs one route and one time")
        for time in self.times:
            if type(time) is not int or not 0 <= time <= _LATEST:  # a large front has a million of them
                require_seconds("time", time, 0, _LATEST)

    @property
    def cancelled(self) -> bool:
        return self.platform is None

    def same_as(self, other: "Visit") -> bool:
        """Whether the train runs alike in both. Backups and reasons follow from the other trains."""
        return (self.platform, self.routes, self.times) == (other.platform, other.routes, other.times)


@dataclass(frozen=True, kw_only=True, repr=False)
class StationPlan(Plan):
    visits: tuple[Visit, ...]
    #: Whether its changes are from an earlier plan, and not from the published platforms.
    replanned: bool = False

    def __post_init__(self) -> None:
        require_unique("train", [visit.train for visit in self.visits])

    @cached_property
    def visit_by_train(self) -> dict[str, Visit]:
        return {visit.train: visit for visit in self.visits}

    def changes(self, station: Station) -> dict[str, str]:
        """For each running train of the day that has changed platform, the one that it had."""
        trains = station.train_by_id
        return {
            visit.train: was
            for visit in self.visits
            if visit.platform is not None and visit.train in trains
            if (was := visit.was if self.replanned else trains[visit.train].planned_platform) is not None
            if was != visit.platform
        }

    def moved_from(self, earlier: "StationPlan") -> list[str]:
        """The trains of both plans that do not run alike in them."""
        before = earlier.visit_by_train
        return [v.train for v in self.visits if v.train in before and not v.same_as(before[v.train])]

    def records(self) -> Iterator[Record]:
        for visit in self.visits:
            backup = visit.backup and visit.backup.platform
            for step, (route, time) in enumerate(zip_longest(visit.routes or [None], map(moment, visit.times))):
                yield {
                    **{"train": visit.train, "step": step, "platform": visit.platform, "route": route, "time": time},
                    **{"backup": backup, "cancelled": visit.cancelled, "reason": visit.reason},
                }
