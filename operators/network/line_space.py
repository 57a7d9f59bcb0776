"""The plans of a line."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from ...evaluators.network.layout import Price, pack, with_operations
from ...evaluators.network.line_check import check_line
from ...evaluators.network.line_conflicts import Party, Traffic
from ...evaluators.network.line_layout import line_steps, with_closures
from ...evaluators.network.line_order import EventOrder
from ...evaluators.network.schedule import TIME_SHIFT, UNUSED
from ...evaluators.network.timing import set_floor, settle_fully
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan, Resolution
from .fofi import dispatch
from .genome import Genome
from .line_start import fitted
from .space import Aims, DispatchSpace

#: Within a second, stamps leave room for a step before and after each event. A closure ends first and begins last.
TURN, LAST_TURN = 6, (1 << TIME_SHIFT) - 1024


class LineSpace(DispatchSpace):
    """`terms` is a plan whose measure, weights, horizon and disruption hold. Its journeys, if any, are the start."""

    def __init__(self, line: Line, aims: Aims, terms: LinePlan, fines: Mapping[Party, Price] | None = None) -> None:
        self.line, self.terms = line.with_weights(terms.weights), terms
        self._logs: dict[Genome, tuple[Resolution, ...]] = {}
        trains = line_steps(self.line, terms)
        for (number, event), fine in (fines or {}).items():
            trains[number][event] = trains[number][event]._replace(prices=[*trains[number][event].prices, fine])
        chains, firsts = with_closures(self.line, terms, trains)
        layout = pack(chains)
        #: By train, the operations that its events start. One that the disruption cancels has none.
        self.events = [
            range(entry + first, entry + first + len(steps))
            for entry, first, steps in zip(layout.trains.entry.tolist(), firsts, trains, strict=False)
        ]
        for number, (train, steps) in enumerate(zip(self.line.trains, trains, strict=True)):
            if steps and steps[0].earliest >= terms.now:  # one that has left cannot be cancelled
                layout.trains.worth[number] = train.weight
        super().__init__(layout, replace(aims, worst_only="max" in terms.measure))

    def limited(self, terms: LinePlan | None = None, **limits: Mapping[Party, int]) -> Self:
        """A copy with an earlier `deadline` for some events, or with more of any other field of their operations.

        New `terms` may differ in their journeys, and in whether tardiness is summed.
        """
        twin, layout = copy.copy(self), self.layout
        twin.terms, operations = terms or self.terms, layout.operations.copy()
        for field, values in limits.items():
            places = [self.events[train][event] for train, event in values]
            bound = np.minimum if field == "deadline" else np.maximum
            operations[field][places] = bound(operations[field][places], list(values.values()))
        vars(twin).pop("mended", None)
        aims = replace(self.aims, worst_only="max" in twin.terms.measure)
        DispatchSpace.__init__(twin, with_operations(layout, operations), aims)
        return twin

    def _evaluate(self, genome: Genome) -> dict[str, float]:
        values = super()._evaluate(genome)
        if lost := sum(train.weight for train, own in zip(self.line.trains, self.events, strict=True) if not own):
            values["cancellation"] = round(values.get("cancellation", 0) + lost, 6)
        return values

    def greedy(self) -> Genome:
        """The start, or Afonso's dispatcher. Where that leads nowhere, the trains are routed one after another."""
        return (self._started() if self.terms.journeys else self._dispatched()) or self._routed()

    def _started(self) -> Genome | None:
        if not check_line(self.line, self.terms).valid:
            return self.mended
        genome = self.start()
        missing = np.flatnonzero(~self.running(genome)).tolist()
        return self.drafter.reroute(genome, missing) if missing else genome

    def _dispatched(self) -> Genome | None:
        if (dispatched := dispatch(self.line, self.terms)) is None:
            return None
        times, log = dispatched
        order = EventOrder(Traffic(self.line, times))
        if any(self.terms.horizon is None or swap.start < self.terms.horizon for swap in order.swaps):
            return None
        self._logs[genome := self._genome(order)] = log
        return genome

    def _routed(self) -> Genome:
        return self.drafter.build(np.random.default_rng(0))

    def start(self) -> Genome:
        """The plan to start from, at its own times. It must be valid."""
        return self._genome(EventOrder(Traffic(self.line, self.terms.times_on(self.line))))

    @cached_property
    def mended(self) -> Genome | None:
        """The start's order, as far as it fits the line, with every event as early as that and the closures allow."""
        times = fitted(self.line, self.terms)
        traffic = Traffic(self.line, times)
        genome = self._genome(order := EventOrder(traffic), loose=bool(traffic.all_clashes() or order.swaps))
        closures = np.isin(self.layout.operations.train, range(len(times), len(self.layout.trains)))
        genome.stamps[closures] = UNUSED
        missing = [train for train, events in enumerate(self.events) if events and not times[train]]
        if not (self.drafter.load(genome) and self.drafter.add(missing)):
            return None
        return self._clear_of_closures() if closures.any() else self.drafter.genome()

    def _clear_of_closures(self) -> Genome | None:
        """Hold each train that is in the way of a closure until it ends, which may bring others into its way."""
        schedule = self.drafter.schedule
        while settle_fully(schedule, math.inf):
            traffic = Traffic(self.line, self.times(self.drafter.genome()), self.terms.disruption)
            if not (clashes := [clash for place in traffic.closures for clash in traffic.in_closures(place)]):
                return self._genome(EventOrder(traffic))
            for clash in sorted(clashes, key=lambda clash: clash.end):
                train, event = clash.offender
                set_floor(schedule, self.events[train][event], clash.end)
        return None

    def _genome(self, order: EventOrder, loose: bool = False) -> Genome:
        stamps, times = np.full(len(self.layout.operations), UNUSED), order.traffic.times
        second = turn = 0
        for train, event in order.order:
            second, turn = times[train][event], turn + 1 if times[train][event] == second else 1
            stamps[self.events[train][event]] = (second << TIME_SHIFT) + TURN * turn
        spans = self.layout.trains
        for span, events, own in zip(spans, self.events, times, strict=False):
            if not events:
                stamps[span.entry] = 0
            elif own:
                stamps[span.entry : events[0]] = stamps[events[0]] - 2
                stamps[events[-1] + 1 : span.exit + 1] = stamps[events[-1]] + 2
        for span, closure in zip(spans[len(times) :], self.terms.disruption.closures, strict=True):
            stamps[span.entry], stamps[span.exit] = (closure.start << TIME_SHIFT) + LAST_TURN, closure.end << TIME_SHIFT
        return Genome(stamps, np.zeros(len(spans), np.int64), loose=loose or self.terms.horizon is not None)

    def times(self, genome: Genome) -> list[list[int]]:
        """By train, its events."""
        times = genome.times.tolist()
        trains = zip(self.events, self.running(genome), strict=False)
        return [times[events.start : events.stop] if runs else [] for events, runs in trains]

    def plan(self, genome: Genome) -> LinePlan:
        journeys, objectives = self.line.journeys(self.times(genome)), dict(self.objectives(genome))
        return replace(
            self.terms, journeys=journeys, objectives=objectives, log=self._logs.get(genome, ()), search=None
        )
