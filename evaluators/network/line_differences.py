"""How two plans for a line differ, as a dispatcher would say it: who meets or passes where, and who gains by it."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from ...model.clock import minutes
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.places import place_name, places_of
from ...model.network.service import Service


class Differences(NamedTuple):
    """A phrase for each pair of trains that changes its order, and for each train that changes its times."""

    order: list[str]
    times: list[str]


def differences(line: Line, first: LinePlan, second: LinePlan) -> Differences:
    old, new = first.times_on(line), second.times_on(line)
    running = [number for number in range(len(old)) if old[number] and new[number]]
    moved = {number for number in running if old[number] != new[number]}
    order = []
    for one, other in combinations(running, 2):
        if one in moved or other in moved:
            trains = line.trains[one], line.trains[other]
            was, now = (_encounter(line, trains, (times[one], times[other])) for times in (old, new))
            if was != now:
                order.append((min(new[one][-1], new[other][-1]), f"{now} (was: {was})"))
    gains = sorted(((new[n][-1] - old[n][-1], line.trains[n].id) for n in moved), key=lambda g: (-abs(g[0]), g[1]))
    return Differences([phrase for _, phrase in sorted(order)], [_arrival(name, later) for later, name in gains])


def _arrival(train: str, later: int) -> str:
    if not later:
        return f"{train} waits elsewhere"
    return f"{train} {minutes(abs(later))} {'later' if later > 0 else 'sooner'}"


def _encounter(line: Line, trains: tuple[Service, Service], times: tuple[Sequence[int], Sequence[int]]) -> str:
    """Where two trains meet or pass, or else which goes first. Nothing where they share no track."""
    turns = list(_leaders(line, trains, times))
    names = [train.id for train in trains]
    swaps = [(segment, leader) for (_, before), (segment, leader) in pairwise(turns) if leader != before]
    if not swaps:
        return f"{names[turns[0][1]]} goes before {names[1 - turns[0][1]]}" if turns else ""
    path = places_of(line, trains[0])
    stations = [(place_name(line, segment - path.step), leader) for segment, leader in swaps]
    if line.is_outbound(trains[0]) != line.is_outbound(trains[1]):
        return f"{names[0]} meets {names[1]} at {stations[0][0]}"
    return " and ".join(f"{names[leader]} passes {names[1 - leader]} at {station}" for station, leader in stations)


def _leaders(
    line: Line, trains: tuple[Service, Service], times: tuple[Sequence[int], Sequence[int]]
) -> Iterator[tuple[int, int]]:
    """Along the first train's way, each segment on which the two share a track, and which of them enters it first."""
    own, other = (places_of(line, train) for train in trains)
    for event, segment in list(enumerate(own[1:]))[::2]:
        if segment in other and (own.step == other.step or not line.stations[segment // 2].double_track):
            yield segment, int(times[1][other.index(segment) - 1] < times[0][event])
