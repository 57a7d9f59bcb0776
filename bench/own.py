"""A user's engine in a campaign: how it travels to a run's process, and how it is held to the campaign's terms."""

import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from .. import api
from ..api.own import host_of
from ..jit import watch_compiler
from ..model.errors import InputError
from ..model.kinds import Problem, kind_of, require_plan
from ..model.network.line_plan import LinePlan
from ..model.plan import Front, Plan, Search
from ..model.result import Result
from ..model.station.day import Station
from ..model.stopwatch import Stopwatch


def packed(engine: object) -> bytes:
    """With the code of the user's own modules, which a run's process or a cluster's machine may not find."""
    if not (host_of(engine) or callable(engine)):
        raise InputError(f"it is {kind_of(engine)}; an engine is a pymoo algorithm, a DEAP toolbox or a function")
    with ExitStack() as stack:
        for module in _local_modules():
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(engine)
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(f"it cannot be sent to another process: {error}") from None


def _local_modules() -> Iterator[ModuleType]:
    """Those that were found beside the script or in the working folder."""
    homes = {Path.cwd(), Path(sys.path[0]).resolve()}
    for name, module in list(sys.modules.items()):
        source = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        if source and name == module.__name__ and "." not in name and name not in ("__main__", "railfront"):
            file = Path(source).resolve()
            if file.suffix == ".py" and file.parents[file.stem == "__init__"] in homes:
                yield module


def run_own(name: str, engine: Any, problem: Problem, options: Mapping[str, Any], budget: dict[str, Any]) -> Any:
    """A function gets the keywords that `solve` would. Its time is that of the whole call, less compiling."""
    if host := host_of(engine):
        search: Any = api.pareto if host == "nsga2" else api.solve
        return search(problem, engine=engine, **budget, **options, **({"polish": 0} if host == "ga" else {}))
    clock, rules = Stopwatch(), options if isinstance(problem, Station) else {}
    with watch_compiler(clock.pause, clock.resume, lambda: None):
        outcome = engine(problem.with_rules(rules) if isinstance(problem, Station) else problem, **budget, **options)
    seconds = round(clock.seconds, 3)

    def on_our_terms(given: object) -> Plan:
        """What a plan says of its own rules or of a proof counts for nothing."""
        plan = require_plan(given, problem)
        search = Search(name, budget["seed"], seconds, plan.search.iterations if plan.search else 0)
        plan = replace(plan, rules=rules, search=search, disruption=Plan().disruption)
        if isinstance(plan, LinePlan):
            return replace(plan, measure=options.get("measure", "weighted"), weights=(), horizon=None)
        return plan

    if isinstance(outcome, Front):
        if outcome.axes != (usual := ("buffer", "backup") if isinstance(problem, Station) else ("delay", "buffer")):
            raise InputError(f"a campaign compares fronts on {' and '.join(usual)}, and this one has other axes")
        return replace(outcome, plans=tuple(map(on_our_terms, outcome.plans)))
    if not isinstance(outcome, Result):
        return Result(on_our_terms(outcome))
    before = max(0, seconds - outcome.plan.search.seconds) if outcome.plan.search else 0
    return Result(
        on_our_terms(outcome.plan), trace=tuple(replace(t, seconds=before + t.seconds) for t in outcome.trace)
    )
