"""The engines applied to a station's day."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..evaluators.station.check import check_plan
from ..evaluators.station.drills import stress_station
from ..evaluators.station.survey import survey
from ..model.budget import Budget
from ..model.errors import InputError, refuse_options
from ..model.plan import Front, Plan
from ..model.report import Report, Survey
from ..model.request import EXACT_ENGINES, Request
from ..model.result import Result
from ..model.station.day import Station, Train
from ..model.station.drills import Disturbances, StationStress
from ..model.station.live import as_disrupted, routed_visits
from ..model.station.past import Past
from ..model.station.plan import BLEND, StationPlan, Visit, blend_of, front_axes
from ..operators.station.genome import Genome
from ..operators.station.plans import complete_plan
from ..operators.station.polish import PolishSpace
from ..operators.station.regions import MOST_TRAINS
from ..operators.station.replan import ReplanSpace
from ..operators.station.space import StationSpace
from .polish import Polish
from .precompile import compiling_ahead
from .search import search, search_front

#: For finding routes to the platforms that a timetable names.
ROUTING_MOVES_PER_TRAIN = 100
POLISH_SECONDS = 2.0


def prepare(station: Station, request: Request) -> tuple[Station, Request]:
    """In a live replan, the day with its past frozen, and the start with all that has gone wrong."""
    request.refuse_line_options()
    station, start = station.with_rules(request.rules), _start(request)
    if request.change_cost and request.engine in EXACT_ENGINES:
        raise InputError(f"the {request.engine} engine puts delay before changes; leave change_cost out, or use anneal")
    if request.front:
        request = replace(request, axes=front_axes(station, request.axes, start is not None))
    request = replace(request, blend=blend_of(request.blend))
    if not (request.news or (start and start.disruption)):
        return station, request
    if start is None and (request.news.now is not None or request.news.late):
        raise InputError("now and late trains need the plan that is under way; give one to start from (--from PLAN)")
    past = Past(station, start or StationPlan(visits=()), request.news)
    if start:
        start = replace(start, visits=tuple(past.standing.get(visit.train, visit) for visit in start.visits))
    return past.day, replace(request, start=start, disruption=past.disruption, concessions=tuple(past.concessions))


def solve(station: Station, request: Request, budget: Budget) -> Result[Plan]:
    space = _open_space(station, request)
    polish = None if request.engine == "fofi" else _polish(space, request, budget)
    with compiling_ahead(budget) as watched:
        result = search(space, request.engine, watched if polish else budget, polish, tuning=request.tuning)
    return replace(result, concessions=request.concessions)


def refine(station: Station, request: Request, budget: Budget, result: Result[Any]) -> Result[Plan]:
    """An exact engine's plan with fewer changes, and polished, in the time that it left. Its proof still holds."""
    found, space = result.plan.search, _open_space(station, request)
    genome = space.encode(result.plan)
    space.rest_goals()
    left = replace(budget, seconds=0 if result.interrupted else max(0, budget.seconds - found.seconds))
    refined: Any = search(space, "anneal", left, _polish(space, request, budget), genome).plan
    same_goals = all(refined.objectives[goal] == result.plan.objectives[goal] for goal in ("cancellation", "delay"))
    refined = refined if same_goals else space.plan(genome)
    plan = replace(result.plan, visits=refined.visits, objectives=refined.objectives, replanned=space.start is not None)
    return replace(result, plan=plan, concessions=request.concessions)


def pareto(station: Station, request: Request, budget: Budget, local_search: bool = True) -> Front[Plan]:
    """A child is annealed over one stretch, so on a day of many stretches the first plan is polished as a whole."""
    space = StationSpace(station, _start(request))
    blend: dict[str, float] = {axis: BLEND[axis] for axis in request.axes if axis in ("buffer", "backup")}
    is_polished = blend and local_search and len(station.trains) > 2 * MOST_TRAINS
    polish = Polish(PolishSpace(space, blend, budget.workers), 2 * POLISH_SECONDS) if is_polished else None
    with compiling_ahead(budget) as watched:
        return search_front(space, request, watched, local_search, polish)


