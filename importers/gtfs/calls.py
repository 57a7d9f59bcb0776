"""The calls that trips make at one station, and which of them are the same train listed again."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ...model.clock import clock
from ...model.errors import InputError
from ...model.station.day import KINDS, Kind
from ..timetables.period import Period
from .schedule import Run
from .stops import Place, platform_names
from .trips import StopTime

#: Listings of one train differ by less than this, as where one is rounded to the minute.
SAME_TIME = 60
#: On parallel tracks two trains may keep the same times for a while. Trips with different numbers are one train
#: if they share this many stops, or the second number where the feed puts them in different blocks.
SHARED_STOPS, SHARED_STOPS_ACROSS_BLOCKS = 3, 6


@dataclass(frozen=True, eq=False)
class Call:
    """A run at the station. `first` and `last` index its stops there: two of its platforms in a row are one call."""

    run: Run
    first: int
    last: int
    platform: str | None

    @cached_property
    def arrival(self) -> "Leg | None":
        time = self.run.stops[self.first].arrival + self.run.shift
        return Leg(self, "arrival", time, self.run.stops[self.first - 1 :: -1]) if self.first else None

    @cached_property
    def departure(self) -> "Leg | None":
        time, onward = self.run.stops[self.last].departure + self.run.shift, self.run.stops[self.last + 1 :]
        return Leg(self, "departure", time, onward) if onward else None

    @property
    def legs(self) -> list["Leg"]:
        return [leg for leg in (self.arrival, self.departure) if leg]

    @property
    def time(self) -> int:
        return self.legs[0].time

    @property
    def dwell(self) -> int | None:
        return time_between(self.arrival, self.departure)

    @property
    def passes(self) -> bool:
        return self.dwell == 0 and self.run.stops[self.last].passes

    @property
    def untimed(self) -> bool:
        return self.run.stops[self.first].untimed

    def is_in(self, period: Period) -> bool:
        return any(leg.time in period for leg in self.legs)

    def shares_number(self, other: "Call") -> bool:
        return not numbers(self.run.trip.name).isdisjoint(numbers(other.run.trip.name))

    def repeats_number_of(self, other: "Call") -> bool:
        return self.shares_number(other) and any(a.is_same_train(b) for a in self.legs for b in other.legs)


@dataclass(frozen=True, eq=False)
class Leg:
    """A call's arrival or departure. `beyond` has the trip's stops on that side, the nearest first."""

    call: Call
    kind: Kind
    time: int
    beyond: Sequence[StopTime]

    @property
    def neighbour(self) -> Place:
        return self.beyond[0].place

    @cached_property
    def times_beyond(self) -> dict[Place, int]:
        """When it left each earlier stop, or reaches each later one."""
        shift, comes = self.call.run.shift, self.kind == "arrival"
        return {stop.place: (stop.departure if comes else stop.arrival) + shift for stop in reversed(self.beyond)}

    def is_same_train(self, other: "Leg") -> bool:
        """Whether two trips come in, or leave, as one: through coaches, coupled portions, or a mere repeat."""
        ours, theirs = self.call, other.call
        if self.kind != other.kind or abs(self.time - other.time) >= SAME_TIME or ours.run is theirs.run:
            return False
        if differ(ours.platform, theirs.platform) or not (shared := _shared_stops(self, other)):
            return False
        if ours.shares_number(theirs):
            return True
        if self.neighbour not in shared and other.neighbour not in shared:
            return False
        together = 1 + sum(len(_shared_stops(a, b)) for a in ours.legs for b in theirs.legs if a.kind == b.kind)
        if differ(ours.run.block, theirs.run.block):
            return together >= SHARED_STOPS_ACROSS_BLOCKS
        return together >= SHARED_STOPS or 1 in (len(self.beyond), len(other.beyond))


def time_between(arrival: Leg | None, departure: Leg | None) -> int | None:
    return departure.time - arrival.time if arrival and departure else None


def _shared_stops(one: Leg, other: Leg) -> set[Place]:
    ours, theirs = one.times_beyond, other.times_beyond
    return {place for place in ours.keys() & theirs.keys() if abs(ours[place] - theirs[place]) < SAME_TIME}


def differ(one: str | None, other: str | None) -> bool:
    """Whether both are stated, and are not the same."""
    return bool(one and other and one != other)


def numbers(name: str) -> set[str]:
    return set(re.findall(r"\d+", name))


def find_calls(runs: Iterable[Run], here: Collection[str]) -> list[Call]:
    """In order of time."""
    visits = [(run, *span) for run in runs for span in _spans(run, here)]
    names = platform_names({run.stops[last].platform for run, _, last in visits})
    calls = [Call(run, first, last, names.get(run.stops[last].platform)) for run, first, last in visits]
    for call in calls:
        _check(call)
    return sorted(calls, key=lambda call: (call.time, call.arrival is None, call.run.trip.id))


def _spans(run: Run, here: Collection[str]) -> Iterator[tuple[int, int]]:
    for is_here, group in groupby(range(len(run.stops)), lambda index: run.stops[index].stop in here):
        if is_here and len(indices := list(group)) < len(run.stops):
            yield indices[0], indices[-1]


def _check(call: Call) -> None:
    stops, place = call.run.stops, f"stop_times.txt: trip {call.run.trip.id!r}"
    if call.untimed and any(all(stop.untimed for stop in side) for side in (stops[: call.first], stops[call.first :])):
        raise InputError(f"{place}: its first and last stops need times")
    if (arrival := stops[call.first].arrival) > (departure := stops[call.last].departure):
        raise InputError(f"{place}: it leaves at {clock(departure)}, before it arrives at {clock(arrival)}")


def same_trains(calls: Sequence[Call]) -> Iterator[tuple[Leg, Leg]]:
    """The pairs of arrivals, and of departures, that are one train."""
    for kind in KINDS:
        seen: list[Leg] = []
        for leg in sorted((leg for call in calls for leg in call.legs if leg.kind == kind), key=lambda leg: leg.time):
            seen = [earlier for earlier in seen if leg.time - earlier.time < SAME_TIME]
            if twin := next((earlier for earlier in seen if earlier.is_same_train(leg)), None):
                yield twin, leg
            seen.append(leg)
