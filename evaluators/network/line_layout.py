"""Packing a line. A train's operations are its runs and dwells, so its events are its departures and arrivals.

A closure is one more train, whose times are fixed. It shares a resource with each train that could be in its way.
"""

from collections.abc import Iterator, Sequence

from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.places import named_places, places_of
from ...model.network.service import Service
from .layout import NEVER, UNLIMITED, Claim, Price, Step

OUTBOUND, INBOUND, ANY_WAY = 1, 2, 3


def line_steps(line: Line, terms: LinePlan) -> list[list[Step]]:
    """By train, a step for each event, on a plan's terms. What it had before now is fixed, and the cancelled have none.

    Steps that are planned from the horizon on claim nothing.
    """
    horizon = NEVER if terms.horizon is None else terms.horizon
    trains = [
        []
        if train.id in terms.disruption.cancelled
        else _from_now(list(_steps(line, train, terms, horizon)), times, terms.now)
        for train, times in zip(line.trains, terms.times_on(line), strict=True)
    ]
    for link in line.links:
        giving, taking = trains[link.giver], trains[link.taker]
        if giving and taking and line.trains[link.taker].times[0] < horizon:
            # The taker never gives the unit back, so the giver can only have it first.
            giving[-2] = _claiming(giving[-2], Claim(link, link.turn))
            taking[:] = [_claiming(step, Claim(link)) for step in taking]
    return trains


def _steps(line: Line, train: Service, terms: LinePlan, horizon: int) -> Iterator[Step]:
    places, way = places_of(line, train), OUTBOUND if line.is_outbound(train) else INBOUND
    earliest = terms.earliest(train)
    for event, (least, most) in enumerate(train.bounds):
        claims, is_run = [], event % 2 == 0
        if is_run and train.times[event] < horizon:
            claims += _segment(line, places[event + 1] // 2, way)
        # An arrival that counts at a station needs its departure to count too.
        if event and train.times[event - is_run] < horizon:
            claims += _station(line, places[event + 1 - is_run] // 2, train, load=-1 if is_run else 1)
        yield Step(earliest[event], NEVER, least, NEVER if most is None else most, is_run, claims=claims)
    yield Step(earliest[-1], prices=[Price(train.times[-1], train.weight if "weighted" in terms.measure else 1)])


def _segment(line: Line, segment: int, way: int) -> list[Claim]:
    rules = line.local_rules[segment]
    shared = Claim(("segment", segment), rules.meet_interval, way, rules.departure_headway, rules.arrival_headway)
    if line.stations[segment].double_track:
        return [shared._replace(resource=("track", segment, way))]
    # Only neighbours in a queue are kept apart, and an opposing train between two others may not be enough.
    if max(shared.headway, shared.trail) > 2 * rules.meet_interval:
        return [shared, shared._replace(resource=("track", segment, way))]
    return [shared]


def _station(line: Line, position: int, train: Service, load: int) -> Iterator[Claim]:
    station, interval = line.stations[position], line.local_rules[position].station_interval
    capacity = station.capacity if station.capacity and station.capacity < len(line.trains) else UNLIMITED
    if capacity < UNLIMITED or interval:
        yield Claim(("station", position), way=ANY_WAY, headway=interval, load=load, capacity=capacity)
    if station.is_too_short_for(train):
        yield Claim(("main track", position), way=ANY_WAY, headway=interval, load=load, capacity=1)


def _from_now(steps: list[Step], times: Sequence[int], now: int) -> list[Step]:
    past = sum(time < now for time in times)
    for event, step in enumerate(steps):
        if event < past:
            steps[event] = step._replace(earliest=times[event], deadline=times[event], longest=NEVER)
            if event + 1 < past:
                steps[event] = steps[event]._replace(duration=times[event + 1] - times[event], running=False)
        elif step.earliest < now:
            steps[event] = step._replace(earliest=now)
    return steps


def _claiming(step: Step, *claims: Claim) -> Step:
    return step._replace(claims=[*step.claims, *claims])


def with_closures(line: Line, terms: LinePlan, trains: list[list[Step]]) -> tuple[list[list[Step]], list[int]]:
    """The trains and then the closures, ready to pack; and for each train, which of its steps is its first event.

    A train is at its first and last stop for an instant, which gets a step of its own where that stop is closed.
    """
    closures = [(closure, named_places(line, closure.place), list[Claim]()) for closure in terms.disruption.closures]
    chains, firsts = [], []
    for number, (train, steps) in enumerate(zip(line.trains, trains, strict=True)):
        path = places_of(line, train)
        chain = [Step(steps[0].earliest, running=False), *steps] if steps else []
        for index, (closure, places, claims) in enumerate(closures if steps else ()):
            for place in filter(path.__contains__, places):
                entering = steps[max(0, (stay := path.index(place)) - 1)]
                if terms.now <= entering.earliest < closure.end:
                    claims.append(Claim(("closure", index, number, place)))
                    chain[stay] = _claiming(chain[stay], claims[-1])
        if chain and (last := steps[-1]) is not chain[-1]:
            chain[-1:] = [chain[-1]._replace(prices=()), last]
        firsts.append(int(bool(chain and chain[0].claims)))
        chains.append(chain[1 - firsts[-1] :] or [Step()])
    chains += [[Step(c.start, c.start, running=False, claims=claims), Step(c.end, c.end)] for c, _, claims in closures]
    return [[*(s._replace(successors=(k,)) for k, s in enumerate(c[:-1], start=1)), c[-1]] for c in chains], firsts
