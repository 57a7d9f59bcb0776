"""Small random lines, their rules applied to every pair of trains, and their optimum by branching on each fault."""

import math
import random
from dataclasses import replace
from itertools import combinations, product

from railfront.meta import networks
from railfront.model.network.line import PRIORITY_WEIGHTS, Line, LineRules, Meetpoint
from railfront.model.network.line_plan import LinePlan
from railfront.model.network.service import Service, Stop
from railfront.operators.network.line_space import LineSpace


def open_space(problem, request):
    if isinstance(problem, Line):
        return LineSpace(problem, networks.aims_of(request), LinePlan(journeys=()))
    return networks.open_space(problem, request)


def random_line(seed, trains=3, stations=4, bounded=True):
    """Departure headways and meet intervals are positive, so that no two trains can change places within a second."""
    rng = random.Random(seed)
    rules = LineRules(*(60 * rng.choice(minutes) for minutes in ((1, 2, 9), (0, 1, 3), (1, 3), (0, 0, 1, 3))))
    places = [Meetpoint(f"S{k}", 5 * k, rng.choice((None, 1, 1, 2)), rng.random() < 0.2) for k in range(stations)]
    services = []
    for number in range(trains):
        first = rng.choice((0, 0, rng.randrange(stations - 1)))
        path = places[first : rng.choice((stations, stations, rng.randint(first + 2, stations)))][
            :: rng.choice((1, -1))
        ]
        time = 60 * rng.randint(0, 5 * trains)
        stops = [Stop(path[0].id, None, time)]
        for place in path[1:]:
            run, dwell = 60 * rng.randint(2, 9), 60 * rng.choice((0, 0, 1, 4))
            bounds = {"min_run": rng.choice((None, None, run - 60)), "min_dwell": rng.choice((None, 0))}
            if bounded and seed % 2:
                bounds |= {"max_run": rng.choice((None, run, run + 120)), "max_dwell": rng.choice((None, dwell + 300))}
            stops.append(Stop(place.id, time + run, None if place is path[-1] else time + run + dwell, **bounds))
            time += run + dwell
        priority = rng.randint(1, 3)
        services.append(Service(f"T{number}", tuple(stops), priority, PRIORITY_WEIGHTS[priority - 1]))
    return Line(f"random-{seed}", tuple(places), tuple(services), rules)


def with_details(line, seed):
    """The line with rules that differ by place, short loops and linked units."""
    rng = random.Random(seed)
    choices = {"departure_headway": 300, "arrival_headway": 120, "meet_interval": 240, "station_interval": 60}
    choices["loop_length"] = 400
    stations = [replace(s, **{key: v for key, v in choices.items() if rng.random() < 0.35}) for s in line.stations]
    trains = []
    for train in line.trains:
        givers = [other.id for other in line.trains if other.times[0] < train.times[0]]
        link = {"unit_from": rng.choice(givers), "min_turn": rng.choice((None, 0, 240))} if givers else {}
        trains.append(replace(train, length=rng.choice((200, 600, 600)), **(link if rng.random() < 0.4 else {})))
    return replace(line, stations=tuple(stations), trains=tuple(trains))


def plan_at(line, times, **terms):
    return LinePlan(journeys=tuple(train.journey(own) for train, own in zip(line.trains, times, strict=True)), **terms)


def _pairs_at_a_place(visits):
    for place in {visit[0] for visit in visits}:
        yield from combinations([visit for visit in visits if visit[0] == place], 2)


def faults(line, times):
    """For each broken rule between trains, the ways to keep it. A way is a list of (event, later event, lag)."""
    runs, calls = [], []
    for number, train in enumerate(line.trains):
        path = line.path(train)
        for k in range(len(path) - 1):
            runs.append((min(path[k : k + 2]), path[k + 1] - path[k], (number, 2 * k), (number, 2 * k + 1)))
        calls += [(path[k], (number, 2 * k - 1), (number, 2 * k)) for k in range(1, len(path) - 1)]

    def at(event):
        return times[event[0]][event[1]]

    def is_too_long(station, event):
        return (line.trains[event[0]].length or 0) > (line.stations[station].loop_length or math.inf)

    choices = []
    for a, b in _pairs_at_a_place(runs):
        rules = line.local_rules[a[0]]
        if a[:2] == b[:2]:
            lags = rules.departure_headway, rules.arrival_headway
            choices.append([[(x[2], y[2], lags[0]), (x[3], y[3], lags[1])] for x, y in ((a, b), (b, a))])
        elif not line.stations[a[0]].double_track:
            choices.append([[(x[3], y[2], rules.meet_interval)] for x, y in ((a, b), (b, a))])
    for a, b in _pairs_at_a_place(calls):
        interval = line.local_rules[a[0]].station_interval
        choices += [[[(x, y, interval)], [(y, x, interval)]] for x, y in product(a[1:], b[1:])]
    for station, arrival, _ in calls:
        others = [call for call in calls if call[0] == station and call[1] != arrival]
        others = [call for call in others if at(call[1]) <= at(arrival) < at(call[2])]
        crowds = list(combinations(others, line.stations[station].capacity or len(calls)))
        if is_too_long(station, arrival):
            crowds += [[call] for call in others if is_too_long(station, call[1])]
        for crowd in crowds:
            choices.append([way for _, comes, goes in crowd for way in ([(goes, arrival, 0)], [(arrival, comes, 1)])])
    for giver, taker, turn in line.links:
        choices.append([[((giver, len(times[giver]) - 1), (taker, 0), turn)]])
    return [ways for ways in choices if not any(all(at(y) - at(x) >= lag for x, y, lag in way) for way in ways)]


def earliest_times(line, arcs):
    times, arcs = [list(train.times) for train in line.trains], list(arcs)
    for number, train in enumerate(line.trains):
        for k, (least, most) in enumerate(train.bounds):
            arcs.append(((number, k), (number, k + 1), least))
            arcs += [] if most is None else [((number, k + 1), (number, k), -most)]
    return pushed_along(times, arcs)


def pushed_along(times, arcs):
    """Bellman and Ford's longest paths, from these times. None where the arcs have a cycle."""
    for _ in range(sum(map(len, times)) + 1):
        before = [list(own) for own in times]
        for (a, i), (b, j), lag in arcs:
            times[b][j] = max(times[b][j], times[a][i] + lag)
        if times == before:
            return times
    return None


def measured(line, times, measure):
    lateness = [
        (own[-1] - train.times[-1]) * (train.weight if "weighted" in measure else 1)
        for train, own in zip(line.trains, times, strict=True)
    ]
    return round(max(lateness) if "max" in measure else sum(lateness), 6)


def least_tardiness(line, measure):
    best = math.inf

    def visit(arcs):
        nonlocal best
        if (times := earliest_times(line, arcs)) is None or measured(line, times, measure) >= best:
            return
        if broken := faults(line, times):
            for way in broken[0]:
                visit(arcs + way)
        else:
            best = measured(line, times, measure)

    visit([])
    return best
