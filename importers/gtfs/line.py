"""A line from a GTFS feed: the trains that run on the stretch between two stations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate, pairwise

from ...formats.io.notices import reading, warn
from ...model.clock import clock
from ...model.network.service import Call
from ..imported import counted
from ..lines.builder import ImportedLine, build_line
from ..lines.track import Track
from ..lines.trips import Trip
from ..repeating import daily_overlap
from ..timetables.period import Period
from .assumptions import about_modes
from .clocks import Clocks
from .feed import FeedSource, feed_name, open_feed
from .names import train_names
from .schedule import Schedule, read_schedule
from .stops import Place, find_station, metres, places_of, read_stops
from .stretch import Part, parts_on, stretch_between, with_passes
from .workings import successions


def import_gtfs_line(
    feed: FeedSource,
    first: str,
    last: str,
    day: date | str,
    *,
    track: Track | None = None,
    days: int = 1,
    day_start: str | None = None,
    columns: Mapping[str, str] | None = None,
    modes: Iterable[str] = (),
    encoding: str | None = None,
    file_name: str = "",
) -> ImportedLine:
    """The trains that enter the stretch in so many days from a date, on the first station's clock."""
    period = Period.parse(day, days, day_start)
    with reading(feed_name(feed, file_name)):
        with open_feed(feed, encoding, columns) as opened:
            stops = read_stops(opened)
            start, end = (stops[min(find_station(stops, name).stops)].place for name in (first, last))
            clocks = Clocks.read(opened, start, places_of(stops))
            at_ends = read_schedule(opened, stops, start.stops | end.stops, period, clocks, modes)
            reach = {stop.stop for run in at_ends.runs for stop in run.stops}
            if not reach:
                raise at_ends.no_service
            period = at_ends.period
            schedule = read_schedule(opened, stops, reach, period, clocks, map(str, at_ends.modes))
        stretch = stretch_between(schedule.runs, start, end)
        schedule = replace(schedule, runs=with_passes(schedule.runs, stretch))
        every, repeats = parts_on(schedule.runs, stretch)
        if not (parts := [part for part in every if part.start in period]):
            raise at_ends.no_service
        trips, km = _trips(parts, schedule), _km(stretch)
        timeless = Trip("", tuple(Call(place.label) for place in stretch))  # it only tells the stretch's stations
        name = f"{start.name} to {end.name} {period.dates}"
        line, built = build_line(name, [*trips, timeless], track, between=(start.label, end.label), km=km)
        if overlap := daily_overlap(line):
            warn(overlap)
    remarks = {
        f"[train enters|trains enter] the stretch {period.hours}, the first at {clock(parts[0].start)}": len(parts),
        "[trip shares its times with another, and is|trips share their times with others, and are] merged as the same "
        "train": sum(run.start in period for run in repeats),
        "[train takes|trains take] the unit of an earlier one, as the feed states": sum(
            trip.unit_from is not None for trip in trips
        ),
        "[train is|trains are] taken to run on or off the stretch without stopping, as stopping trains go": sum(
            part.stops[0].untimed or part.stops[-1].untimed for part in parts
        ),
    }
    distances = ["Distances are as the crow flies from station to station."] if km else []
    return ImportedLine(
        line, (*counted(remarks), *clocks.assumptions(period.first), *about_modes(at_ends), *distances, *built)
    )


def _trips(parts: Sequence[Part], schedule: Schedule) -> list[Trip]:
    names = train_names([[part.run] for part in parts], [schedule.period.day_of(part.start) for part in parts])
    ending = {part.run: name for name, part in zip(names, parts, strict=True) if part.stops[-1] is part.run.stops[-1]}
    unit_from = {second: ending.get(first) for first, second in successions(schedule)}
    return [
        Trip(
            name,
            tuple(
                Call(stop.place.label, max(stop.arrival + run.shift, 0), stop.departure + run.shift) for stop in stops
            ),
            unit_from=unit_from.get(run) if stops[0] is run.stops[0] else None,
        )
        for name, (run, stops) in zip(names, parts, strict=True)
    ]


def _km(stretch: Sequence[Place]) -> dict[str, float]:
    """From the first station, if each has a position of its own."""
    lengths = [metres(one.position, other.position) / 1000 for one, other in pairwise(stretch)]
    marks = zip(stretch, accumulate(lengths, initial=0.0), strict=True)
    return {place.label: round(km, 3) for place, km in marks} if all(lengths) else {}
