"""What a problem gives the engines.

A `Space` makes and scores genomes, in Python. To improve one it opens an `Episode`: a compiled `Walk`
over the whole genome or a part of it, which annealing or tabu search then drives.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

import numpy as np
from numpy.random import Generator

from ..jit import IntArray, Rng, Struct
from ..model.plan import Plan

G = TypeVar("G")

#: The price of one unit of each objective, where a search trades them against each other.
Weights = Mapping[str, float]


class Walk(Struct):
    """A plan under local search, which remembers the best that it has been. Each method is a `@kernel`."""

    #: How many proposals around one aim are worth comparing. It is one where a proposal scans them all itself.
    SAMPLE = 6
    #: The most that one move changes.
    MOST_CHANGES = 1

    rng: Rng
    #: Tabu attributes, as non-negative hashes: what the proposed move gave up and what it took, `changes` of each.
    #: A new walk gets room for `MOST_CHANGES`.
    dropped: IntArray = np.zeros(0, np.int64)
    taken: IntArray = np.zeros(0, np.int64)
    changes: int = 1
    #: What guides the search, the proposed move included.
    cost: float = 0.0
    #: Nothing is left to gain.
    settled: bool = False

    def __init__(self, **fields: object) -> None:
        dropped, taken = np.zeros((2, self.MOST_CHANGES), np.int64)
        super().__init__(dropped=dropped, taken=taken, **fields)

    def aim(self) -> None:
        """Choose at random where the next moves are made."""
        raise NotImplementedError

    def propose(self, limit: float) -> bool:
        """Make a random move that changes the plan and costs at most `limit`, or change nothing and say no.

        From the same plan, aim, limit and state of `rng`, the move is the same.
        """
        raise NotImplementedError

    def keep(self) -> None:
        """Accept the proposed move."""
        raise NotImplementedError

    def undo(self) -> None:
        """Take the proposed move back."""
        raise NotImplementedError


@dataclass(frozen=True)
class Episode(Generic[G]):
    """One stretch of local search. The budget may cut it short."""

    walk: Walk
    moves: int
    #: How many moves take a millisecond or a few. The clock and the temperature are read this often.
    chunk: int
    #: The rise in cost that is worth taking, at the start and at the end.
    hot: float
    cold: float
    #: Brings the walk's best so far into a genome, which may have changed since. The result is no worse than it.
    merge: Callable[[G], G]
    #: Under weights: other genomes that the walk came across and that may belong on a front, its last one last.
    sidelines: Callable[[], Iterable[G]] = tuple
    #: A search that has gone on for long may make it up to so many times as long.
    stretch: float = 1


class Space(ABC, Generic[G]):
    """The plans of one problem. Genomes are never changed once made. Each thread works on its own `fork`."""

    #: The objectives that `rank` starts with, most important first.
    goals: tuple[str, ...]

    @abstractmethod
    def fork(self) -> Self:
        """A space with the same problem and scratch memory of its own."""

    @abstractmethod
    def greedy(self) -> G:
        """The first-out-first-in plan, or the given start. Raises `NoPlanError` where there is none."""

    @abstractmethod
    def scatter(self, parent: G, rng: Generator) -> G:
        """A genome some random way off from this one, for a first population."""

    @abstractmethod
    def cross(self, mother: G, father: G, rng: Generator, weights: Weights | None = None) -> G:
        """A valid child with routes and order from both."""

    @abstractmethod
    def episode(self, genome: G, rng: Generator, weights: Weights | None = None, brief: bool = False) -> Episode[G]:
        """Open a local search on `rank`, or on a weighted sum. A brief one takes milliseconds, for a child.

        Under weights, the goals that have none are held: see `hold`.
        """

    @abstractmethod
    def rank(self, genome: G) -> tuple[float, ...]:
        """The goals and then any tie-breakers. Lower is better."""

    @abstractmethod
    def objectives(self, genome: G) -> Mapping[str, float]:
        """Every objective by name."""

    @abstractmethod
    def plan(self, genome: G) -> Plan:
        """The plan that a genome stands for, with its objectives."""

    def hold(self, caps: Mapping[str, float], loosened: Collection[str]) -> None:
        """Learn how high the goals without a weight may go, and for which of them that is above the best found.

        It is a hint: the engine drops what goes higher.
        """

    def goal_values(self, genome: G) -> Mapping[str, float]:
        return dict(zip(self.goals, self.rank(genome), strict=False))

    def is_optimal(self, genome: G) -> bool:
        """Whether the goals are at a proven floor."""
        return not any(self.rank(genome)[: len(self.goals)])

    def is_settled(self, genome: G) -> bool:
        """Whether searching on for the goals is pointless."""
        return self.is_optimal(genome)

    def is_finished(self, genome: G) -> bool:
        """Whether searching on is pointless for the tie-breakers too."""
        return self.is_optimal(genome)
