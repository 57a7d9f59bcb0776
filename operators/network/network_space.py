"""The plans of a DISPLIB problem."""

import numpy as np

from ...evaluators.network.check import check_network, train_costs
from ...evaluators.network.layout import DUSK
from ...evaluators.network.network_layout import pack_network
from ...evaluators.network.schedule import TIME_SHIFT, UNUSED
from ...model.errors import InputError
from ...model.network.displib import Event, Network, NetworkPlan
from .genome import Genome
from .space import Aims, DispatchSpace

#: An operation this many times as long as the usual longest may hold up a whole day if it goes first.
HOG = 5


class NetworkSpace(DispatchSpace):
    #: Hotter and shorter than on a line, where that does harm: long freight lines have many deep basins.
    melting_heat, sweep_growth = (6.0, 0.3), 1.25

    def __init__(self, network: Network, aims: Aims, start: NetworkPlan | None = None) -> None:
        super().__init__(pack_network(network), aims)
        self.network, self._start = network, start

    def greedy(self) -> Genome:
        if self._start is not None:
            return self.start()
        genomes = [self.drafter.build(np.random.default_rng(0))]
        if hogs := self._hogs():
            genomes.append(self.drafter.build(np.random.default_rng(0), last=hogs))
        return min(genomes, key=self.rank)

    def _hogs(self) -> list[int]:
        longest = [max((o.min_duration for o in train if o.resources), default=0) for train in self.network.trains]
        usual = np.median(longest) if longest else 0
        return [train for train, duration in enumerate(longest) if duration > HOG * usual]

    def start(self) -> Genome:
        """The plan to start from, at its own times."""
        plan = self._start or NetworkPlan(events=())
        if not check_network(self.network, NetworkPlan(events=plan.events)).valid:
            raise InputError("the plan to start from breaks a rule; check lists what is wrong")
        stamps = np.full(len(self.layout.operations), UNUSED)
        entries = self.layout.trains.entry.tolist()
        for turn, (time, train, operation) in enumerate(plan.events):
            stamps[entries[train] + operation] = (time << TIME_SHIFT) + 2 * turn
        return Genome(stamps, np.zeros(len(entries), np.int64))

    def plan(self, genome: Genome) -> NetworkPlan:
        used = DUSK + 1 + np.flatnonzero(genome.stamps[DUSK + 1 :] != UNUSED)
        used = used[np.argsort(genome.stamps[used], kind="stable")]
        trains = self.layout.operations.train[used]
        columns = genome.times[used], trains, used - self.layout.trains.entry[trains]
        events = tuple(map(Event, *(column.tolist() for column in columns)))
        # The search adds prices in floating point, which is not exact for the largest that the format allows.
        delay = sum(train_costs(self.network, NetworkPlan(events=events)).values())
        return NetworkPlan(events=events, objectives={**self.objectives(genome), "delay": delay})
