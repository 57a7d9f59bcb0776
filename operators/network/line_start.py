"""Taking over an earlier plan: fitted to the line as it is now, and with the news added to what it knew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...evaluators.network.line_check import delays_of, tardiness, wrong_times
from ...evaluators.network.line_conflicts import Traffic
from ...evaluators.network.line_order import clashes_and_swaps
from ...model.clock import clock, minutes
from ...model.disruption import Disruption, Late
from ...model.errors import InputError, listing, require_known
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.places import place_name
from ...model.network.service import Service


def fitted(line: Line, plan: LinePlan) -> list[list[int]]:
    """By train, the plan's times, put off where the timetable now asks for it. One that it cancels has none."""
    return [_fitted(train, plan) for train in line.trains]


def _fitted(train: Service, plan: LinePlan) -> list[int]:
    journey = plan.journey_by_train.get(train.id)
    if train.id in plan.disruption.cancelled or (journey and journey.cancelled):
        return []
    known = {call.station: (call.departure, call.arrival) for call in journey.stops} if journey else {}
    times: list[int] = []
    for event, planned in enumerate(train.times):
        time = known.get(train.stop_of(event).station, (None, None))[event % 2]
        if time is None or not (times[-1] if event else 0) <= time < plan.now:
            time = max(time or 0, planned, plan.now, times[-1] + train.bounds[event - 1][0] if event else 0)
        times.append(time)
    return times


