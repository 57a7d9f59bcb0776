"""The order of a line's stations that its trains' calls imply."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise

import networkx as nx

from ...model.errors import InputError, listing
from .trips import Trip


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
