"""A plan for a line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

from .. import limits
from ..errors import require_known, require_seconds, require_unique
from ..plan import Plan
from ..report import Conflict
from ..shown import Record
from .service import Journey, Service, event_records

Measure = Literal["weighted", "total", "max", "weighted-max"]
MEASURES: tuple[Measure, ...] = ("weighted", "total", "max", "weighted-max")


class Timetabled(Protocol):
    """What a plan needs of its line, which cannot be imported here because it makes plans."""

    @property
    def trains(self) -> Sequence[Service]: ...


@dataclass(frozen=True, slots=True)
class Resolution:
    """An entry of the conflict log: a train was held back by `delay` seconds, for a reason."""

    conflict: Conflict
    held: str
    delay: int
    reason: str


@dataclass(frozen=True, kw_only=True, repr=False)
class LinePlan(Plan):
    """Times for each train, with the terms on which they were planned. `delay` is the `measure` of tardiness."""

    journeys: tuple[Journey, ...]
    measure: Measure = "weighted"
    #: Weights by priority, where they replace the trains' own.
    weights: tuple[float, ...] = ()
    #: Conflicts from this time on were left alone.
    horizon: int | None = None
    log: tuple[Resolution, ...] = ()

    def __post_init__(self) -> None:
        require_known("measure", self.measure, MEASURES)
        require_seconds("horizon", self.horizon, 0, limits.FOREVER)
        require_unique("train", (journey.train for journey in self.journeys))

    @cached_property
    def journey_by_train(self) -> dict[str, Journey]:
        return {journey.train: journey for journey in self.journeys}

    @property
    def now(self) -> int:
        """What happened before this time stays."""
        return self.disruption.now or 0

    def times_on(self, line: Timetabled) -> list[tuple[int, ...]]:
        """By train of the line, its events. It has none if it is cancelled, missing or has other stops."""
        journeys = (self.journey_by_train.get(train.id) for train in line.trains)
        return [j.times if j and t.is_made_by(j) else () for t, j in zip(line.trains, journeys, strict=True)]

    def earliest(self, train: Service) -> list[int]:
        """When each of a train's events can be, by its timetable and by how late it is known to be."""
        times = list(train.times)
        for late in self.disruption.late:
            if late.train == train.id and late.event is not None and late.event < len(times):
                times[late.event] = max(times[late.event], late.earliest or 0)
        return times

    def records(self) -> Iterator[Record]:
        for journey in self.journeys:
            events = list(event_records(journey.train, journey.stops, "time"))
            for event in events or [{"train": journey.train, "step": 0}]:
                yield {**event, "time": event.get("time"), "cancelled": journey.cancelled}
