"""What the exact engines share: a budget and its clock, and minimising one goal of a model."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..jit import watch_compiler
from ..model.budget import Budget
from ..model.plan import Plan, Search, Status
from ..model.proof import TOLERANCE
from ..model.result import Progress
from ..model.stopwatch import Stopwatch
from .errors import SolverLostError
from .program import Linear, Program, Pulse, whole
from .solver import Server, Task

P = TypeVar("P", bound=Plan)

#: How long HiGHS may take to wind up before it is ended: past the budget, and past one program's share of it.
GRACE_SECONDS, OVERRUN_SECONDS = 0.2, 2.0
TIDY_SECONDS = 1.0
#: HiGHS counts nodes and takes seeds in 32 bits.
LARGEST = 2**31 - 1
DECIMALS = 6
#: The share of a goal's grain that is put down to the solver's noise.
NOISE = 0.01
#: Beside a larger coefficient, one second is lost in the solver's tolerances.
MOST_TRUSTED = 10**8


class Model(ABC, Generic[P]):
    """A problem as a program, and the way between its plans and the program's columns."""

    program: Program
    #: Each objective. Its columns are whole in every plan.
    goals: dict[str, Linear]
    #: How far the times have strayed from the timetable, whether or not a goal cares.
    drift: Linear
    presolve = True

    def encode(self, plan: P) -> dict[int, float]:
        """The columns that decide a plan, for the solver to start from. It works out the others."""
        return {}

    @abstractmethod
    def decode(self, values: list[int]) -> P | None:
        """A solution's plan, with its objectives. None where the solver's tolerances let a broken one through."""


class Outcome(NamedTuple, Generic[P]):
    """The best plan, and a proven floor under its goal. The floor is infinite where there can be no plan."""

    plan: P | None
    bound: float


class SpentError(Exception):
    """The budget has run out."""


