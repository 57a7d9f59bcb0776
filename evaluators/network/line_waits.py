"""Who waits where in a line's plan, for whom and how long."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.places import place_name, places_of
from ...model.network.report import Wait
from .line_check import traffic_of
from .line_conflicts import Traffic


class _Release(NamedTuple):
    """The time from which something no longer holds an event up."""

    time: int
    kind: str
    train: int | None = None


def waits_in(line: Line, plan: LinePlan, trains: Iterable[int] | None = None) -> list[Wait]:
    """Each time that a train goes on later than its timetable and its own running allow, in order of time."""
    traffic, chosen = traffic_of(line, plan), range(len(line.trains)) if trains is None else trains
    return sorted(wait for number in chosen for wait in _waits_of(traffic, plan, number) if wait.start < wait.end)


def _waits_of(traffic: Traffic, plan: LinePlan, number: int) -> Iterator[Wait]:
    """A reported delay came on top of what the train was to wait then, and more may have followed."""
    line, times = traffic.line, traffic.times[number]
    train = line.trains[number]
    reported = [late for late in plan.disruption.late if late.train == train.id]
    for event, (time, known) in enumerate(zip(times, plan.earliest(train), strict=False)):
        ready = max(train.times[event], times[event - 1] + train.bounds[event - 1][0] if event else 0)
        if ready < time:
            place = place_name(line, places_of(line, train)[event])
            wait, known = Wait(ready, time, train.id, place, "late", is_under_way=event % 2 == 1), min(known, time)
            struck = max(ready, known - sum(late.delay for late in reported if late.event == event))
            yield wait._replace(start=struck, end=known)
            causes = _causes(traffic, number, event, time - ready)
            yield _explained(line, wait._replace(end=struck), [cause for cause in causes if cause.time <= struck])
            yield _explained(line, wait._replace(start=max(struck, known)), [c for c in causes if c.time > known])


def _explained(line: Line, wait: Wait, causes: list[_Release]) -> Wait:
    """A station's interval is the reason only where there is no other."""
    causes = [cause for cause in causes if cause.kind != "interval"] or causes
    others = dict.fromkeys(line.trains[cause.train].id for cause in causes if cause.train is not None)
    return wait._replace(kind=causes[-1].kind if causes else "", others=tuple(others))


def _causes(traffic: Traffic, train: int, event: int, wait: int) -> list[_Release]:
    """What ended during a wait. A train that then runs on at a bound may have waited for something further on."""
    times, bounds, causes = traffic.times[train], traffic.line.trains[train].bounds, list[_Release]()
    for ahead in range(event, len(times)):
        time = times[ahead]
        found = [release for release in _releases(traffic, train, ahead, wait) if time - wait < release.time <= time]
        found.sort(key=lambda release: release.time)
        if found and found[-1].time == time:
            return found
        causes = causes or found
        if ahead == len(bounds) or times[ahead + 1] - time not in bounds[ahead]:
            break
    return causes


def _releases(traffic: Traffic, train: int, event: int, wait: int) -> Iterator[_Release]:
    line, times, outbound = traffic.line, traffic.times, traffic.outbound
    before, after = places_of(line, line.trains[train])[event : event + 2]
    segment, station = (before, after) if event % 2 else (after, before)
    rules = line.local_rules[segment // 2]
    time, reach = times[train][event], wait + max(rules.meet_interval, rules.departure_headway, rules.arrival_headway)
    near = [(t, e) for t, e in traffic.visits[segment] if times[t][e] <= time <= times[t][e + 1] + reach]
    for other, entry in near:
        if outbound[other] != outbound[train]:
            if event % 2 == 0 and traffic.is_single_track(segment):
                yield _Release(times[other][entry + 1] + rules.meet_interval, "meet", other)
        elif other != train:
            headway = rules.arrival_headway if event % 2 else rules.departure_headway
            yield _Release(times[other][entry + event % 2] + headway, "pass", other)
    if 0 < event < len(times[train]) - 1:
        yield from _at_station(traffic, station, train, event)
    elif event == 0:
        links = (link for link in traffic.links.get(station, ()) if link.taker == train)
        yield from (_Release(times[link.giver][-1] + link.turn, "unit", link.giver) for link in links)
    for place in (before, after) if event == 0 else (after,):
        yield from (_Release(closure.end, "closure") for closure in traffic.closures.get(place, ()))


def _at_station(traffic: Traffic, station: int, train: int, event: int) -> Iterator[_Release]:
    """Those that end just as the event happens."""
    times, interval = traffic.times, traffic.line.local_rules[station // 2].station_interval
    time = times[train][event]
    near = {(t, e) for t, e in traffic.visits[station] if times[t][e] <= time <= times[t][e + 1] + interval + 1}
    near = {visit for visit in near if visit[0] != train}
    for other, arrival in sorted(near) if interval else ():
        if time - interval in times[other][arrival : arrival + 2]:
            yield _Release(time, "interval", other)
    for kind, room, visits in traffic.rooms(station) if event % 2 and near else ():
        stays = [(t, *times[t][e : e + 2]) for t, e in visits if (t, e) in near and (train, event) in visits]
        for other, _, leaves in stays:
            if leaves + interval <= time and room <= sum(comes <= leaves <= goes for _, comes, goes in stays):
                yield _Release(time, kind, other)
