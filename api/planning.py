"""Making, checking and stressing plans, for every kind of problem."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import starmap
from typing import Any, Protocol, Unpack, cast, overload

from ..model.budget import Budget, usable_cores
from ..model.disruption import Closure, Disruption, Late
from ..model.errors import InputError, NoPlanError
from ..model.kinds import Problem, require_plan, require_problem
from ..model.network.displib import Network, NetworkPlan
from ..model.network.line import Line
from ..model.network.line_plan import LinePlan, Measure
from ..model.network.report import ScenarioReport
from ..model.plan import Front, Plan
from ..model.report import Report
from ..model.request import EXACT_ENGINES, FRONT_ENGINES, SOLVE_ENGINES, Request, Tuning
from ..model.result import Progress, Result
from ..model.station.day import Station
from ..model.station.drills import StationStress
from ..model.station.plan import StationPlan
from .arguments import Duration, Names, Number, Seconds, Time, Whole, converting, given
from .options import Axis, ParetoOptions, SolveOptions, StressOptions
from .own import engine_of, further_axes, name_of

DEFAULT_SECONDS = 10.0
DEFAULT_ENGINE = "anneal"

#: The module that serves each kind of problem.
_SERVICES = {Station: "..meta.stations", Line: "..meta.lines", Network: "..meta.networks"}


class Service(Protocol):
    """What such a module has. Each function takes that kind's problems and plans."""

    def prepare(self, problem: Any, request: Request) -> tuple[Problem, Request]:
        """Both as the engines take them. Options that mean nothing for this kind are refused."""

    def solve(self, problem: Any, request: Request, budget: Budget) -> Result[Plan]: ...
    def pareto(self, problem: Any, request: Request, budget: Budget) -> Front[Plan]: ...

    def refine(self, problem: Any, request: Request, budget: Budget, result: Result[Any]) -> Result[Plan]:
        """An exact engine's result, bettered on what that engine does not look at."""

    def issue(self, problem: Any, request: Request, plan: Any) -> Plan:
        """A plan for the prepared problem as one for the user's own."""

    def check(self, problem: Any, plan: Any) -> Report: ...
    def stress(self, problem: Any, plan: Any, **options: Any) -> StationStress | ScenarioReport: ...


