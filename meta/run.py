"""What every engine shares: its budget, its clock and the best genome so far."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Generic

import numpy as np

from ..jit import watch_compiler
from ..model.budget import Budget
from ..model.result import Progress
from ..model.stopwatch import Stopwatch
from ..operators.protocol import G, Space


class Run(Generic[G]):
    """One search of one space. Only the thread that opened it changes it."""

    best: G

    def __init__(self, space: Space[G], budget: Budget) -> None:
        self.space, self.budget = space, budget
        self.rng = np.random.default_rng(budget.seed)
        self.iterations = 0
        #: Where the current stage ends, in seconds and in iterations.
        self.deadline, self.quota = budget.seconds, math.inf if budget.iterations is None else budget.iterations
        self.plans = 1
        self.trace: list[Progress] = []
        self.interrupted = False
        self._clock = Stopwatch()

    @property
    def seconds(self) -> float:
        """The time spent searching. Loading and compiling kernels do not count."""
        return self._clock.seconds

    @property
    def repeatable(self) -> bool:
        """Under a budget of iterations, nothing may depend on which thread is faster."""
        return self.budget.iterations is not None

    @property
    def done(self) -> float:
        """The share of the budget that is spent."""
        spent = [(self.seconds, self.budget.seconds), (self.iterations, self.budget.iterations)]
        return min(1, max(used / whole if whole else 1 for used, whole in spent if whole is not None))

    @property
    def over(self) -> bool:
        self.interrupted = self.interrupted or self.budget.stop()
        return self.interrupted or self.seconds >= self.deadline or self.iterations >= self.quota

    @contextmanager
    def stage(self, share: float) -> Iterator[None]:
        """Let the search inside spend only a share of the whole budget."""
        whole = self.deadline, self.quota
        self.deadline, self.quota = share * self.deadline, share * self.quota
        try:
            yield
        finally:
            self.deadline, self.quota = whole

    @contextmanager
    def detour(self, space: Space[G], seconds: float, moves: float) -> Iterator[None]:
        """Let the search inside work on another space of the same genomes, for at most so much of what is left."""
        usual = self.space, self.deadline, self.quota
        self.space, self.quota = space, min(self.quota, self.iterations + moves) if self.repeatable else self.quota
        self.deadline = self.deadline if self.repeatable else min(self.deadline, self.seconds + seconds)
        try:
            yield
        finally:
            self.space, self.deadline, self.quota = usual

    def offer(self, genome: G) -> None:
        """Take a genome as the best unless it is worse. Equals are taken so that the search can drift."""
        rank = self.space.rank(genome)
        if not self.trace or rank <= self.space.rank(self.best):
            self.best = genome
            goals = self.space.goal_values(genome)
            if not self.trace or goals != self.trace[-1].objectives:
                self.trace.append(Progress(self.seconds, goals, self.done))
        self.report()

    def report(self) -> None:
        if self._clock.is_report_due():
            self._tell(compiling=False)

    def _tell(self, compiling: bool) -> None:
        goals = self.trace[-1].objectives if self.trace else {}
        self.budget.progress(Progress(self.seconds, goals, self.done, self.plans, compiling))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Stop the clock for the compiler, and turn a first Ctrl-C into a request to stop."""
        with ExitStack() as stack:
            stack.enter_context(
                watch_compiler(self._clock.pause, self._clock.resume, lambda: self._tell(compiling=True))
            )
            in_main = threading.current_thread() is threading.main_thread()
            if in_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                signal.signal(signal.SIGINT, self._interrupt)
                stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
            yield

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
