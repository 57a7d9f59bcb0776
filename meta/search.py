"""Running an engine on a space, from the greedy plan to a result."""

from dataclasses import replace
from functools import partial

from ..model.budget import Budget
from ..model.plan import Front, Plan, Search
from ..model.request import Request, Tuning
from ..model.result import Result
from ..operators.protocol import G, Space
from .anneal import anneal
from .episodes import improve
from .polish import Polish
from .run import Run
from .tabu import tabu

#: Where the goals are never settled, this share of the budget is kept for the polish, unless the budget has no more
#: than so many seconds.
POLISH_RESERVE, SHORTEST_RESERVING = 0.04, 2


def search(
    space: Space[G],
    engine: str,
    budget: Budget,
    polish: Polish[G] | None = None,
    start: G | None = None,
    tuning: Tuning | None = None,
) -> Result[Plan]:
    """The best plan that `fofi`, `tabu`, `anneal` or `ga` finds, from the greedy plan or from a `start`."""
    if engine == "ga":
        from .ga import evolve  # DEAP loads only for those who ask for it, and before the clock starts

    run, tuning = Run(space, budget), tuning or Tuning()
    with run.running():
        run.offer(first := space.greedy() if start is None else start)
        with run.stage(1 - POLISH_RESERVE if polish and budget.seconds > SHORTEST_RESERVING else 1):
            if engine == "ga":
                evolve(run, tuning)
            elif engine != "fofi":
                improve(run, partial(tabu, tenure=tuning.tenure) if engine == "tabu" else anneal)
        if polish:
            polish.apply(run)
        record = _record(
            run, "deap" if engine == "ga" and tuning.algorithm else engine, optimal=space.is_optimal(run.best)
        )
        plan = replace(space.plan(run.best), search=record)
        return Result(plan, space.objectives(first), tuple(run.trace), run.interrupted)


def search_front(
    space: Space[G], request: Request, budget: Budget, local_search: bool = True, polish: Polish[G] | None = None
) -> Front[Plan]:
    """The front that pymoo finds. Goals that are not axes are held at the best found, plus their allowance."""
    from .nsga2 import algorithm_of, evolve_front

    axes, tuning = request.axes, request.tuning
    algorithm = algorithm_of(tuning, len(axes) + len(tuning.further))
    run = Run(space, budget)
    with run.running():
        run.offer(space.greedy())
        archive = evolve_front(run, algorithm, axes, request.allow, tuning, local_search, polish)
        record = _record(run, type(algorithm).__name__.lower(), optimal=False)
        plans = []
        for plan, point in zip(map(space.plan, archive.genomes), archive.points.tolist(), strict=True):
            further = dict(zip(tuning.further, point[len(axes) :], strict=True))
            plans.append(replace(plan, objectives={**plan.objectives, **further}, search=record))
        return Front((*axes, *tuning.further), tuple(plans), run.interrupted)


def _record(run: Run[G], engine: str, optimal: bool) -> Search:
    return Search(engine, run.budget.seed, round(run.seconds, 3), run.iterations, "optimal" if optimal else "feasible")
