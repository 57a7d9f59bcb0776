"""One train on a line, as timetabled and as it runs. Times are seconds since the first midnight."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from .. import limits
from ..clock import clock
from ..errors import InputError, require_range, require_seconds
from ..running_days import require_mask
from ..shown import Record, moment


@dataclass(frozen=True, slots=True)
class Call:
    """A train's times at a station. The first has no arrival and the last no departure."""

    station: str
    arrival: int | None = None
    departure: int | None = None

    def __post_init__(self) -> None:
        require_seconds("arrival", self.arrival, 0, limits.FOREVER)
        require_seconds("departure", self.departure, 0, limits.FOREVER)


@dataclass(frozen=True, slots=True)
class Stop(Call):
    """A call as timetabled, with bounds on the run to it and on the dwell at it."""

    min_run: int | None = None
    max_run: int | None = None
    min_dwell: int | None = None
    max_dwell: int | None = None

    def __post_init__(self) -> None:
        require_seconds("arrival", self.arrival, 0, limits.HORIZON)
        require_seconds("departure", self.departure, 0, limits.HORIZON)
        for bound in ("min_run", "max_run", "min_dwell", "max_dwell"):
            require_seconds(bound, getattr(self, bound), 0, limits.DURATION)


def times_of(calls: Iterable[Call]) -> tuple[int, ...]:
    """A train's events in order: departures at the even places, arrivals at the odd ones."""
    return tuple(time for call in calls for time in (call.arrival, call.departure) if time is not None)


def event_records(train: str, calls: Sequence[Call], column: str) -> Iterator[Record]:
    for step, time in enumerate(times_of(calls)):
        station, movement = calls[(step + 1) // 2].station, "arrival" if step % 2 else "departure"
        yield {"train": train, "step": step, "movement": movement, "station": station, column: moment(time)}


def past_midnight(times: Iterable[int | None]) -> list[int | None]:
    """A train's times as a clock shows them, counted on past 24:00 where they drop by more than half a day."""
    counted, last = list[int | None](), 0
    for time in times:
        if time is not None:
            last = time = time + limits.DAY * max(0, (last - time + limits.DAY // 2) // limits.DAY)
        counted.append(time)
    return counted


def _check_ends(calls: Sequence[Call]) -> None:
    if len(calls) < 2:
        raise InputError("it needs at least two stops")
    for index, call in enumerate(calls):
        for key, end, wanted in (("arrival", "first", index > 0), ("departure", "last", index < len(calls) - 1)):
            if wanted and getattr(call, key) is None:
                raise InputError(f"stop {call.station!r}: {key!r} is missing")
            if not wanted and getattr(call, key) is not None:
                raise InputError(f"stop {call.station!r}: a train's {end} stop has no {key}; remove it")


@dataclass(frozen=True, slots=True)
class Journey:
    """What one train does. A cancelled one has no stops."""

    train: str
    stops: tuple[Call, ...] = ()

    def __post_init__(self) -> None:
        if self.stops:
            _check_ends(self.stops)

    @property
    def cancelled(self) -> bool:
        return not self.stops

    @property
    def times(self) -> tuple[int, ...]:
        return times_of(self.stops)


@dataclass(frozen=True)
class Service:
    """A train on a line. Priority 1 is the highest."""

    id: str
    stops: tuple[Stop, ...]
    priority: int = 1
    weight: float = 1
    #: In metres.
    length: float | None = None
    #: The train whose unit it takes, and the least time from that one's arrival to its own departure.
    unit_from: str | None = None
    min_turn: int | None = None
    #: Its running days as a mask, Monday first. None is every day.
    days: str | None = None

    def __post_init__(self) -> None:
        require_mask(self.days)
        require_range("length", self.length, 0, limits.LENGTH)
        require_seconds("min_turn", self.min_turn, 0, limits.DURATION)
        if self.min_turn is not None and self.unit_from is None:
            raise InputError("min_turn needs unit_from, the train whose unit it takes")
        require_range("priority", self.priority, 1, limits.WEIGHT)
        require_range("weight", self.weight, 0, limits.WEIGHT)
        _check_ends(self.stops)
        for step, ((before, after), (least, most)) in enumerate(zip(pairwise(self.times), self.bounds, strict=True)):
            place, what = f"stop {self.stop_of(step + 1).station!r}", "dwell" if step % 2 else "run"
            if after < before:
                raise InputError(
                    f"{place}: time runs backwards from {clock(before)} to {clock(after)}; "
                    f"after midnight, write {clock(after + limits.DAY)}"
                )
            if most is not None and most < least:
                raise InputError(f"{place}: max_{what} is {most}, below its least {what} of {least}; set min_{what}")

    @cached_property
    def times(self) -> tuple[int, ...]:
        return times_of(self.stops)

    @cached_property
    def bounds(self) -> tuple[tuple[int, int | None], ...]:
        """The least and the most time from each event to the next: a run, a dwell, a run and so on."""
        stated = [pair for s in self.stops[1:] for pair in ((s.min_run, s.max_run), (s.min_dwell, s.max_dwell))]
        steps = zip(pairwise(self.times), stated, strict=False)
        return tuple((after - before if least is None else least, most) for (before, after), (least, most) in steps)

    def stop_of(self, event: int) -> Stop:
        return self.stops[(event + 1) // 2]

    def event_name(self, event: int) -> str:
        return f"{'arrives at' if event % 2 else 'leaves'} {self.stop_of(event).station!r}"

    def step_name(self, step: int) -> str:
        return f"{'dwell at' if step % 2 else 'run to'} {self.stop_of(step + 1).station!r}"

    def is_made_by(self, journey: Journey) -> bool:
        return [call.station for call in journey.stops] == [stop.station for stop in self.stops]

    def journey(self, times: Sequence[int]) -> Journey:
        """This train running at these times, or cancelled where there are none."""
        if not times:
            return Journey(self.id)
        padded = [None, *times, None]
        return Journey(self.id, tuple(Call(s.station, *padded[2 * k : 2 * k + 2]) for k, s in enumerate(self.stops)))
