"""What `solve` reports, while it runs and when it ends."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic

from .plan import P_co
from .proof import Proof
from .shown import Record, Shown


@dataclass(frozen=True, slots=True)
class Progress:
    """A moment of a run: the best so far, and the share of the budget that is spent."""

    seconds: float
    objectives: Mapping[str, float]
    done: float = 0
    plans: int = 1
    compiling: bool = False
    #: From an exact engine: what is proven so far under each goal.
    floors: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class Result(Shown, Generic[P_co]):
    """A checked plan, with the objectives of the plan that the search began from and each gain since."""

    plan: P_co
    initial: Mapping[str, float] = field(default_factory=dict)
    trace: tuple[Progress, ...] = ()
    interrupted: bool = False
    #: The next best distinct plans, where more than one was asked for.
    alternatives: tuple[P_co, ...] = ()
    #: A sentence for each rule that the past made impossible, and what the plan does instead.
    concessions: tuple[str, ...] = ()
    #: From the milp and prove engines.
    proof: Proof | None = None

    def headline(self) -> str:
        return self.plan.headline() + "; stopped early" * self.interrupted

    def records(self) -> Iterable[Record]:
        return self.plan.records()