def issue(station: Station, request: Request, plan: StationPlan) -> Plan:
    """A plan for the prepared day as one for the user's own, with the disruption that it was made under."""
    if not request.disruption:
        return plan
    usual = station.with_rules(plan.rules)
    late = (
        t - usual.window(m)[1]
        for train, v in routed_visits(usual, plan)
        for m, t in zip(train.movements, v.times, strict=True)
    )
    plan = replace(plan, disruption=replace(request.disruption, max_delay=None))
    if (excess := max(late, default=0)) > 0:
        limit = usual.rules.max_delay
        rules = {**plan.rules, "max_delay": limit + excess}
        plan = replace(plan, rules=rules, disruption=replace(plan.disruption, max_delay=limit))
    # Backups are those of the whole day, in which the past is not pinned.
    whole, start = complete_plan(as_disrupted(station, plan), plan.visits), _start(request)

    def issued(visit: Visit, seen_whole: Visit) -> Visit:
        if not visit.cancelled:
            return replace(visit, backup=seen_whole.backup)
        earlier = start.visit_by_train.get(visit.train) if start else None
        if visit.train in plan.disruption.cancelled:
            return replace(visit, reason="cancelled on request")
        if usual.window(usual.train_by_id[visit.train].movements[0])[1] >= (plan.disruption.now or 0):
            return visit
        return earlier if earlier and earlier.cancelled else visit

    objectives = {**whole.objectives, "changes": plan.objectives["changes"]}
    return replace(plan, visits=tuple(map(issued, plan.visits, whole.visits)), objectives=objectives)


def _start(request: Request) -> StationPlan | None:
    return request.start if isinstance(request.start, StationPlan) else None


def _open_space(station: Station, request: Request) -> StationSpace:
    """A start that nothing has hit is there to be bettered, so then the whole day is searched."""
    start, news = _start(request), request.news
    if start is not None and not request.fresh:
        replan = ReplanSpace(
            station, start, request.change_cost, {*news.cancelled, *(late.train for late in news.late)}
        )
        if news or replan.hit.any():
            return replan
    return StationSpace(station, start, request.change_cost)


def _polish(space: StationSpace, request: Request, budget: Budget) -> Polish[Genome] | None:
    """A start is polished only in a fresh search, since that moves trains which nothing has reached."""
    seconds = POLISH_SECONDS if request.polish is None else request.polish
    if not seconds or not request.blend or (request.start is not None and not request.fresh):
        return None
    return Polish(PolishSpace(space, request.blend, budget.workers), seconds)


def check(station: Station, plan: StationPlan | None) -> Report:
    return survey_day(station) if plan is None else check_plan(station, plan)


def stress(station: Station, plan: StationPlan, min_dwell: int | None = None, **options: Any) -> StationStress:
    if min_dwell is not None:
        plan = replace(plan, rules={**plan.rules, "min_dwell": min_dwell})
        if not check_plan(station, plan).valid:
            raise InputError(f"the plan has shorter stays than a min_dwell of {min_dwell} allows")
    refuse_options(options.keys() & {"stretch"}, "lines and networks")
    return stress_station(station, plan, Disturbances(**options))


def survey_day(station: Station) -> Survey:
    plan = published_plan(station)
    found = survey(station)
    violations = (*found.violations, *_shut_out(station))
    return replace(found, violations=violations, published=check_plan(station, plan) if plan else None)


def _shut_out(station: Station) -> Iterator[str]:
    """The trains that closures leave no way, even in an empty station."""
    for visit in complete_plan(station, ()).visits if station.closures else ():
        if visit.reason and visit.reason.endswith("a closure"):
            yield f"train {visit.train}: {visit.reason.replace('no platform', 'no open platform')}"


def published_plan(station: Station) -> StationPlan | None:
    """The timetable's own platforms at its own times, conflicts and all, on the routes that suit them best.

    Trains for which it names no platform go where there is room. None where it names no platform at all.
    """
    if not any(train.planned_platform for train in station.trains):
        return None
    trains = tuple(
        replace(t, platforms=(t.planned_platform,), length=0) if t.planned_platform else t for t in station.trains
    )
    pinned = replace(station, trains=trains).with_rules({"max_delay": 0})
    found = search(StationSpace(pinned), "anneal", Budget(iterations=ROUTING_MOVES_PER_TRAIN * len(trains))).plan
    assert isinstance(found, StationPlan)

    def as_published(train: Train, visit: Visit) -> Visit:
        if not (visit.cancelled and train.planned_platform):
            return replace(visit, backup=None, was=None, cause=None)
        choices = [station.routes_for(train, movement, train.planned_platform) for movement in train.movements]
        routes = tuple(routes[0].id if routes else "" for routes in choices)
        return Visit(train.id, train.planned_platform, routes, tuple(movement.time for movement in train.movements))

    return StationPlan(visits=tuple(map(as_published, station.trains, found.visits)))
