"""Planning a line again after a change (El Amraoui and Mesghouni, section 5).

What has happened stays. The rest may recover by running faster and dwelling less, within the line's bounds, and by
meeting and passing elsewhere. A train that the change does not reach keeps its times.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.random import Generator

from ...evaluators.network.layout import NEVER, Price
from ...evaluators.network.line_check import delays_of, tardiness
from ...evaluators.network.line_conflicts import Party, Traffic
from ...evaluators.network.line_order import clashes_and_swaps
from ...evaluators.network.line_waits import waits_in
from ...model.network.line_plan import LinePlan
from ..protocol import Weights
from .genome import Genome
from .line_space import LineSpace
from .line_start import Takeover
from .space import Aims
from .walk import NetworkWalk


class ReplanSpace(LineSpace):
    """The plans that agree with an earlier one up to now."""

    #: In a repair, the trains that may gain and are still to run. The others move only to make way.
    focus: Sequence[int] | None = None

    def __init__(self, takeover: Takeover, aims: Aims, fines: Mapping[Party, Price] | None = None) -> None:
        super().__init__(takeover.line, aims, takeover.terms, fines)
        self.takeover, self.old = takeover, takeover.traffic.times

    def greedy(self) -> Genome:
        """After a change: the same order as before, with every train making up what time it can."""
        return (self.mended or self._routed()) if self.takeover.has_changes else super().greedy()

    def spread(self) -> LinePlan:
        """What follows if nobody acts: the same order, and no run or dwell shorter than it was to be."""
        steps = {(train, k): b - a for train, times in enumerate(self.old) for k, (a, b) in enumerate(pairwise(times))}
        space = self.limited(earliest=self._old_times(), duration=steps, longest=dict.fromkeys(steps, NEVER))
        return space.plan(space.greedy())

    def _old_times(self, but: Collection[int] = ()) -> dict[Party, int]:
        return {
            (t, event): time for t, times in enumerate(self.old) if t not in but for event, time in enumerate(times)
        }

    def repair(self, spread: LinePlan) -> Self:
        """The plans in which only the trains that the change reaches run earlier than before."""
        reached = self._reached(spread)
        space = self.limited(earliest=self._old_times(but=reached))
        space.focus = [train for train in sorted(reached) if max(self.old[train], default=-1) >= self.terms.now]
        return space

    def _reached(self, spread: LinePlan) -> set[int]:
        """Those that the change hits, those that it holds up if nobody acts, and all that were to wait for these."""
        takeover, number = self.takeover, {train.id: index for index, train in enumerate(self.line.trains)}
        reached = {train for train, times in enumerate(spread.times_on(self.line)) if list(times) != self.old[train]}
        reached |= takeover.changed | takeover.clashing
        reached |= {train for train, event, due in takeover.under_way() if self.old[train][event] > due}
        others = [train for train in range(len(self.old)) if train not in reached]
        waits = [wait for wait in waits_in(self.line, takeover.before, others) if wait.end >= takeover.now]
        if takeover.is_retimed:  # a wait with no cause was for a train or a time that the timetable no longer has
            reached |= {number[wait.train] for wait in waits if not wait.kind}
        while more := {number[w.train] for w in waits if any(number[other] in reached for other in w.others)} - reached:
            reached |= more
        return reached

    def _walk(self, genome: Genome, rng: Generator, weights: Weights | None) -> NetworkWalk:
        walk = super()._walk(genome, rng, weights)
        if self.focus is not None:
            walk.focus, walk.settled = np.array(self.focus, np.int32), walk.settled or not self.focus
        return walk

    def is_finished(self, genome: Genome) -> bool:
        return self.focus == [] or super().is_finished(genome)

    def plan(self, genome: Genome) -> LinePlan:
        plan = super().plan(genome)
        if self.focus is None:
            return plan
        times = self._with_old_times(self.times(genome))
        delay = tardiness(self.line, delays_of(self.line, times), plan.measure)
        return replace(plan, journeys=self.line.journeys(times), objectives={**plan.objectives, "delay": delay})

    def _with_old_times(self, new: list[list[int]]) -> list[list[int]]:
        """A train gets its old times back, unless it arrives sooner or they are in the way of one that has moved."""
        old, horizon, deadlines = self.old, self.terms.horizon, self.layout.operations.deadline
        moved = self.takeover.changed | {
            train
            for train, events in enumerate(self.events)
            if len(new[train]) != len(old[train])
            or new[train][-1:] < old[train][-1:]
            or (deadlines[events.start : events.stop] < old[train]).any()
        }
        traffic = Traffic(self.line, new, self.terms.disruption)
        while (times := [new[train] if train in moved else own for train, own in enumerate(old)]) != new:
            traffic.times = times
            clashes = (clash for clash in clashes_and_swaps(traffic) if horizon is None or clash.start < horizon)
            if not (hit := {train for clash in clashes for train, _ in clash.parties if times[train] != new[train]}):
                break
            moved |= hit
        return times