class Takeover:
    """`terms` is the earlier plan with all that has gone wrong, and `before` its times while that was unknown."""

    def __init__(self, line: Line, start: LinePlan, news: Disruption) -> None:
        if line.trains and start.journeys and not any(train.id in start.journey_by_train for train in line.trains):
            raise InputError("the plan to start from has none of this line's trains")
        self.line, self.news, self.concessions = line, news, list[str]()
        known = _on_this_line(line, start.disruption)
        self.before = replace(start, disruption=replace(known, now=known.then(news).now))
        self.now, self.times = self.before.now, fitted(line, self.before)
        self._undo_conflicts()
        self.before = replace(self.before, journeys=line.journeys(self.times))
        self._number = {train.id: number for number, train in enumerate(line.trains)}
        cancelled = tuple(filter(self._can_cancel, news.cancelled))
        if news:
            cancelled += tuple(train.id for train, times in zip(line.trains, self.times, strict=True) if not times)
        known = replace(known, late=tuple(map(self._placed, known.late)))
        disruption = known.then(replace(news, late=tuple(self._struck()), cancelled=cancelled))
        running = [[] if t.id in disruption.cancelled else own for t, own in zip(line.trains, self.times, strict=True)]
        self.terms = replace(self.before, journeys=line.journeys(running), disruption=disruption)
        self.traffic = Traffic(line, running, disruption)
        stored = start.times_on(line)
        delay = tardiness(line.with_weights(start.weights), delays_of(line, stored), start.measure)
        #: Whether the plan was made for other times or trains.
        self.is_retimed = start.objectives.get("delay", delay) != delay or len(start.journeys) != len(stored)
        #: The trains that cannot keep their times, and those that are in a conflict if all do.
        self.changed = {
            number
            for number, (train, times) in enumerate(zip(line.trains, running, strict=True))
            if tuple(times) != stored[number] or (times and any(wrong_times(train, times, self.terms)))
        }
        clashes = (c for c in clashes_and_swaps(self.traffic) if start.horizon is None or c.start < start.horizon)
        self.clashing = {train for clash in clashes for train, _ in clash.parties}

    @property
    def has_changes(self) -> bool:
        return bool(self.news or self.changed or self.clashing)

    def _undo_conflicts(self) -> None:
        """A conflict cannot have happened, so the train that would have run into it is still waiting."""
        traffic = Traffic(self.line, self.times)
        times = self.times = traffic.times
        while self.now and (
            clash := next(
                (c for c in clashes_and_swaps(traffic) if times[c.offender[0]][c.offender[1]] < self.now), None
            )
        ):
            number, event = clash.offender
            train, time = self.line.trains[number], times[number][event]
            others = listing(repr(self.line.trains[other].id) for other, _ in clash.parties[:-1])
            self.concessions.append(
                f"In the plan, train {train.id!r} {train.event_name(event)} at {clock(time)} in conflict with "
                f"{others}. It is taken to be still waiting at {clock(self.now)}."
            )
            for later in range(event, len(times[number])):
                ready = times[number][later - 1] + train.bounds[later - 1][0] if later else 0
                times[number][later] = max(times[number][later], train.times[later], self.now, ready)

    def _times_of(self, name: str) -> list[int]:
        require_known("train", name, self._number)
        return self.times[self._number[name]]

    def _can_cancel(self, name: str) -> bool:
        if has_left := bool((times := self._times_of(name)) and times[0] < self.now):
            self.concessions.append(f"Train {name!r} has left by {clock(self.now)}, so it is not cancelled.")
        return not has_left

    def _placed(self, late: Late) -> Late:
        """An old plan does not say which event a delay hit, but it has taken the delay in."""
        times = self._times_of(late.train)
        event = sum(time < late.time for time in times)
        return replace(late, event=event, earliest=times[event]) if late.event is None and event < len(times) else late

    def _struck(self) -> Iterator[Late]:
        """Each new delay with the event that it hits. Those of one train add up."""
        expected: dict[str, list[int]] = {}
        for late in sorted(self.news.late, key=lambda late: late.time):
            times, since = expected.setdefault(late.train, list(self._times_of(late.train))), max(late.time, self.now)
            if not times or times[-1] < since:
                raise InputError(f"train {late.train!r} is no longer running at {clock(since)}")
            event, bounds = sum(time < since for time in times), self.line.train_by_id[late.train].bounds
            times[event] += late.delay
            for step in range(event, len(bounds)):
                times[step + 1] = max(times[step + 1], times[step] + bounds[step][0])
            yield replace(late, event=event, earliest=times[event])

    def under_way(self) -> Iterator[tuple[int, int, int]]:
        """Each train that has begun a run or dwell that should end by some time: with its next event, and that time."""
        for number, times in enumerate(self.traffic.times):
            if 0 < (event := sum(time < self.now for time in times)) < len(times):
                closures = self.traffic.closures.get(self.traffic.places[number][event - 1], ())
                dues = [closure.start for closure in closures if closure.end > self.now]
                if (most := self.line.trains[number].bounds[event - 1][1]) is not None:
                    dues.append(times[event - 1] + most)
                if dues:
                    yield number, event, min(dues)

    def soonest(self, train: int, event: int) -> int:
        """When a train's next event could be with no other train about."""
        service = self.line.trains[train]
        ready = self.times[train][event - 1] + service.bounds[event - 1][0]
        return max(ready, self.now, self.terms.earliest(service)[event])

    def conceded(self, plan: LinePlan) -> tuple[str, ...]:
        """What the past has forced on a new plan."""
        times = plan.times_on(self.line)
        return *self.concessions, *self._overruns(times), *self._waiting_closures(times), *self._lost_units(times)

    def _overruns(self, times: Sequence[Sequence[int]]) -> Iterator[str]:
        for number, event, _ in self.under_way():
            train, took = self.line.trains[number], times[number][event] - times[number][event - 1]
            if (most := train.bounds[event - 1][1]) is not None and took > most:
                begun = f"Train {train.id!r} has begun its {train.step_name(event - 1)}"
                yield f"{begun}, which takes {minutes(took)} where the most is {minutes(most)}."

    def _waiting_closures(self, times: Sequence[Sequence[int]]) -> Iterator[str]:
        traffic = Traffic(self.line, times, self.terms.disruption)
        for place, closures in traffic.closures.items():
            for closure in closures:
                since = closure.start if closure in self.news.closures else max(closure.start, self.now - 1)
                for (train, _), enters, leaves in traffic.stays(place):
                    if enters < min(self.now, closure.end) and since < min(leaves, closure.end):
                        until = f"waits for it until {clock(leaves)}" if leaves < closure.end else "cannot take place"
                        yield (
                            f"Train {self.line.trains[train].id!r} is {'on' if place % 2 else 'at'} "
                            f"{place_name(self.line, place)} since {clock(enters)}, so the closure from "
                            f"{clock(closure.start)} {until}."
                        )

    def _lost_units(self, times: Sequence[Sequence[int]]) -> Iterator[str]:
        for train, own in zip(self.line.trains, times, strict=True):
            if own and train.unit_from in self.news.cancelled and train.unit_from in self.terms.disruption.cancelled:
                yield f"Train {train.id!r} needs another unit, as {train.unit_from!r} is cancelled."


def _on_this_line(line: Line, known: Disruption) -> Disruption:
    """Without what it says of trains that have left the timetable."""
    return replace(
        known,
        late=tuple(late for late in known.late if late.train in line.train_by_id),
        cancelled=tuple(name for name in known.cancelled if name in line.train_by_id),
    )
