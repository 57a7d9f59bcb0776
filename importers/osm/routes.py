"""From ways to routes with sectional release: when each switch is taken, and when it is free again."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...model.station.day import KINDS, Hold, Kind, Route
from ..categories import KMH, Category
from .lines import ApproachTrack
from .names import Names
from .network import Network, speed_of
from .options import Timing
from .platforms import FOULING
from .running import CELL, Floats, run_times
from .throat import outward
from .ways import Way

#: In metres: how far a switch reaches to each side of its node.
SWITCH = 15


class RoutedWay:
    """A way, measured in metres from the far end of its berth outward."""

    def __init__(self, network: Network, names: Names, timing: Timing, way: Way, approach: ApproachTrack) -> None:
        self.network, self.names, self.timing, self.way, self.approach = network, names, timing, way, approach
        own = outward(way.berth, way.end)
        self.nodes = [*own, *(node for run in way.runs for node in run[1:])]
        self.metres = np.r_[0, np.cumsum(np.abs(np.diff([network.at[node] for node in self.nodes])))]
        self.entrance = len(own) - 1
        self.at_buffers = sum(map(network.length, network.straight_on((own[1], own[0]), 2 * FOULING))) < 2 * FOULING

    @cached_property
    def stretches(self) -> dict[str, tuple[float, float]]:
        """From where to where each resource lies, in order: switches, other platforms, and the approach track."""
        found: dict[str, tuple[float, float]] = {}
        for node, metres in zip(self.nodes[self.entrance + 1 :], self.metres[self.entrance + 1 :], strict=True):
            if name := self.names.switches.get(node):
                found[name] = metres - SWITCH, metres + SWITCH
            if name := self.names.berth_at.get(node):
                found[name] = found.get(name, (metres,))[0], metres
        found.pop(self.way.berth.platform.id, None)
        return found | {self.approach.id: (self.metres[-1], self.metres[-1])}

    def _limits(self, kind: Kind, cells: int) -> Floats:
        """In km/h, for each cell."""
        network, timing = self.network, self.timing
        legs = map(network.leg, pairwise(self.nodes))
        keys = {True: "maxspeed:forward", False: "maxspeed:backward"}
        speeds = [
            speed_of(tags.get(keys[forward == (kind == "departure")]) or tags.get("maxspeed")) or timing.speed
            for tags, forward in legs
        ]
        steps = np.searchsorted(self.metres, CELL * (np.arange(cells) + 0.5)) - 1
        limits = np.array(speeds, float)[steps.clip(max=len(speeds) - 1)]
        for index in range(1, len(self.nodes) - 1):
            if network.is_junction(node := self.nodes[index]) and network.diverges(*self.nodes[index - 1 : index + 2]):
                speed = speed_of(network.tags.get(node, {}).get("railway:maxspeed:diverging")) or timing.switch_speed
                cell = int(self.metres[index] / CELL)
                limits[cell] = min(limits[cell], speed)
        return limits

    def timed(self, kind: Kind, category: Category) -> tuple[int, tuple[Hold, ...]]:
        """A route's duration and holds. A train stands at the buffers, or else in the middle of its berth."""
        timing, room = self.timing, self.metres[self.entrance]
        length = min(category.length or timing.train_length, room)
        head = length if self.at_buffers else (room + length) / 2  # of its outer end, whichever way it runs
        cells = math.ceil((self.metres[-1] + length + timing.lock_ahead + 2 * SWITCH) / CELL)
        limits = np.minimum(self._limits(kind, cells), category.speed or math.inf) * KMH
        rates = (timing.acceleration, timing.braking)[:: 1 if kind == "departure" else -1]
        times = run_times(limits, round(length / CELL), int(head / CELL), *rates)

        def when(metres: float) -> float:
            """How long before its stop, or after its start, the train's outer end is there."""
            return float(np.interp(metres - head, CELL * np.arange(len(times)), times))

        own = self.way.berth.platform.id
        stretches = {own: (0, room), **self.stretches}
        # Each is held until the train is at the next, so that no two trains can pass through each other between them.
        if kind == "departure":
            following = [*(start for start, _ in stretches.values()), 0][1:]
            spans = {
                name: (when(start - timing.lock_ahead) - timing.setup, when(max(end + length, next_start)) + 1)
                for (name, (start, end)), next_start in zip(stretches.items(), following, strict=True)
            }
            spans[own] = 0, spans[own][1]
            duration, zero = math.ceil(when(self.metres[-1] + length)), 0
        else:
            following = [0, *(end for _, end in stretches.values())][:-1]
            spans = {
                name: (-when(end + length + timing.lock_ahead) - timing.setup - 1, -when(min(start, last + length)))
                for (name, (start, end)), last in zip(stretches.items(), following, strict=True)
            }
            duration = zero = math.ceil(-spans.pop(own)[0])  # the stay holds the platform for an arrival's duration
        holds = (Hold(name, zero + math.floor(start), zero + math.ceil(end)) for name, (start, end) in spans.items())
        return duration, tuple(hold for hold in holds if hold.start < hold.end)


def routes_of(routed: Sequence[RoutedWay], category: Category) -> Iterator[Route]:
    """Named such as `W1 > 4`, and `W1 > 4 alt 1` for the second way."""
    alternatives: Counter[tuple[str, str]] = Counter()
    for routed_way in routed:
        approach, platform = routed_way.approach, routed_way.way.berth.platform.id
        alternatives[approach.id, platform] += 1
        suffix = f" alt {number - 1}" if (number := alternatives[approach.id, platform]) > 1 else ""
        tracks = (approach.id, *(routed_way.names.track(run) for run in reversed(routed_way.way.runs)))
        for kind in approach.kinds or KINDS:
            name = (f"{approach.id} > {platform}" if kind == "arrival" else f"{platform} > {approach.id}") + suffix
            duration, holds = routed_way.timed(kind, category)
            for line in approach.lines:
                full = name if len(approach.lines) == 1 else f"{name}, {line}"
                yield Route(full, line, platform, duration, kind, holds=holds, tracks=tracks)
