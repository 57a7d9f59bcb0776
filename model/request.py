"""What a search is asked for, besides its budget."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .disruption import Disruption
from .errors import InputError, refuse_options, require_known, require_range, require_unique
from .network.line_plan import MEASURES, Measure
from .plan import Plan

EXACT_ENGINES = ("milp", "window", "prove")
SOLVE_ENGINES = ("fofi", "tabu", "anneal", "ga", *EXACT_ENGINES)
FRONT_ENGINES = ("nsga2", "milp")
MOST_PLANS, MOST_MEMBERS = 100, 10_000


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """An engine's own settings, and what a user brings to it. What is left out is as the engine has it."""

    population: int | None = None
    tenure: int | None = None
    window: int | None = None
    #: A DEAP toolbox for `ga`, or a pymoo algorithm or its class for `nsga2`.
    algorithm: Any = None
    #: For a front: further axes by name, each a function of a plan.
    further: Mapping[str, Callable[[Plan], float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_range("population", self.population, 2, MOST_MEMBERS)
        require_range("tenure", self.tenure, 1, 1_000_000)
        require_range("window", self.window, 2, 1_000_000)

    def require_engine(self, engine: str) -> None:
        uses = {"population": ("ga", "nsga2"), "tenure": ("tabu",), "window": ("window",)}
        for setting, engines in uses.items():
            if getattr(self, setting) is not None and engine not in engines:
                refuse_options([setting], f"engine {' or '.join(engines)}")
        if self.further and engine != "nsga2":
            raise InputError(f"the {engine} engine cannot take a function as an axis; use nsga2")


@dataclass(frozen=True, kw_only=True)
class Request:
    engine: str
    tuning: Tuning = field(default_factory=Tuning)
    start: Plan | None = None
    #: Overrides of a station's rules; `buffer` also counts on lines and networks.
    rules: Mapping[str, int] = field(default_factory=dict)
    #: What has happened since `start` was made.
    news: Disruption = field(default_factory=Disruption)
    #: Once a station's request is prepared: all that has gone wrong so far, and the rules that this makes impossible.
    disruption: Disruption = field(default_factory=Disruption)
    concessions: tuple[str, ...] = ()
    #: Whether a replan may also move trains that the news does not reach.
    fresh: bool = False
    #: For stations: the seconds of delay that are worth a change of platform, and the most seconds spent on `blend`.
    change_cost: float = 0
    polish: float | None = None
    blend: Mapping[str, float] = field(default_factory=dict)
    front: bool = False
    #: For a front: its axes, and by how much a goal that is not among them may exceed the best found.
    axes: tuple[str, ...] = ()
    allow: Mapping[str, float] = field(default_factory=dict)
    #: For lines.
    measure: Measure | None = None
    weights: tuple[float, ...] = ()
    horizon: int | None = None
    plans: int = 1

    def __post_init__(self) -> None:
        self.tuning.require_engine(self.engine)
        require_unique("axis", self.axes)
        require_range("change_cost", self.change_cost, 0, 1_000_000)
        require_range("polish", self.polish, 0, 1_000_000)
        require_range("plans", self.plans, 1, MOST_PLANS)
        if self.measure is not None:
            require_known("measure", self.measure, MEASURES)
        for goal, amount in self.allow.items():
            require_known("goal to allow more of", goal, ("cancellation", "delay", "changes"))
            require_range(f"the allowed {goal}", amount, 0, 1e15)
            if goal in self.axes:
                raise InputError(f"{goal} is an axis, so it is not held and needs no allowance")

    def refuse_line_options(self) -> None:
        given = {"measure": self.measure, "weights": self.weights}
        given |= {"horizon": self.horizon is not None, "plans": self.plans > 1}  # type: ignore[dict-item]
        refuse_options((option for option, value in given.items() if value), "lines")