@overload
def solve(problem: Station, **options: Unpack[SolveOptions]) -> Result[StationPlan]: ...
@overload
def solve(problem: Line, **options: Unpack[SolveOptions]) -> Result[LinePlan]: ...
@overload
def solve(problem: Network, **options: Unpack[SolveOptions]) -> Result[NetworkPlan]: ...
@converting
def solve(
    problem: Problem,
    *,
    engine: object = None,
    seconds: Seconds | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    workers: Whole | None = None,
    population: Whole | None = None,
    tenure: Whole | None = None,
    window: Whole | None = None,
    start: Plan | Result[Plan] | None = None,
    max_delay: Duration | None = None,
    technical_slack: Duration | None = None,
    buffer: Duration | None = None,
    min_dwell: Duration | None = None,
    measure: Measure | None = None,
    weights: Sequence[Number] = (),
    horizon: Time | None = None,
    disturbance: tuple[str, Duration, Time] | None = None,
    plans: Whole = 1,
    now: Time | None = None,
    late: Sequence[tuple[str, Duration, Time]] = (),
    cancel: Names = (),
    close: Sequence[tuple[str, Time, Time]] = (),
    fresh: bool = False,
    change_cost: Seconds = 0,
    polish: Seconds | None = None,
    blend: Mapping[str, Number] | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result[Plan]:
    """The best plan found within the budget, checked in full. Raises `NoPlanError` where there is none.

    The search ends after `seconds` (10 unless `iterations` is given), when `stop` returns true, or at
    Ctrl-C. With `start` it replans from that plan, and what began before `now` stays. Each of `late` (and
    `disturbance`) is a train, its delay and from when; each of `close` is a place, from and to.
    The `engine` is a name, or a DEAP toolbox.
    """
    engine, algorithm = engine_of(engine, DEFAULT_ENGINE, SOLVE_ENGINES)
    start = None if start is None else _plan_of(start, require_problem(problem))
    request = Request(
        engine=engine,
        tuning=Tuning(algorithm=algorithm, **given(population=population, tenure=tenure, window=window)),
        start=start,
        rules=_rules(start, max_delay=max_delay, technical_slack=technical_slack, buffer=buffer, min_dwell=min_dwell),
        news=_news(now, [*late, *filter(None, [disturbance])], cancel, close),
        **given(measure=measure, weights=weights, horizon=horizon, plans=plans),
        **given(fresh=fresh, change_cost=change_cost, polish=polish, blend=blend),
    )
    budget = _budget(seconds=seconds, iterations=iterations, seed=seed, workers=workers, progress=progress, stop=stop)
    ruled, request = _service(problem).prepare(problem, request)
    if engine in EXACT_ENGINES:
        from ..exact.engines import solve_exactly

        searcher = partial(_search_on, ruled, request) if engine == "prove" else None
        result = _service(problem).refine(ruled, request, budget, solve_exactly(ruled, request, budget, searcher))
    else:
        result = _service(problem).solve(ruled, request, budget)
    alternatives = tuple(_certified(problem, plan, request) for plan in result.alternatives)
    return replace(result, plan=_certified(problem, result.plan, request), alternatives=alternatives)


@overload
def pareto(problem: Station, **options: Unpack[ParetoOptions]) -> Front[StationPlan]: ...
@overload
def pareto(problem: Line, **options: Unpack[ParetoOptions]) -> Front[LinePlan]: ...
@overload
def pareto(problem: Network, **options: Unpack[ParetoOptions]) -> Front[NetworkPlan]: ...
@converting
def pareto(
    problem: Problem,
    *,
    axes: Sequence[Axis] | None = None,
    engine: object = None,
    seconds: Seconds | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    workers: Whole | None = None,
    population: Whole | None = None,
    allow: Mapping[str, Seconds] | None = None,
    start: Plan | Result[Plan] | None = None,
    max_delay: Duration | None = None,
    technical_slack: Duration | None = None,
    buffer: Duration | None = None,
    min_dwell: Duration | None = None,
    measure: Measure | None = None,
    weights: Sequence[Number] = (),
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Front[Plan]:
    """Checked plans that trade two to four objectives against each other.

    Cancellation, delay and changes, where they are not axes, are held at the best found plus what `allow` gives them.
    An axis may also be a function of a plan, and the `engine` a genetic algorithm of pymoo or its class.
    """
    engine, algorithm = engine_of(engine, FRONT_ENGINES[0], FRONT_ENGINES)
    if axes is not None and not 2 <= len(axes) <= 4:
        raise InputError(f"a front needs two to four axes, such as buffer and backup, not {axes!r}")
    start = None if start is None else _plan_of(start, require_problem(problem))
    further = further_axes(axes or (), lambda plan: _issued(problem, request, plan))
    request: Request = Request(
        engine=engine,
        tuning=Tuning(algorithm=algorithm, further=further, **given(population=population)),
        start=start,
        front=True,
        axes=tuple(str(axis) for axis in axes or () if isinstance(axis, str)),
        rules=_rules(start, max_delay=max_delay, technical_slack=technical_slack, buffer=buffer, min_dwell=min_dwell),
        **given(allow=allow, measure=measure, weights=weights),
    )
    budget = _budget(seconds=seconds, iterations=iterations, seed=seed, workers=workers, progress=progress, stop=stop)
    ruled, request = _service(problem).prepare(problem, request)
    if engine == "milp":
        from ..exact.engines import exact_front

        front = exact_front(ruled, request, budget)
    else:
        front = _service(problem).pareto(ruled, request, budget)
    plans = [_certified(problem, plan, request) for plan in front.plans]
    names = tuple(map(name_of, axes)) if axes else front.axes
    return replace(front, axes=names, plans=tuple(sorted(plans, key=lambda p: [p.objectives[name] for name in names])))


def check(problem: Problem, plan: Plan | Result[Plan] | None = None) -> Report:
    """A plan's conflicts, broken rules and objectives. With no plan, what the timetable itself holds."""
    return _service(problem).check(problem, None if plan is None else _plan_of(plan, problem))


@overload
def stress(problem: Station, plan: Plan | Result[Plan], **options: Unpack[StressOptions]) -> StationStress: ...
@overload
def stress(problem: Line | Network, plan: Plan | Result[Plan], **options: Unpack[StressOptions]) -> ScenarioReport: ...
@overload
def stress(problem: Station, plan: Front[Plan], **options: Unpack[StressOptions]) -> tuple[StationStress, ...]: ...
@overload
def stress(
    problem: Line | Network, plan: Front[Plan], **options: Unpack[StressOptions]
) -> tuple[ScenarioReport, ...]: ...
@converting
def stress(
    problem: Problem,
    plan: Plan | Result[Plan] | Front[Plan],
    *,
    scenarios: Whole | None = None,
    seed: Whole = 0,
    share: Number | None = None,
    mean_delay: Seconds | None = None,
    distribution: str | None = None,
    punctual: Duration | None = None,
    stretch: Number | None = None,
    min_dwell: Duration | None = None,
) -> object:
    """How a valid plan stands up to random trouble, with its routes and order kept.

    At a station a `share` of the trains start late, and each platform is closed in turn. On a line or a
    network every run takes up to `stretch` longer. A front gives a drill for each plan, all with the same trouble.
    """
    options = given(scenarios=scenarios, seed=seed, stretch=stretch, share=share, mean_delay=mean_delay)
    options |= given(distribution=distribution, punctual=punctual, min_dwell=min_dwell)

    def drill(chosen: Plan | Result[Plan]) -> StationStress | ScenarioReport:
        chosen = _plan_of(chosen, require_problem(problem))
        if not check(problem, replace(chosen, objectives={})).valid:  # those may be of a problem since changed
            raise InputError("the plan breaks a rule, so it cannot be stressed; check lists what is wrong")
        return _service(problem).stress(problem, chosen, **options)

    return tuple(map(drill, plan.plans)) if isinstance(plan, Front) else drill(plan)


def _service(problem: Problem) -> Service:
    return cast(Service, import_module(_SERVICES[type(require_problem(problem))], __package__))


def _search_on(problem: Problem, request: Request, plan: Plan | None, budget: Budget) -> Result[Plan]:
    """The default engine on the first goals alone, from a plan that it need not stay near."""
    request = replace(request, engine=DEFAULT_ENGINE, start=plan, news=Disruption(), fresh=True, polish=0)
    return _service(problem).solve(problem, request, budget)


def _news(now: Any, late: Sequence[Any], cancel: Names, close: Sequence[Any]) -> Disruption:
    closures = tuple(starmap(Closure, close))
    return Disruption(now=now, late=tuple(starmap(Late, late)), cancelled=tuple(cancel), closures=closures)


def _plan_of(plan: Plan | Result[Plan], problem: Problem) -> Plan:
    return require_plan(plan.plan if isinstance(plan, Result) else plan, problem)


def _rules(start: Plan | None, **overrides: Any) -> dict[str, int]:
    return {**(start.usual_rules if start else {}), **given(**overrides)}


def _budget(**options: Any) -> Budget:
    options = given(**options)
    seconds = math.inf if "iterations" in options else DEFAULT_SECONDS
    return Budget(**{"seconds": seconds, "workers": usable_cores(), **options})


def _issued(problem: Problem, request: Request, plan: Plan) -> Plan:
    """The plan with the rules that it was made under."""
    issued = _service(problem).issue(problem, request, replace(plan, rules={**plan.rules, **request.rules}))
    return replace(issued, objectives={**plan.objectives, **issued.objectives})


def _certified(problem: Problem, plan: Plan, request: Request) -> Plan:
    report = check(problem, plan := _issued(problem, request, plan))
    if not report.valid:
        fault = (*report.violations, *report.conflicts)[0]
        raise NoPlanError(f"the {request.engine} engine made a plan that fails the check, which is a bug: {fault}")
    return plan
