"""Trains as timetables publish them, and the order of the stations that their calls imply."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import networkx as nx

from ...model.errors import InputError, listing
from ...model.network.service import Call


@dataclass(frozen=True)
class Trip:
    """A train's calls in the order that it makes them. It may skip stations, and a call may lack one time or both."""

    id: str
    calls: tuple[Call, ...]
    priority: int = 1
    weight: float = 1
    length: float | None = None
    #: The trip whose unit it takes.
    unit_from: str | None = None
    days: str | None = None


def is_timed(call: Call) -> bool:
    return call.arrival is not None or call.departure is not None


def between(trips: Sequence[Trip], first: str, last: str) -> list[Trip]:
    """Each trip's part on the stretch: at the stations that any trip calls at on its way from one end to the other."""
    stations = set()
    for trip in trips:
        names = [call.station for call in trip.calls]
        ends = [index for index, name in enumerate(names) if name in (first, last)]
        stations |= {name for i, j in pairwise(ends) if names[i] != names[j] for name in names[i : j + 1]}
    if not stations:
        raise InputError(f"no train calls at both {first!r} and {last!r}")
    return [replace(trip, calls=tuple(call for call in trip.calls if call.station in stations)) for trip in trips]


def one_way_parts(trip: Trip) -> list[Trip]:
    """A trip that comes back to a station is cut where it turns, into trains that share a unit."""
    parts: list[list[Call]] = [[]]
    for call in trip.calls:
        part = parts[-1]
        if part and part[-1].station == call.station:
            part[-1] = Call(call.station, _first(part[-1].arrival, part[-1].departure), _first(*_times(call)[::-1]))
        elif any(earlier.station == call.station for earlier in part):
            parts.append([part[-1], call])
        else:
            part.append(call)
    names = [trip.id, *(f"{trip.id} ({number})" for number in range(2, len(parts) + 1))]
    units = [trip.unit_from, *names]
    return [
        replace(trip, id=name, calls=tuple(part), unit_from=unit)
        for name, part, unit in zip(names, parts, units, strict=False)
        if len(part) > 1
    ]


def station_order(trips: Iterable[Trip], km: Mapping[str, float]) -> tuple[list[str], list[tuple[str, str]]]:
    """The stations along the line, and the neighbours among them whose order nothing shows."""
    patterns = list(dict.fromkeys(tuple(call.station for call in trip.calls) for trip in trips))
    stations = list(dict.fromkeys(station for pattern in patterns for station in pattern))
    if all(station in km for station in stations):
        return sorted(stations, key=km.__getitem__), []
    graph = nx.DiGraph()
    patterns.sort(key=len, reverse=True)
    while patterns:
        turned = next(((p, way) for p in patterns if (way := _way(graph, p))), None)
        pattern, way = turned or _continuation(graph, patterns)
        patterns.remove(pattern)
        nx.add_path(graph, pattern[::way])
        if not nx.is_directed_acyclic_graph(graph):
            circle = listing(repr(station) for station, _ in nx.find_cycle(graph))
            raise InputError(f"trains call at {circle} in orders that no one line has; choose a stretch with --between")
    order = list(nx.lexicographical_topological_sort(graph, key=lambda name: (km.get(name, 0), stations.index(name))))
    return order, [pair for pair in pairwise(order) if not graph.has_edge(*pair)]


def _way(graph: nx.DiGraph, pattern: Sequence[str]) -> int:
    """1 or -1 where two of a pattern's stations are in a known order, and else 0."""
    for one, other in combinations([station for station in pattern if station in graph], 2):
        for way, pair in ((1, (one, other)), (-1, (other, one))):
            if nx.has_path(graph, *pair):
                return way
    return 0


def _continuation(graph: nx.DiGraph, patterns: Sequence[tuple[str, ...]]) -> tuple[tuple[str, ...], int]:
    """A pattern that starts the line, or goes on from one of its ends."""
    if not graph:
        return patterns[0], 1
    for pattern in patterns:
        for way in (1, -1):
            first, *_, last = pattern[::way]
            if (first in graph and not graph.out_degree(first)) or (last in graph and not graph.in_degree(last)):
                return pattern, way
    where = listing(map(repr, patterns[0]))
    raise InputError(f"the trains that call at {where} are on another line or a branch; choose one with --between")


def _times(call: Call) -> tuple[int | None, int | None]:
    return call.arrival, call.departure


def _first(*times: int | None) -> int | None:
    return next((time for time in times if time is not None), None)
