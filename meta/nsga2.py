"""Fronts on pymoo: NSGA-II (Deb et al. 2002), or any other of its genetic algorithms, around our own breeding."""

import copy
import inspect
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.initialization import Initialization
from pymoo.core.mating import Mating
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.termination.max_gen import MaximumGenerationTermination

from ..jit import FloatArray
from ..model.errors import InputError
from ..model.request import Tuning
from ..operators.protocol import G
from .anneal import anneal
from .archive import Archive
from .breeding import GENERATION, Breeding
from .episodes import improve
from .polish import Polish
from .population import Breeders
from .run import Run

#: At most this share of the budget goes to the anneal that seeds the population and sets the held goals.
SEEDING = 0.3
#: Where delay is held, no later plan can have less. So that anneal goes on for up to this share, until it has gained
#: nothing for half its time.
LONGEST_SEEDING = 0.8
#: At most this share goes to a polish of that seed, where there is one.
POLISHING = 0.4


class Points(Problem):
    """All that pymoo sees of a plan is its point, which so stands for its variables too."""

    def __init__(self, axes: int) -> None:
        super().__init__(n_var=axes, n_obj=axes)

    def _evaluate(self, points: FloatArray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = points


def algorithm_of(tuning: Tuning, axes: int) -> Any:
    """A fresh algorithm: a copy of the user's, or else one of the user's class or of NSGA-II."""
    Config.warnings["not_compiled"] = False
    given = tuning.algorithm or NSGA2
    if isinstance(given, type):
        algorithm = _instance(given, tuning.population or GENERATION, axes)
    elif tuning.population:
        raise InputError(f"this {type(given).__name__} has its own pop_size; leave population out, or give the class")
    else:
        algorithm = copy.deepcopy(given)
    name, directions = type(algorithm).__name__, getattr(algorithm, "ref_dirs", None)
    if not isinstance(getattr(algorithm, "mating", None), Mating) or name == "KGB":
        raise InputError(
            f"{name} moves through vectors of real numbers, and a plan is none; "
            "choose a genetic algorithm, such as SMSEMOA, NSGA3 or MOEAD"
        )
    if directions is not None and directions.shape[1] != axes:
        raise InputError(f"the ref_dirs of this {name} have {directions.shape[1]} columns, and there are {axes} axes")
    return algorithm


def _instance(kind: type, size: int, axes: int) -> Any:
    """Reference directions are the most of Das and Dennis's that fit the population, and then set its size."""
    parameters = inspect.signature(kind).parameters
    if "ref_dirs" in parameters:
        from pymoo.util.ref_dirs import get_reference_directions

        partitions = max((n for n in range(1, size) if math.comb(n + axes - 1, n) <= size), default=1)
        sizes = {"ref_dirs": get_reference_directions("das-dennis", axes, n_partitions=partitions)}
    else:
        sizes = {"pop_size": size}
    for name, parameter in parameters.items():
        if name not in sizes and parameter.default is parameter.empty and parameter.kind < parameter.VAR_POSITIONAL:
            raise InputError(f"{kind.__name__} needs its {name}; give an instance in place of the class")
    return kind(**sizes)


def evolve_front(
    run: Run[G],
    algorithm: Any,
    axes: Sequence[str],
    allow: Mapping[str, float],
    tuning: Tuning,
    local_search: bool,
    polish: Polish[G] | None,
) -> Archive[G]:
    """The best of all that is bred, also where the algorithm's population has lost it."""
    space, firsts = run.space, [run.best]
    holds_delay = "delay" not in axes
    with run.stage(LONGEST_SEEDING if holds_delay else SEEDING):
        improve(
            run, anneal, until=lambda: space.is_settled(run.best) or run.done > max(SEEDING, 2 * run.trace[-1].done)
        )
    firsts.append(run.best)
    if polish:
        with run.stage(min(1, run.done + POLISHING)):
            polish.apply(run)
        firsts.append(run.best)
    best = space.objectives(run.best)
    caps = {goal: best[goal] + allow.get(goal, 0) for goal in space.goals if goal not in axes}
    space.hold(caps, [goal for goal in caps if allow.get(goal)])
    with Breeders.of(run) as breeders:
        breeding = Breeding(algorithm.mating.selection, breeders, axes, tuning.further, caps, local_search)
        seeds = breeding.seeds(firsts, algorithm.pop_size if tuning.algorithm else 0)
        _start(algorithm, breeding, seeds, int(run.rng.integers(2**32)))
        while not run.over and (tuning.further or breeding.archive.points.any()):
            # RVEA and its like pace themselves by the generations that are left.
            algorithm.termination.n_max_gen = algorithm.n_gen / min(max(run.done, 1e-6), 0.999)
            _advance(algorithm)
            run.plans = len(breeding.archive.genomes)
            run.report()
    return breeding.archive


def _start(algorithm: Any, breeding: Breeding[G], seeds: Population, seed: int) -> None:
    algorithm.mating, algorithm.initialization = breeding, Initialization(seeds)
    algorithm.eliminate_duplicates, algorithm.save_history = NoDuplicateElimination(), False
    algorithm.setup(Points(len(seeds[0].F)), termination=MaximumGenerationTermination(10**6), seed=seed)
    _advance(algorithm)


def _advance(algorithm: Any) -> None:
    """An algorithm that asks for None breeds when it is told. Many divide by an extent, which may be zero at first."""
    if (children := algorithm.ask()) is None or np.size(children):
        with np.errstate(divide="ignore", invalid="ignore"):
            algorithm.tell(infills=children)
