"""Which kind of episode comes next: one knot of trains, or a sweep over all of them.

Knots are quick, and those of two threads add up. But they cannot leave a basin that a dozen early meets have dug.
So when they stop paying, a hot sweep melts the plan, and each sweep is longer than the last. What a sweep leaves is
rough, and would seldom beat a plan that has had its knots. So it gets knots too, as a challenger, for as long as they
pay. A sweep gains only if the whole day comes out well at once, so the more trains there are, the longer knots get.

Moves are counted and not time, so that a run can be repeated.
"""

import math
from dataclasses import dataclass

from .genome import Genome

#: Moves for each train: of the opening sweep, and of the one after it.
OPENING, FIRST_SWEEP = 10, 150
#: Knots that gain nothing go on for this many moves, times the square of the number of trains.
PATIENCE = 4
#: A fall in cost by less than this share counts as none.
GAIN = 0.002


@dataclass
class Patience:
    """Whether knots still pay on one plan."""

    trains: int
    #: The cost after the last gain, and how many more moves knots may make without another.
    mark: float = math.inf
    credit: float = 0

    def lasts(self, cost: float) -> bool:
        if cost < self.mark * (1 - GAIN):
            self.mark, self.credit = cost, PATIENCE * self.trains**2
        return self.credit > 0

    def spend(self, moves: int) -> None:
        self.credit -= moves


@dataclass
class SweepSchedule(Patience):
    """For the best plan. It is shared by all threads."""

    #: How much longer each sweep is than the last.
    growth: float = 1
    sweeps: int = 0

    def sweep(self, cost: float) -> int:
        """The moves of the sweep that is due on a plan of this cost, or 0 where it is a knot's turn."""
        if not self.sweeps:
            self.sweeps, self.credit = 1, self.trains**2
            return OPENING * self.trains
        is_first_basin = self.sweeps == 1  # it is seldom the best, so gains in it earn no more moves
        if self.credit > 0 if is_first_basin else self.lasts(cost):
            return 0
        self.sweeps, self.mark = self.sweeps + 1, min(self.mark, cost)
        return int(FIRST_SWEEP * self.growth ** (self.sweeps - 2) * self.trains)


@dataclass
class Challenger:
    """What one thread's sweep has left, while it is worse than the best plan."""

    genome: Genome
    patience: Patience
