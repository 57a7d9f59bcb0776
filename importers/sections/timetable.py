"""The trains of a track plan, as stays at a station."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...model import limits
from ...model.errors import InputError, require_known, require_range
from ...model.station.day import Movement, Train
from ..categories import Category
from .records import SectionsRecord, TrainRecord
from .track_plan import TrackPlan, Way


class Timetable:
    """Turns the paper's circulations into movements. A departure without a time leaves as soon as it can."""

    def __init__(
        self, record: SectionsRecord, plan: TrackPlan, ways: Sequence[Way], categories: Mapping[str, Category]
    ) -> None:
        self.lines, self.categories = record["external"], categories
        self.coupling = record.get("coupling_time", 0)
        self.platforms = tuple(record["platforms"])
        self.through = tuple(record.get("through", {}))
        self.ends: defaultdict[tuple[str, str, str], set[str]] = defaultdict(set)
        for way in ways:
            self.ends[way.kind, way.line, way.platform].add(way.platform_end)
        exits = [way.passings[0] for way in ways if way.kind == "departure" and way.platform in record["platforms"]]
        #: How soon after one part of a train the other can start.
        self.clearing = min((plan.times[passing.source] + passing.time for passing in exits), default=0)

    def train(self, record: TrainRecord) -> Train:
        if not record["arrivals"] or not record["departures"]:
            raise InputError("it needs an arrival and a departure")
        for movement in record["arrivals"] + record["departures"]:
            require_known("line", movement["line"], self.lines)
        if (category := record.get("category")) is not None:
            require_known("category", category, self.categories)
        if record.get("crossing"):
            return replace(self._crossing(record), category=category)
        platforms = self.platforms if self.through else None
        movements = tuple(self._stay(record))
        length = record.get("length", self.categories.get(category or "", Category()).length or 0)
        return Train(record["id"], movements, record.get("weight", 1), length, platforms=platforms, category=category)

    def _stay(self, record: TrainRecord) -> Iterator[Movement]:
        arrivals, departures = record["arrivals"], record["departures"]
        for number, arrival in enumerate(arrivals):
            require_range("stop", arrival.get("stop"), 0, limits.DURATION)
            yield Movement("arrival", arrival["line"], arrival["time"], min_gap=0 if number else None)
        coupling = self.coupling if len(arrivals) + len(departures) > 2 else 0
        time = arrivals[-1]["time"]
        gap = max(arrival["time"] + arrival.get("stop", 0) for arrival in arrivals) - time + coupling
        for departure in departures:
            time = departure.get("time", time + gap)
            yield Movement("departure", departure["line"], time, min_gap=gap)
            gap = self.clearing + coupling

    def _crossing(self, record: TrainRecord) -> Train:
        """It passes a platform or a through track, in at one end and out at the other."""
        arrival, departure = record["arrivals"][0], record["departures"][0]
        if len(record["arrivals"] + record["departures"]) > 2 or arrival.get("stop") or "time" in departure:
            raise InputError("a crossing train has one arrival with no stop, and one departure with no time")
        passable = []
        for name in (*self.through, *self.platforms):
            entries, exits = (
                self.ends["arrival", arrival["line"], name],
                self.ends["departure", departure["line"], name],
            )
            if entries and exits and entries.isdisjoint(exits):
                passable.append(name)
        if not passable:
            raise InputError(
                f"no platform lies straight between {arrival['line']!r} and {departure['line']!r}; "
                "if it passes none, list a section on its way under 'through'"
            )
        movements = (
            Movement("arrival", arrival["line"], arrival["time"]),
            Movement("departure", departure["line"], arrival["time"], max_gap=0),
        )
        return Train(record["id"], movements, record.get("weight", 1), platforms=tuple(passable))
