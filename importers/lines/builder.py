"""Making a line from trips: the stations in order, a time at each one that a train passes, and the track."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError, listing, located
from ...model.network.line import Line
from ...model.network.places import station_named
from ...model.network.service import Call, Service, Stop
from . import trips as published
from .rules import rules_assumed, with_kept_rules
from .track import Track
from .trips import Trip, is_timed


class ImportedLine(NamedTuple):
    """A line, and a sentence for each thing that was assumed or dropped in making it."""

    line: Line
    assumptions: tuple[str, ...]


def build_line(
    name: str,
    trips: Sequence[Trip],
    track: Track | None = None,
    *,
    between: tuple[str, str] | None = None,
    km: Mapping[str, float] | None = None,
) -> ImportedLine:
    """With `between`, trips are cut to the stretch between those two stations. `km` counts along the line."""
    track, km = track or Track(), dict(km or {})
    if between:
        known = dict.fromkeys(call.station for trip in trips for call in trip.calls)
        between = station_named(between[0], known), station_named(between[1], known)
        trips = published.between(trips, *between)
    parts = [part for trip in trips for part in published.one_way_parts(_timed_part(trip))]
    if not parts:
        raise InputError("no train has times at two stations")
    km |= {loop.station: loop.km for loop in track.loops if loop.km is not None}
    from .order import station_order  # networkx takes longer to load than most days take to read

    stations, unsure = station_order(parts, km)
    if between and stations.index(between[0]) > stations.index(between[1]):
        stations.reverse()
    stations = _with_loops(stations, track, km)
    marks = _marks(stations, parts, km)
    names = {part.id for part in parts}
    trains = tuple(_service(part, marks, part.unit_from if part.unit_from in names else None) for part in parts)
    line = with_kept_rules(Line(name, track.meetpoints(stations, km), trains), parts, track.rules)
    passed = sum(len(train.stops) for train in trains) - sum(is_timed(call) for p in parts for call in p.calls)
    basis = "distance" if all(station in km for station in stations) else "the running times of other trains"
    return ImportedLine(
        line,
        (
            *(f"No train shows the order of {one!r} and {other!r}; it is a guess." for one, other in unsure),
            *([f"Passing times interpolated by {basis}: {passed}."] if passed else []),
            *track.assumptions,
            *rules_assumed(line, track.rules),
        ),
    )


def _timed_part(trip: Trip) -> Trip:
    """A trip from its first call with a time to its last, where one time stands for both."""
    timed = [index for index, call in enumerate(trip.calls) if is_timed(call)]
    calls = trip.calls[timed[0] : timed[-1] + 1] if timed else ()
    return replace(trip, calls=tuple(map(_with_both_times, calls)))


def _with_both_times(call: Call) -> Call:
    times = [time for time in (call.arrival, call.departure) if time is not None]
    return Call(call.station, times[0], times[-1]) if times else call


def _with_loops(stations: list[str], track: Track, km: Mapping[str, float]) -> list[str]:
    """The stations with the loops at which no train calls."""
    extra = [loop.station for loop in track.loops if loop.km is not None and loop.station not in stations]
    if not extra:
        return stations
    if unplaced := [station for station in stations if station not in km]:
        raise InputError(f"the loop {extra[0]!r} cannot be placed, as there is no km for {listing(unplaced)}")
    first, last = km[stations[0]], km[stations[-1]]
    for name in extra:
        if not min(first, last) < km[name] < max(first, last):
            raise InputError(f"the loop {name!r} at km {km[name]:g} is off the line, from km {first:g} to {last:g}")
    return sorted([*stations, *extra], key=km.__getitem__, reverse=last < first)


def _marks(stations: Sequence[str], trips: Sequence[Trip], km: Mapping[str, float]) -> dict[str, float]:
    """How far along each station lies, in order: by distance, or else by the usual running times between them."""
    if all(station in km for station in stations):
        lengths = [abs(km[other] - km[one]) for one, other in pairwise(stations)]
    else:
        position = {station: index for index, station in enumerate(stations)}
        runs: list[dict[int, list[float]]] = [defaultdict(list) for _ in stations[1:]]
        for trip in trips:
            for here, there in pairwise(filter(is_timed, trip.calls)):
                first, last = sorted((position[here.station], position[there.station]))
                for segment in runs[first:last]:
                    segment[last - first].append(((there.arrival or 0) - (here.departure or 0)) / (last - first))
        lengths = [median(by_span[min(by_span)]) if by_span else 1 for by_span in runs]
    return dict(zip(stations, accumulate((max(length, 1e-6) for length in lengths), initial=0.0), strict=True))


def _service(trip: Trip, marks: Mapping[str, float], unit_from: str | None) -> Service:
    with located(f"train {trip.id!r}"):
        stations, timed = list(marks), list(filter(is_timed, trip.calls))
        stops = [Stop(timed[0].station, None, timed[0].departure)]
        for here, there in pairwise(timed):
            first, last = stations.index(here.station), stations.index(there.station)
            passed = stations[first : last : 1 if first < last else -1][1:]
            way = [abs(marks[station] - marks[here.station]) for station in (*passed, there.station)]
            times = np.interp(way[:-1], (0, way[-1]), (here.departure or 0, there.arrival or 0)).round().astype(int)
            stops += [Stop(station, time, time) for station, time in zip(passed, times.tolist(), strict=True)]
            stops.append(Stop(there.station, there.arrival, there.departure))
        stops[-1] = replace(stops[-1], departure=None)
        return Service(trip.id, tuple(stops), trip.priority, trip.weight, trip.length, unit_from, days=trip.days)
