"""A line as a program: a column for each arrival and departure, and a binary for each order that is open."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from ...evaluators.network.layout import NEVER, Step
from ...model.network.line import Line, LineRules
from ...model.network.line_plan import LinePlan
from ...model.network.places import closures_by_place, places_of
from ...model.proof import TOLERANCE
from ..program import ALWAYS, MOST_PAIRS, ONE, ZERO, Linear, Pulse, grain_of, require_size, term
from .case import Draft, RunsModel, Scope

#: Two events, and the least time from the first to the second.
Gap = tuple[int, int, int]


class Passage(NamedTuple):
    """A train in a segment or at a station, between the columns of two events."""

    enters: int
    leaves: int
    train: int
    outbound: bool


def earliest_times(steps: Sequence[Step]) -> list[int]:
    times = [step.earliest for step in steps]
    for event, step in enumerate(steps[:-1]):
        times[event + 1] = max(times[event + 1], times[event] + step.duration)
    for event, step in reversed(list(enumerate(steps[:-1]))):
        times[event] = max(times[event], times[event + 1] - step.longest)
    return times


class LineModel(RunsModel):
    """On the terms of a known plan. With `cancelling`, a train that has yet to leave need not run."""

    def __init__(
        self, line: Line, terms: LinePlan, steps: list[list[Step]], scope: Scope, pulse: Pulse, cancelling: bool
    ) -> None:
        super().__init__(scope, sum(len(steps[train]) for train in scope.limits))
        self.line, self.terms, self.steps, self.program.pulse = line, terms, steps, pulse
        #: By two events, the condition that the first comes first.
        self.orders: dict[tuple[int, int], Linear] = {}
        self.runs = {
            t: self.program.binary() if cancelling and steps[t][0].earliest >= terms.now else ONE for t in scope.limits
        }
        horizon = self._horizon()
        self.events = {train: self._add_train(train, limit, horizon) for train, limit in scope.limits.items()}
        self.goals = {"delay": self._tardiness(), "cancellation": Linear()}
        for train, service in enumerate(line.trains):
            self.goals["cancellation"].add(ALWAYS - term(self.runs.get(train, ZERO)), service.weight)
        self.drift = Linear.of(self.turns)
        for giver, taker, turn in line.links:
            if giver in self.events and taker in self.events:
                self.follow(self.events[giver][-1], self.events[taker][0], turn, self._running(giver, taker))
        self._add_places()

    def _horizon(self) -> int:
        """No event need be later, whatever the orders: each one adds at most its least time or an interval."""
        line, steps = self.line, [step for train in self.scope.limits for step in self.steps[train]]
        intervals = [max(_reach(rules), rules.station_interval, 1) for rules in line.local_rules]
        interval = max([*intervals, *(link.turn for link in line.links)])
        known = [time for times in self.terms.times_on(line) for time in times[-1:]]
        closed = [closure.end for closure in self.terms.disruption.closures]
        latest = max([*known, *closed, *(step.earliest for step in steps)], default=0)
        return latest + sum(max(step.duration, interval) for step in steps)

    def _add_train(self, train: int, limit: float, horizon: int) -> list[int]:
        steps, price = self.steps[train], self.steps[train][-1].prices[0]
        earliest, latest = earliest_times(steps), [min(step.deadline, horizon) for step in steps]
        if price.rate:
            latest[-1] = max(int(min(latest[-1], price.threshold + (limit + TOLERANCE) / price.rate)), earliest[-1])
        for event, step in reversed(list(enumerate(steps[:-1]))):
            latest[event] = min(latest[event], latest[event + 1] - step.duration)
        events = [self.add_time(*window) for window in zip(earliest, latest, strict=True)]
        for (before, after), step in zip(pairwise(events), steps, strict=False):
            self.program.row(
                term(after) - term(before), step.duration, math.inf if step.longest == NEVER else step.longest
            )
            if not step.duration:
                self.take_turns(before, after, ())
        # Counted from its earliest, where a cancelled train rests.
        overdue = max(earliest[-1] - price.threshold, 0)
        self.costs[train] = term(events[-1], price.rate).add(ALWAYS, -price.rate * earliest[-1])
        self.costs[train].add(term(self.runs[train]), price.rate * overdue)
        return events

    def _tardiness(self) -> Linear:
        if "max" not in self.terms.measure:
            return sum(self.costs.values(), Linear())
        grain = grain_of(self.steps[train][-1].prices[0].rate for train in self.costs)
        worst = term(self.program.column(), grain)
        for cost in self.costs.values():
            self.program.row((worst - cost).in_grains(), least=0)
        return worst

    def _add_places(self) -> None:
        line, passages = self.line, defaultdict[int, list[Passage]](list)
        closures = closures_by_place(line, self.terms.disruption.closures)
        for train, events in self.events.items():
            service = line.trains[train]
            stays = zip(places_of(line, service), pairwise([events[0], *events, events[-1]]), strict=True)
            for place, (enters, leaves) in stays:
                if enters != leaves:
                    passages[place].append(Passage(enters, leaves, train, line.is_outbound(service)))
                for closure in closures.get(place, ()) if self.program.lower[enters] >= self.terms.now else ():
                    self._avoid(enters, leaves, closure.start, closure.end, self._running(train))
        pairs = sum(math.comb(len(each), 2) for each in passages.values()) if self.scope.watched is None else 0
        require_size(pairs, "pairs of trains at one place", MOST_PAIRS, "the anneal engine")
        for place in sorted(passages, key=lambda place: place % 2 == 0):  # stations reuse the segments' orders
            (self._separate_runs if place % 2 else self._separate_calls)(place, passages[place])

    def _avoid(self, enters: int, leaves: int, start: int, end: int, when: list[Linear]) -> None:
        before = term(self.program.binary())
        self.program.follow(leaves, ZERO, -start, [before, *when])
        self.program.follow(ZERO, enters, end, [ALWAYS - before, *when])

    def _running(self, *trains: int) -> list[Linear]:
        return [term(self.runs[train]) for train in trains if self.runs[train] != ONE]

    def _near(self, place: int, passages: list[Passage], margin: int) -> Iterator[tuple[Passage, Passage]]:
        """The watched pairs whose windows come within a margin."""
        lower, upper = self.program.lower, self.program.upper
        present: list[Passage] = []
        for passage in sorted(passages, key=lambda passage: lower[passage.enters]):
            present = [other for other in present if upper[other.leaves] + margin >= lower[passage.enters]]
            for other in present:
                if self.scope.watches(min(other.train, passage.train), max(other.train, passage.train), place):
                    yield other, passage
            present.append(passage)

    def _either(self, first: list[Gap], second: list[Gap], when: list[Linear]) -> Linear:
        """Keep one of two sets of gaps between events, and return the condition that it is the first."""
        program = self.program
        if not all(program.can_follow(*gap) for gap in second):
            chosen = ALWAYS
        else:
            chosen = term(program.binary()) if all(program.can_follow(*gap) for gap in first) else Linear()
        self._keep(first, chosen, when)
        self._keep(second, ALWAYS - chosen, when)
        return chosen

    def _keep(self, gaps: list[Gap], condition: Linear, when: list[Linear]) -> None:
        for gap in gaps if any(condition.values()) else ():
            self.follow(*gap, [condition, *when])

    def _separate_runs(self, place: int, passages: list[Passage]) -> None:
        rules = self.line.local_rules[place // 2]

        def gaps(ahead: Passage, behind: Passage) -> list[Gap]:
            if ahead.outbound != behind.outbound:
                return [(ahead.leaves, behind.enters, rules.meet_interval)]
            entering = ahead.enters, behind.enters, rules.departure_headway
            return [entering, (ahead.leaves, behind.leaves, rules.arrival_headway)]

        for one, other in self._near(place, passages, _reach(rules)):
            if one.outbound == other.outbound or not self.line.stations[place // 2].double_track:
                chosen = self._either(gaps(one, other), gaps(other, one), self._running(one.train, other.train))
                same_ends = other[:2] if one.outbound == other.outbound else (other.leaves, other.enters)
                for event, rival in zip(one[:2], same_ends, strict=True):
                    self.orders[event, rival], self.orders[rival, event] = chosen, ALWAYS - chosen

    def _separate_calls(self, place: int, passages: list[Passage]) -> None:
        station, interval = self.line.stations[place // 2], self.line.local_rules[place // 2].station_interval
        near = list(self._near(place, passages, interval))
        for one, other in near if interval else ():
            self._order_events(one, other, interval)
        too_long = {passage for passage in passages if station.is_too_short_for(self.line.trains[passage.train])}
        for room, counted in ((station.capacity or len(passages), set(passages)), (1, too_long)):
            company: dict[Passage, list[Passage]] = defaultdict(list)
            for one, other in filter(counted.issuperset, near):
                company[one].append(other)
                company[other].append(one)
            for arriving, others in company.items():
                for by_turns in (
                    (False, True)[: 1 + (self.scope.strict and not interval)] if len(others) >= room else ()
                ):
                    found = sum((self._finds(arriving, other, interval, by_turns) for other in others), Linear())
                    self.program.row(found, most=room - 1)

    def _order_events(self, one: Passage, other: Passage, interval: int) -> None:
        """Keep two trains' events at a station apart, in the order that the segments give them where they give one."""
        when = self._running(one.train, other.train)
        for event, rival in product(one[:2], other[:2]):
            first, second = [(event, rival, interval)], [(rival, event, interval)]
            if (event, rival) in self.orders:
                self._keep(first, self.orders[event, rival], when)
                self._keep(second, self.orders[rival, event], when)
            else:
                chosen = self._either(first, second, when)
                self.orders[event, rival], self.orders[rival, event] = chosen, ALWAYS - chosen
        for ahead, behind in ((one, other), (other, one)):
            for rival in behind[:2]:
                self.program.forbid(self.orders[rival, ahead.enters], self.orders[ahead.leaves, rival], *when)

    def _finds(self, arriving: Passage, standing: Passage, interval: int, by_turns: bool) -> Linear:
        """A condition that holds at least where an arrival finds another train: by the clock, or else by turns."""
        program, arrival, when = self.program, arriving.enters, self._running(arriving.train, standing.train)
        if interval and not when:
            return self.orders[standing.enters, arrival] - self.orders[standing.leaves, arrival]
        found = Linear(ALWAYS)
        for gap in ((arrival, standing.enters, int(not by_turns)), (standing.leaves, arrival, 0)):
            if program.can_follow(*gap) or when:
                (self.follow if by_turns else program.follow)(*gap, [absent := term(program.binary()), *when])
                found.add(absent, -1)
        if len(found) > 1:
            program.row(found, least=0)
        return found

    def encode(self, plan: Draft) -> dict[int, float]:
        times = {e: p.time for train, run in plan.runs.items() for e, p in zip(self.events[train], run, strict=False)}
        return times | {runs: bool(plan.runs.get(train)) for train, runs in self.runs.items() if runs != ONE}

    def decode(self, values: list[int]) -> Draft:
        runs = {
            train: tuple(self.passing(time, event, values) for event, time in enumerate(events))
            for train, events in self.events.items()
            if values[self.runs[train]]
        }
        costs = [self.costs[train].at(values) for train in runs]
        delay = max(costs, default=0) if "max" in self.terms.measure else sum(costs)
        return Draft(
            runs=runs, objectives={"delay": round(delay, 6), "cancellation": self.goals["cancellation"].at(values)}
        )


def _reach(rules: LineRules) -> int:
    return max(rules.departure_headway, rules.arrival_headway, rules.meet_interval)
