"""Afonso's dispatcher (2008, sections 3.4 and 3.5): settle the earliest conflict, and look again.

The train of lower priority gives way. Between equals it is the one that loses less by it: first out, first in.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

from ...evaluators.network.line_conflicts import Clash, Traffic
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan, Resolution

#: Two trains can give way to each other for ever, as when one waits at a full station for the other to arrive.
#: So a conflict that has come up this often goes by a fixed order of the trains, which must come to an end.
PATIENCE = 4
#: A timetable that needs more decisions than this is left to quicker means.
MOST_CONFLICTS = 20_000


class Remedy(NamedTuple):
    """A train and the least times for some of its events."""

    train: int
    times: dict[int, int]


def dispatch(line: Line, terms: LinePlan | None = None) -> tuple[list[list[int]], tuple[Resolution, ...]] | None:
    """Each train's times with no conflict before the horizon, and the log of how they came about."""
    terms = terms or LinePlan(journeys=())
    cancelled, horizon = terms.disruption.cancelled, terms.horizon
    traffic = Traffic(line, [() if train.id in cancelled else train.times for train in line.trains], terms.disruption)
    for train, times in enumerate(traffic.times):
        if times:
            _hold(traffic, Remedy(train, dict(enumerate(times))))
    agenda = _Agenda(traffic)
    log: list[Resolution] = []
    seen: Counter[tuple[str, int, frozenset[int]]] = Counter()
    while (clash := agenda.earliest()) and (horizon is None or clash.start < horizon):
        if len(log) >= MOST_CONFLICTS:
            return None
        if clash.kind == "interval":
            clash = clash._replace(parties=clash.parties[-2:])
        seen[key := (clash.kind, clash.place, frozenset(train for train, _ in clash.parties))] += 1
        remedy, reason = _choose(traffic, clash, recurring=seen[key] > PATIENCE)
        log.append(Resolution(traffic.conflict(clash), line.trains[remedy.train].id, _loss(traffic, remedy), reason))
        before = list(traffic.times[remedy.train])
        _hold(traffic, remedy)
        agenda.reopen(remedy.train, before)
    return traffic.times, tuple(log)


class _Agenda:
    """The places by their first conflict. One where a train has moved is swept again only when its turn comes."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        #: By place, a time before which it has no conflict.
        self.clear_until = dict.fromkeys(range(len(traffic.visits)), 0)
        self.swept: dict[int, Clash] = {}
        self.turns = [(0, place) for place in self.clear_until]
        #: By train, its first and last stop where a closure or a link makes them matter, and who takes its unit where.
        self.watched: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.takers: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for place in traffic.closures.keys() | traffic.links.keys():
            for train, event in traffic.ends[place]:
                self.watched[train].append((place, event))
            for link in traffic.links.get(place, ()):
                self.takers[link.giver].append((place, link.taker))

    def earliest(self) -> Clash | None:
        while self.turns:
            time, place = self.turns[0]
            if self.clear_until.get(place) == time and place in self.swept:
                return self.swept[place]
            heapq.heappop(self.turns)
            if self.clear_until.get(place) == time:
                del self.clear_until[place]
                if clash := next(self.traffic.clashes(place), None):
                    self.swept[place] = clash
                    self._queue(place, clash.start)
        return None

    def reopen(self, train: int, before: list[int]) -> None:
        times = self.traffic.times[train]
        for event, place in enumerate(self.traffic.places[train]):
            if times[event] != before[event] or times[event + 1] != before[event + 1]:
                self._doubt(place, before[event])
        for place, event in self.watched[train]:
            self._doubt(place, before[event])
        for place, taker in self.takers[train]:
            self._doubt(place, self.traffic.times[taker][0])

    def _doubt(self, place: int, time: int) -> None:
        self.swept.pop(place, None)
        self._queue(place, time)

    def _queue(self, place: int, time: int) -> None:
        if place not in self.clear_until or time < self.clear_until[place]:
            self.clear_until[place] = time
            heapq.heappush(self.turns, (time, place))


def _choose(traffic: Traffic, clash: Clash, recurring: bool) -> tuple[Remedy, str]:
    if clash.kind in ("closure", "unit"):
        train, event = clash.offender
        return Remedy(train, {event: clash.end}), "closed" if clash.kind == "closure" else "its unit is not in"
    remedies = list(_remedies(traffic, clash))
    if not all(free := [not _is_awaited(traffic.line, remedy.train, clash) for remedy in remedies]):
        remedies = list(compress(remedies, free))
        if len(remedies) == 1:
            return remedies[0], "it takes the other's unit"
    lowest = max(traffic.line.trains[remedy.train].priority for remedy in remedies)
    remedies = [remedy for remedy in remedies if traffic.line.trains[remedy.train].priority == lowest]
    if len(remedies) == 1:
        return remedies[0], "lower priority"
    if recurring:
        return max(remedies, key=lambda r: (traffic.line.trains[r.train].times[0], r.train)), "planned later"
    if clash.kind in ("capacity", "length"):
        arrivals = {train: traffic.times[train][event] for train, event in clash.parties}
        return max(reversed(remedies), key=lambda remedy: arrivals[remedy.train]), "last to arrive"
    return min(reversed(remedies), key=lambda remedy: _loss(traffic, remedy)), "less delay"


def _is_awaited(line: Line, train: int, clash: Clash) -> bool:
    """Whether another train of a conflict goes on with this one's unit, and so can never go first."""
    for other, _ in clash.parties:
        giver = line.trains[other].unit_from
        while giver is not None:
            if giver == line.trains[train].id:
                return True
            giver = line.train_by_id[giver].unit_from
    return False


def _remedies(traffic: Traffic, clash: Clash) -> Iterator[Remedy]:
    """For each train in a conflict, how it could give way."""
    times, rules = traffic.times, traffic.line.local_rules[clash.place // 2]
    for train, event in clash.parties:
        others = [times[other][start : start + 2] for other, start in clash.parties if other != train]
        start, end = others[0]
        match clash.kind:
            case "meet":
                yield Remedy(train, {event: end + rules.meet_interval})
            case "pass":
                yield Remedy(train, {event: start + rules.departure_headway, event + 1: end + rules.arrival_headway})
            case "interval":
                yield Remedy(train, {event: start + rules.station_interval})
            case _:  # it waits at the station before, until there will be room
                room = max(clash.start + 1, min(departure for _, departure in others) + rules.station_interval)
                yield Remedy(train, {event - 1: room - traffic.line.trains[train].bounds[event - 1][0], event: room})


def _loss(traffic: Traffic, remedy: Remedy) -> int:
    return max(time - traffic.times[remedy.train][event] for event, time in remedy.times.items())


def _hold(traffic: Traffic, remedy: Remedy) -> None:
    """Put events off, and with them those that the train's least and longest runs and dwells tie to them."""
    times, bounds = traffic.times[remedy.train], traffic.line.trains[remedy.train].bounds
    for event, time in remedy.times.items():
        times[event] = max(times[event], time)
    for event in range(min(remedy.times), len(bounds)):
        times[event + 1] = max(times[event + 1], times[event] + bounds[event][0])
    for event in reversed(range(len(bounds))):
        if (most := bounds[event][1]) is not None:
            times[event] = max(times[event], times[event + 1] - most)