class Session:
    """One run of an exact engine. `iterations` limits the branch-and-bound nodes of each program."""

    def __init__(self, budget: Budget, goals: tuple[str, ...]) -> None:
        self.budget, self.goals = budget, goals
        self.nodes, self.plans, self.interrupted = 0, 1, False
        self.trace: list[Progress] = []
        #: What is proven of each goal, among the plans that are no worse on those before it.
        self.floors = dict.fromkeys(goals, 0.0)
        #: Other work, which gets its turn at each pulse.
        self.interlude: Pulse = lambda: None
        self._has_server = False
        self._clock, self._deadline = Stopwatch(), budget.seconds

    @property
    def seconds(self) -> float:
        """The time spent building and solving. Loading HiGHS and compiling kernels do not count."""
        return self._clock.seconds

    @property
    def left(self) -> float:
        return max(self._deadline - self.seconds, 0)

    @property
    def over(self) -> bool:
        self.interrupted = self.interrupted or self.budget.stop()
        return self.interrupted or not self.left

    @contextmanager
    def running(self) -> Iterator[None]:
        """A stretch of work that ends quietly when the budget runs out, or at a first Ctrl-C once there is a plan."""
        try:
            with watch_compiler(self._clock.pause, self._clock.resume, lambda: self._tell(compiling=True)):
                yield
        except SpentError:
            pass
        except SolverLostError as error:
            if not self.trace:
                raise
            warnings.warn(str(error), stacklevel=1)
            self.interrupted = True
        except KeyboardInterrupt:
            if self.interrupted or not self.trace:
                raise
            self.interrupted = True

    @contextmanager
    def stage(self, seconds: float) -> Iterator[None]:
        """A stretch of work that ends quietly after so long."""
        whole, self._deadline = self._deadline, min(self._deadline, self.seconds + seconds)
        try:
            with suppress(SpentError):
                yield
        finally:
            self._deadline = whole

    def pulse(self) -> None:
        self._report()
        self.interlude()
        if self.over:
            raise SpentError

    def allow(self, seconds: float) -> float:
        """So long for one program. Under a budget of iterations, nothing may depend on the clock."""
        return seconds if self.budget.iterations is None else math.inf

    def rank(self, plan: Plan) -> tuple[float, ...]:
        return tuple(round(plan.objectives[goal], DECIMALS) for goal in self.goals)

    def record(self, plan: Plan) -> None:
        """Put a plan on the trace, if it is the best so far."""
        if not self.trace or self.rank(plan) < tuple(self.trace[-1].objectives.values()):
            self.trace.append(Progress(self.seconds, dict(zip(self.goals, self.rank(plan), strict=True)), self._done))

    def search(self, engine: str, optimal: bool, bound: float | None = None) -> Search:
        status: Status = "optimal" if optimal else "feasible"
        return Search(engine, self.budget.seed, round(self.seconds, 3), self.nodes, status, bound)

    def minimise(
        self,
        model: Model[P],
        goal: str,
        start: P | None,
        *,
        caps: Mapping[str, float] | None = None,
        seconds: float = math.inf,
        found: Callable[[P], None] = lambda _: None,
        until: Callable[[], bool] = lambda: False,
    ) -> Outcome[P]:
        """The least of a goal while others stay within their caps. `found` sees each plan as it comes."""
        objective, best = model.goals[goal], start
        task = self._task(model, objective, caps or {}, model.encode(start) if start else {}, min(seconds, self.left))

        def take(plan: P) -> None:
            nonlocal best
            if best is None or plan.objectives[goal] <= best.objectives[goal]:
                best = plan
            found(plan)

        grains = self._solve(model, task, take, until) + objective.in_grains().at(model.program.lower)
        bound = max(rounded_up(grains * objective.grain, objective.grain), 0)
        # A floor above a known plan can only come from numerical trouble, and then it proves nothing.
        return Outcome(best, bound if best is None or bound <= best.objectives[goal] + TOLERANCE else 0)

    def tidied(self, model: Model[P], plan: P) -> P:
        """The plan with its routes and orders kept, and its times as near to the timetable as its goals allow."""
        plans = [plan]
        if model.drift and not self.interrupted:
            caps = {goal: value for goal, value in plan.objectives.items() if goal in model.goals}
            task = self._task(model, model.drift, caps, model.encode(plan), self.allow(TIDY_SECONDS))
            self._solve(model, task._replace(times_only=True), plans.append)
        return min(reversed(plans), key=self.rank)

    def _task(
        self, model: Model[P], objective: Linear, caps: Mapping[str, float], start: dict[int, float], seconds: float
    ) -> Task:
        """The program in small whole numbers: each goal in grains, and each column from its lower bound."""
        matrix, lower, budget = model.program.matrix().from_zero(), model.program.lower, self.budget
        costs, counted = np.zeros(len(lower)), objective.in_grains()
        costs[list(counted)] = list(counted.values())
        options: dict[str, Any] = {
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 1 - 2 * NOISE,
            "mip_max_nodes": LARGEST if budget.iterations is None else min(budget.iterations, LARGEST),
            "random_seed": budget.seed % LARGEST,
            "mip_heuristic_run_feasibility_jump": model.presolve and not start,
            "presolve": "choose" if model.presolve else "off",
            "threads": budget.workers,
        }
        rows = []
        for name, cap in caps.items():
            capped = model.goals[name].in_grains()
            rows.append((capped, np.floor((cap + TOLERANCE) / model.goals[name].grain) - capped.at(lower)))
        start = {column: value - lower[column] for column, value in start.items()}
        return Task(matrix, costs, rows, start, float(seconds), options)

    def _solve(
        self, model: Model[P], task: Task, take: Callable[[P], None], until: Callable[[], bool] = lambda: False
    ) -> float:
        """Hand over each plan that HiGHS finds, and return its last bound, where that can be trusted."""
        earlier_nodes, bound = self.nodes, -math.inf
        patience = max(min(task.seconds + OVERRUN_SECONDS, self.left), task.seconds)
        deadline = self.seconds + patience + GRACE_SECONDS
        with self.running(), closing(self._server().answers(task)) as heard:
            for answer in heard:
                self.nodes, bound = max(self.nodes, earlier_nodes + answer.nodes), max(bound, answer.bound)
                if answer.values is not None and (plan := model.decode(whole(answer.values + model.program.lower))):
                    take(plan)
                self._report()
                if (self.over and self.interrupted) or self.seconds > deadline or until():
                    break
        return bound if np.abs(task.matrix.coefficients).max(initial=0) <= MOST_TRUSTED else -math.inf

    def _server(self) -> Server:
        """Only the first start is off the clock. A later one replaces a process that overran its time."""
        if self._has_server:
            return Server.take()
        self._has_server = True
        self._clock.pause()
        try:
            return Server.take()
        finally:
            self._clock.resume()

    @property
    def _done(self) -> float:
        return min(1, self.seconds / self.budget.seconds) if self.budget.seconds else 1

    def _report(self) -> None:
        if self._clock.is_report_due():
            self._tell(compiling=False)

    def _tell(self, compiling: bool) -> None:
        best = self.trace[-1].objectives if self.trace else {}
        self.budget.progress(Progress(self.seconds, best, self._done, self.plans, compiling, dict(self.floors)))


def rounded_up(bound: float, grain: float) -> float:
    return bound if math.isinf(bound) else round(math.ceil(bound / grain - NOISE) * grain, DECIMALS)
