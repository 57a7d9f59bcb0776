"""Which trip a vehicle works next, as far as the feed states it: by linked trips, or else by blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

from ...model import limits
from .calls import Call, Leg, time_between
from .schedule import Link, Run, Schedule


class Handover(NamedTuple):
    """A vehicle comes in by one trip and leaves by another. A side is `None` where it runs empty to another stop."""

    arrival: Leg | None
    departure: Leg | None

    @property
    def calls(self) -> list[Call]:
        return [leg.call for leg in self if leg]

    @property
    def stay(self) -> int | None:
        return time_between(self.arrival, self.departure)


@dataclass
class Workings:
    linked: list[Handover] = field(default_factory=list)
    by_block: list[Handover] = field(default_factory=list)
    #: A call for each link that should have given it a next or a previous trip, and did not.
    unused: list[Call] = field(default_factory=list)


def stated_workings(schedule: Schedule, calls: Iterable[Call], here: Collection[str]) -> Workings:
    """Linked trips outrank blocks, as the GTFS reference says."""
    at_station = _Station(calls, here)
    runs, workings = _by_trip(schedule.runs), Workings()
    for link in schedule.links:
        found = list(at_station.linked(link, runs[link.first], runs[link.second]))
        used = {call for handover in found for call in handover.calls}
        workings.linked += found
        workings.unused += at_station.awaiting(link, runs[link.first], runs[link.second], used)
    taken = {leg for handover in workings.linked for leg in handover if leg}
    for first, second in _block_pairs(schedule.runs):
        handover = at_station.handover(first, second, is_stated_here=False)
        is_certain = handover and (first.day == second.day or handover.stay is not None)
        if handover and is_certain and taken.isdisjoint(handover):
            workings.by_block.append(handover)
    return workings


def successions(schedule: Schedule) -> Iterator[tuple[Run, Run]]:
    """Each run with one that its vehicle starts later from the stop where it ends. Links come after blocks."""
    runs = _by_trip(run for run in schedule.runs if run.repeat is None)
    linked = ((first, second) for link in schedule.links for first in runs[link.first] for second in runs[link.second])
    for first, second in chain(_block_pairs(schedule.runs), linked):
        if 0 <= second.start - first.end < limits.DAY and first.stops[-1].place is second.stops[0].place:
            yield first, second


def _by_trip(runs: Iterable[Run]) -> defaultdict[str, list[Run]]:
    by_trip = defaultdict(list)
    for run in runs:
        by_trip[run.trip.id].append(run)
    return by_trip


def _block_pairs(runs: Iterable[Run]) -> Iterator[tuple[Run, Run]]:
    """Each run with the next of its block, which may be on the next day. A block of one trip only numbers a train."""
    blocks = defaultdict(list)
    for run in runs:
        if run.block:
            blocks[run.block].append(run)
    for block in blocks.values():
        yield from ((a, b) for a, b in pairwise(block) if a.trip.id != b.trip.id and b.start - a.end < limits.DAY)


class _Station:
    """The arrivals and departures of each run here."""

    def __init__(self, calls: Iterable[Call], stops: Collection[str]) -> None:
        self.stops = stops
        self.arrivals: dict[Run, list[Leg]] = defaultdict(list)
        self.departures: dict[Run, list[Leg]] = defaultdict(list)
        for leg in (leg for call in calls for leg in call.legs):
            (self.arrivals if leg.kind == "arrival" else self.departures)[leg.call.run].append(leg)

    def ending(self, run: Run) -> Leg | None:
        return next((leg for leg in self.arrivals[run] if not leg.call.departure), None)

    def starting(self, run: Run) -> Leg | None:
        return next((leg for leg in self.departures[run] if not leg.call.arrival), None)

    def handover(self, first: Run, second: Run, *, is_stated_here: bool) -> Handover | None:
        """A vehicle changes trips at their ends, unless both run at once: then one joins or leaves the other."""
        if is_stated_here or second.start < first.end:
            meetings = [
                Handover(arrival, departure)
                for arrival in self.arrivals[first]
                for departure in self.departures[second]
                if arrival.time <= departure.time
                and (is_stated_here or not (arrival.call.departure and departure.call.arrival))
            ]
            return min(meetings, key=lambda meeting: meeting.stay or 0, default=None)
        handover = Handover(self.ending(first), self.starting(second))
        return handover if any(handover) else None

    def linked(self, link: Link, firsts: Sequence[Run], seconds: Sequence[Run]) -> Iterator[Handover]:
        """Each run of the first trip goes on as the second trip's next run, if that is within a day."""
        if self._is_elsewhere(link) or any(run.repeat is not None for run in (*firsts[:1], *seconds[:1])):
            return
        leaving = [(self.departures[run][-1].time if self.departures[run] else run.start, run) for run in seconds]
        for first in firsts:
            ready = self.arrivals[first][-1].time if self.arrivals[first] else first.end
            second = next((run for time, run in leaving if 0 <= time - ready < limits.DAY), None)
            if second and (handover := self.handover(first, second, is_stated_here=self._is_here(link))):
                yield handover

    def awaiting(self, link: Link, firsts: Sequence[Run], seconds: Sequence[Run], used: Collection[Call]) -> list[Call]:
        """The calls that a link is about, but for those that it was used for. Only one side is counted."""
        if self._is_elsewhere(link):
            return []
        stated = self._is_here(link)
        coming = [leg.call for run in firsts for leg in self.arrivals[run] if stated or not leg.call.departure]
        leaving = [leg.call for run in seconds for leg in self.departures[run] if stated or not leg.call.arrival]
        return [call for call in coming or leaving if call not in used]

    def _is_here(self, link: Link) -> bool:
        named = [stop for stop in (link.from_stop, link.to_stop) if stop]
        return bool(named) and all(stop in self.stops for stop in named)

    def _is_elsewhere(self, link: Link) -> bool:
        return all(stop and stop not in self.stops for stop in (link.from_stop, link.to_stop))
