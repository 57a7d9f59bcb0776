"""The engines applied to lines."""

import math
from dataclasses import replace
from typing import Any

from ..evaluators.network.layout import Price
from ..evaluators.network.line_check import check_line
from ..model.budget import Budget
from ..model.clock import clock
from ..model.errors import InputError, require_known
from ..model.network.line import Line
from ..model.network.line_plan import LinePlan, Measure
from ..model.network.places import closures_by_place
from ..model.network.report import ScenarioReport
from ..model.plan import Front, Plan, Search
from ..model.request import Request
from ..model.result import Result
from ..operators.network.line_space import LineSpace
from ..operators.network.line_start import Takeover
from ..operators.network.replan import ReplanSpace
from ..operators.network.space import Aims
from . import networks
from .search import search, search_front

AXES = (*networks.AXES, "cancellation", "risk")
#: A search that ends by itself makes so many moves for each train that it is about, within these bounds.
MOVES_PER_TRAIN, LEAST_MOVES, MOST_MOVES = 10, 400, 20_000
#: What a second over a limit costs, against a second's delay to the weightiest train.
FINE = 100
#: The sum that settles ties in a largest tardiness, and the share of the budget that is kept for it.
SUMS: dict[Measure, Measure] = {"max": "total", "weighted-max": "weighted"}
TIES = 0.1

check, issue = check_line, networks.issue


def prepare(line: Line, request: Request) -> tuple[Line, Request]:
    networks.refuse_station_options(request)
    news = request.news
    if request.start is None and (news.late or news.now is not None):
        raise InputError("a disturbance needs the plan that it disturbs; give one to start from (--from PLAN)")
    for name in news.cancelled:
        require_known("train", name, line.train_by_id)
    closures_by_place(line, news.closures)
    return line, request


def solve(line: Line, request: Request, budget: Budget) -> Result[Plan]:
    """After news, the result's `initial` is what letting it spread would cost."""
    aims, terms = networks.aims_of(request), _terms(request)
    if not isinstance(start := request.start, LinePlan):
        return _search(LineSpace(line, aims, replace(terms, disruption=request.news)), request, budget)
    takeover = Takeover(line, terms, request.news)
    space = ReplanSpace(takeover, aims)
    spread = space.spread() if takeover.has_changes else None
    if spread and not request.fresh and _basis(terms) == _basis(start):
        space = space.repair(spread)
        budget = _brief(budget, len(space.focus or ()))
    result = _search(_least_bad(space, budget), request, budget)
    initial = spread.objectives if spread and request.news else result.initial
    return replace(result, initial=initial, concessions=takeover.conceded(_plan_of(result)))


def refine(line: Line, request: Request, budget: Budget, result: Result[Plan]) -> Result[Plan]:
    if (plan := _plan_of(result)).measure not in SUMS:
        return result
    return _with_least_sum(LineSpace(line, Aims(), plan), result, _share(budget, TIES))


def pareto(line: Line, request: Request, budget: Budget) -> Front[Plan]:
    request = networks.with_axes(request, AXES)
    aims, terms = networks.aims_of(request), _terms(request)
    if request.start is None:
        return search_front(LineSpace(line, aims, terms), request, budget)
    space = _least_bad(ReplanSpace(Takeover(line, terms, request.news), aims), budget)
    return search_front(space, request, budget)


def stress(line: Line, plan: LinePlan, **options: Any) -> ScenarioReport:
    scenarios = networks.scenarios_of(**options)
    if plan.horizon is not None:
        raise InputError("the plan leaves conflicts after its horizon, so it cannot be stressed; solve without one")
    space = LineSpace(line, Aims(), plan)
    return space.stress(space.start(), scenarios)


def _terms(request: Request) -> LinePlan:
    """What the request leaves open is taken from the plan that it starts from. A horizon lapses once now is past it."""
    start = request.start if isinstance(request.start, LinePlan) else LinePlan(journeys=())
    now, horizon = start.disruption.then(request.news).now, request.horizon
    if horizon is not None and now is not None and horizon <= now:
        raise InputError(f"the horizon is {clock(horizon)}, but it is {clock(now)} already")
    if horizon is None and start.horizon is not None and (now is None or now < start.horizon):
        horizon = start.horizon
    terms = replace(
        start,
        measure=request.measure or start.measure,
        weights=request.weights or start.weights,
        horizon=horizon,
        rules={"buffer": networks.aims_of(request).buffer} if "buffer" in request.axes else {},
    )
    return terms if _basis(terms) == _basis(start) else replace(terms, objectives={})


