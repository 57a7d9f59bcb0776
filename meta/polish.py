"""A search for robustness once the goals are settled."""

from dataclasses import dataclass
from typing import Generic

from ..operators.protocol import G, Space
from .anneal import anneal
from .episodes import improve
from .run import Run

#: Under a budget of iterations, a second of polish is so many moves.
MOVES_PER_SECOND = 1_000_000


@dataclass(frozen=True)
class Polish(Generic[G]):
    """The space to search, and for how long at most."""

    space: Space[G]
    seconds: float

    def apply(self, run: Run[G]) -> None:
        with run.detour(self.space, self.seconds, MOVES_PER_SECOND * self.seconds):
            improve(run, anneal)
