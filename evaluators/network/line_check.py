"""Checking a line's timetable, or a plan for it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from ...model.clock import clock
from ...model.errors import InputError
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan, Measure
from ...model.network.places import closures_by_place, place_name
from ...model.network.report import Occupation, TrafficReport
from ...model.network.service import Service
from .line_conflicts import Traffic
from .line_order import clashes_and_swaps


def check_line(line: Line, plan: LinePlan | None = None) -> TrafficReport:
    """A plan's conflicts before its horizon, its other faults and its objectives; or else the timetable's."""
    plan = plan or line.timetable()
    line, violations = line.with_weights(plan.weights), list(_violations(line, plan))
    traffic = traffic_of(line, plan)
    clashes = (clash for clash in clashes_and_swaps(traffic) if plan.horizon is None or clash.start < plan.horizon)
    delays = delays_of(line, plan.times_on(line))
    cancelled = (line.train_by_id.get(journey.train) for journey in plan.journeys if journey.cancelled)
    return TrafficReport(
        conflicts=tuple(map(traffic.conflict, clashes)),
        violations=tuple(violations),
        objectives={
            "cancellation": _plain(sum(train.weight for train in cancelled if train)),
            "delay": tardiness(line, delays, plan.measure),
        },
        occupations=tuple(sorted(_occupations(traffic), key=lambda occupation: occupation.start)),
        delays=delays,
    )


def traffic_of(line: Line, plan: LinePlan) -> Traffic:
    """What can be swept of a plan: not times that run backwards, nor closures of places that the line lacks."""
    times = [own if list(own) == sorted(own) else () for own in plan.times_on(line)]
    return Traffic(
        line, times, replace(plan.disruption, closures=()) if _strange_closure(line, plan) else plan.disruption
    )


def delays_of(line: Line, times: Sequence[Sequence[int]]) -> dict[str, int]:
    return {train.id: max(0, own[-1] - train.times[-1]) for train, own in zip(line.trains, times, strict=True) if own}


def tardiness(line: Line, delays: Mapping[str, int], measure: Measure) -> float:
    """One of Afonso's four measures, in seconds, from how late each train ends."""
    terms = [late * (line.train_by_id[name].weight if "weighted" in measure else 1) for name, late in delays.items()]
    return _plain(max(terms, default=0) if "max" in measure else sum(terms))


def _plain(value: float) -> float:
    value = round(value, 6)
    return int(value) if value == int(value) else value


def _violations(line: Line, plan: LinePlan) -> Iterator[str]:
    yield from (f"train {name!r} is not on this line" for name in plan.journey_by_train if name not in line.train_by_id)
    for train in line.trains:
        journey = plan.journey_by_train.get(train.id)
        if journey is None or not (journey.cancelled or train.is_made_by(journey)):
            yield f"train {train.id!r} {'has the wrong stops' if journey else 'is not in the plan'}"
        elif not journey.cancelled:
            if train.id in plan.disruption.cancelled:
                yield f"train {train.id!r} runs, though it has been cancelled"
            yield from wrong_times(train, journey.times, plan)
    if fault := _strange_closure(line, plan):
        yield fault


def _strange_closure(line: Line, plan: LinePlan) -> str | None:
    try:
        closures_by_place(line, plan.disruption.closures)
    except InputError as error:
        return str(error)
    return None


def wrong_times(train: Service, times: Sequence[int], plan: LinePlan) -> Iterator[str]:
    """What happened before now cannot be undone, and what had begun by then lasts as long as it must."""
    for event, (time, planned, earliest) in enumerate(zip(times, train.times, plan.earliest(train), strict=True)):
        if plan.now <= time < planned:
            yield f"train {train.id!r} {train.event_name(event)} at {clock(time)}, before its planned {clock(planned)}"
        elif time < earliest > planned:
            yield f"train {train.id!r} {train.event_name(event)} at {clock(time)}, but is late until {clock(earliest)}"
    for step, ((before, after), (least, most)) in enumerate(zip(pairwise(times), train.bounds, strict=True)):
        if after - before < (least if after >= plan.now else 0):
            yield f"train {train.id!r}: the {train.step_name(step)} takes {after - before} s, and needs {least} s"
        elif most is not None and after - before > most and before >= plan.now:
            took = f"takes {after - before} s, and may take {most} s at most"
            yield f"train {train.id!r}: the {train.step_name(step)} {took}"


def _occupations(traffic: Traffic) -> Iterator[Occupation]:
    line = traffic.line
    for place, visits in enumerate(traffic.visits):
        name = place_name(line, place)
        release = line.local_rules[place // 2].meet_interval if traffic.is_single_track(place) else 0
        for train, event in visits:
            start, end = traffic.times[train][event : event + 2]
            yield Occupation(name, line.trains[train].id, start, end, end + release)