def _basis(plan: LinePlan) -> tuple[object, ...]:
    """Asking for any of these to change is asking for a new plan."""
    return plan.measure, plan.weights, plan.horizon


def _brief(budget: Budget, trains: int) -> Budget:
    moves = min(max(LEAST_MOVES, MOVES_PER_TRAIN * trains), MOST_MOVES)
    return replace(budget, iterations=moves if budget.iterations is None else min(moves, budget.iterations))


def _share(budget: Budget, share: float) -> Budget:
    iterations = None if budget.iterations is None else round(share * budget.iterations)
    return replace(budget, seconds=share * budget.seconds, iterations=iterations)


def _unwatched(budget: Budget) -> Budget:
    """For a side search, whose objectives are not the user's."""
    return replace(budget, progress=lambda _: None)


def _plan_of(result: Result[Plan]) -> LinePlan:
    assert isinstance(result.plan, LinePlan)
    return result.plan


def _summed(plan: LinePlan) -> LinePlan:
    return replace(plan, measure=SUMS.get(plan.measure, plan.measure))


def _least_bad(space: ReplanSpace, budget: Budget) -> ReplanSpace:
    """The space in which each run or dwell that is under way overruns its limits by as little as it must."""
    takeover = space.takeover
    if not (dues := {(train, event): due for train, event, due in takeover.under_way()}):
        return space
    soonest = {party: max(due, takeover.soonest(*party)) for party, due in dues.items()}
    if (strict := space.limited(deadline=soonest)).mended:
        return strict
    rate = FINE * max(1, *(train.weight for train in space.line.trains))
    fined = ReplanSpace(takeover, Aims(), {party: Price(time, rate) for party, time in soonest.items()})
    eased = _plan_of(search(fined.limited(_summed(space.terms)), "anneal", _unwatched(_brief(budget, 0))))
    times = eased.times_on(space.line)
    deadlines = {(train, event): max(due, times[train][event]) for (train, event), due in dues.items()}
    return space.limited(replace(space.terms, journeys=eased.journeys), deadline=deadlines)


def _search(space: LineSpace, request: Request, budget: Budget) -> Result[Plan]:
    has_ties = space.terms.measure in SUMS and request.engine != "fofi"
    result = search(space, request.engine, _share(budget, 1 - TIES) if has_ties else budget, tuning=request.tuning)
    finds = {plan.journeys: plan for plan in map(space.plan, space.finds)}
    if has_ties:
        result = _with_least_sum(space, result, _share(budget, TIES))
    finds.pop(_plan_of(result).journeys, None)
    # Giving trains their old times back can change the order of merit.
    best, *others = sorted([result.plan, *finds.values()], key=lambda plan: plan.objectives["delay"])
    best = replace(best, search=result.plan.search)
    return replace(result, plan=best, alternatives=tuple(others[: space.aims.plans - 1]))


def _with_least_sum(space: LineSpace, result: Result[Plan], budget: Budget) -> Result[Plan]:
    """Among the plans whose latest train is no later, the one in which all are least late."""
    if result.interrupted:
        return result
    plan, line = _plan_of(result), space.line
    latest = {
        (number, len(times) - 1): train.times[-1] + math.floor(plan.objectives["delay"] / weight + 1e-4)
        for number, (train, times) in enumerate(zip(line.trains, plan.times_on(line), strict=True))
        if times and (weight := train.weight if "weighted" in plan.measure else 1)
    }
    tidied = search(space.limited(_summed(plan), deadline=latest), "anneal", _unwatched(_brief(budget, len(latest))))
    record = _joined(plan.search, tidied.plan.search)
    plan = replace(plan, journeys=_plan_of(tidied).journeys, log=(), search=record)
    objectives = {**plan.objectives, "delay": check_line(line, plan).objectives["delay"]}
    return replace(result, plan=replace(plan, objectives=objectives), interrupted=tidied.interrupted)


def _joined(first: Search | None, second: Search | None) -> Search | None:
    if first is None or second is None:
        return first
    seconds = round(first.seconds + second.seconds, 3)
    return replace(first, seconds=seconds, iterations=first.iterations + second.iterations)
