"""Random news for a line, the rules of live replanning spelt out, and the best replan by branching on each fault."""

import math
from dataclasses import replace
from itertools import pairwise

from railfront.tests.support.lines import faults, measured, pushed_along


def random_news(rng, line, plan, now):
    """The keywords of `solve` for one or two things that go wrong."""
    running = [j for j in plan.journeys if not j.cancelled and j.times[-1] >= now]
    names = [station.id for station in line.stations]
    news = {"now": now, "late": [], "cancel": [], "close": []}
    for kind in rng.choices(("late", "cancel", "close"), (6, 1, 3), k=rng.choice((1, 1, 2))):
        if kind == "close" or not running:
            first, start = rng.randrange(len(names) - 1), max(0, now + 60 * rng.randint(-5, 20))
            place = rng.choice((names[first], names[first + 1], "-".join(names[first : first + 2])))
            news["close"].append((place, start, start + 60 * rng.randint(3, 25)))
        elif kind == "late":
            news["late"].append((rng.choice(running).train, 60 * rng.randint(1, 20), now))
        else:
            news["cancel"].append(rng.choice(running).train)
    return news


def without_cancelled(line, plan):
    running = {journey.train for journey in plan.journeys if not journey.cancelled}
    trains = [train for train in line.trains if train.id in running]
    trains = [t if t.unit_from in running else replace(t, unit_from=None, min_turn=None) for t in trains]
    return replace(line, trains=tuple(trains))


def times_for(line, plan):
    return [plan.journey_by_train[train.id].times for train in line.trains]


def closed_stays(line, disruption):
    """Each closure with a train's stay in its place: the train, and the events that take it in and out."""
    for closure in disruption.closures:
        ends = set(closure.place.split("-"))
        for number, train in enumerate(line.trains):
            names, last = [stop.station for stop in train.stops], len(train.times) - 1
            stays = [(max(0, 2 * k - 1), min(last, 2 * k)) for k, name in enumerate(names) if {name} == ends]
            stays += [(2 * k, 2 * k + 1) for k, pair in enumerate(pairwise(names)) if {*pair} == ends]
            yield from ((closure, number, *stay) for stay in stays)


def intruders(line, times, disruption, since):
    """The stays that begin from some time on and overlap a closure."""
    return [
        (closure, train, enters, leaves)
        for closure, train, enters, leaves in closed_stays(line, disruption)
        if since <= times[train][enters] < closure.end and closure.start < times[train][leaves]
    ]


def floors(line, before, disruption):
    """By train and event: the past as it was, and else the timetable, now and each reported delay."""
    now = disruption.now
    times = [
        [time if time < now else max(now, planned) for time, planned in zip(own, train.times, strict=True)]
        for train, own in zip(line.trains, times_for(line, before), strict=True)
    ]
    for number, train in enumerate(line.trains):
        for late in (late for late in disruption.late if late.train == train.id):
            times[number][late.event] = max(times[number][late.event], late.earliest)
    return times


def limits_under_way(line, before, disruption):
    """By event, when a run or dwell that has begun should end: within its bound, and before its place closes."""
    now, old, dues = disruption.now, times_for(line, before), {}
    for number, (train, own) in enumerate(zip(line.trains, old, strict=True)):
        for step, (_, most) in enumerate(train.bounds):
            if own[step] < now <= own[step + 1] and most is not None:
                dues[number, step + 1] = own[step] + most
    for closure, number, enters, leaves in closed_stays(line, disruption):
        if old[number][enters] < now <= old[number][leaves] and now < closure.end:
            dues[number, leaves] = min(closure.start, dues.get((number, leaves), math.inf))
    return dues


def least_replanned(line, least, disruption, deadlines, measure):
    """The least tardiness with no event before its floor, none after its deadline, and none of the past moved."""
    now, best = disruption.now, math.inf
    own = []
    for number, train in enumerate(line.trains):
        for k, (shortest, most) in enumerate(train.bounds):
            own.append(((number, k), (number, k + 1), shortest))
            own += [] if most is None or least[number][k] < now else [((number, k + 1), (number, k), -most)]
    past = {(n, k): time for n, events in enumerate(least) for k, time in enumerate(events) if time < now}

    def visit(arcs, lower, upper):
        nonlocal best
        times = _longest_paths(least, lower, arcs)
        if times is None or any(times[n][k] > time for (n, k), time in upper) or measured(line, times, measure) >= best:
            return
        if broken := faults(line, times):
            for way in broken[0]:
                visit(arcs + way, lower, upper)
        elif found := intruders(line, times, disruption, now):
            closure, train, enters, _ = found[0]
            visit(arcs, [*lower, ((train, enters), closure.end)], upper)
        else:
            best = measured(line, times, measure)

    visit(own, [], [*deadlines.items(), *past.items()])
    return best


def _longest_paths(least, lower, arcs):
    times = [list(events) for events in least]
    for (train, event), time in lower:
        times[train][event] = max(times[train][event], time)
    return pushed_along(times, arcs)
