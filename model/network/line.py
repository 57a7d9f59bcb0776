"""A line of stations and its timetable. Times are seconds since the first midnight."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

from .. import limits
from ..clock import clock
from ..errors import InputError, located, require_known, require_range, require_seconds, require_unique
from ..shown import Record, Shown, figures
from .line_plan import LinePlan
from .service import Journey, Service, event_records

#: Afonso's weights for priorities 1, 2 and 3.
PRIORITY_WEIGHTS = (0.75, 0.2, 0.05)
MOST_STOPS = 500_000
#: Unless a train says otherwise, its unit needs as long to turn as the timetable gives it, up to this.
USUAL_TURN = 300


@dataclass(frozen=True, slots=True)
class LineRules:
    departure_headway: int = 180
    arrival_headway: int = 180
    meet_interval: int = 180
    station_interval: int = 180

    def __post_init__(self) -> None:
        for rule in fields(self):
            require_seconds(rule.name, getattr(self, rule.name), 0, limits.DAY)


@dataclass(frozen=True, slots=True)
class Meetpoint:
    """A station on a line. `double_track`, the headways and `meet_interval` are about the segment to the next one."""

    id: str
    km: float | None = None
    capacity: int | None = None
    double_track: bool = False
    #: In metres. A longer train has to stay on the main track, so only one such train is there at a time.
    loop_length: float | None = None
    #: Where they are given, these replace the line's rules.
    departure_headway: int | None = None
    arrival_headway: int | None = None
    meet_interval: int | None = None
    station_interval: int | None = None

    def __post_init__(self) -> None:
        require_range("km", self.km, -limits.LENGTH, limits.LENGTH)
        require_range("capacity", self.capacity, 1, limits.TRAINS)
        require_range("loop_length", self.loop_length, 0, limits.LENGTH)
        LineRules(**self.own_rules)

    @property
    def own_rules(self) -> dict[str, int]:
        return {rule.name: value for rule in fields(LineRules) if (value := getattr(self, rule.name)) is not None}

    def is_too_short_for(self, train: Service) -> bool:
        return self.loop_length is not None and (train.length or 0) > self.loop_length


class Link(NamedTuple):
    """By index: a train, the one that takes its unit, and the least time between them. It binds while both run."""

    giver: int
    taker: int
    turn: int


@dataclass(frozen=True, repr=False)
class Line(Shown):
    """Stations in order, joined by single track unless they say otherwise, and the trains that run between them."""

    name: str
    stations: tuple[Meetpoint, ...]
    trains: tuple[Service, ...] = ()
    rules: LineRules = field(default_factory=LineRules)

    def __post_init__(self) -> None:
        require_range("the number of stations", len(self.stations), 2, limits.PLATFORMS)
        require_range("the number of stops", sum(len(train.stops) for train in self.trains), 0, MOST_STOPS)
        require_unique("station", (station.id for station in self.stations))
        require_unique("train", (train.id for train in self.trains))
        for train in self.trains:
            with located(f"train {train.id!r}"):
                self._check_path(train)
                self._check_unit(train)

    def _check_unit(self, train: Service) -> None:
        if train.unit_from is not None:
            require_known("train", train.unit_from, self.train_by_id)
            times = self.train_by_id[train.unit_from].times
            if train.times[0] <= times[0]:
                raise InputError(f"it takes the unit of {train.unit_from!r}, which only sets off at {clock(times[0])}")

    def _check_path(self, train: Service) -> None:
        for stop in train.stops:
            require_known("station", stop.station, self.position)
        path = self.path(train)
        way = 1 if path[1] > path[0] else -1
        for (here, there), stop in zip(pairwise(path), train.stops[1:], strict=True):
            if (there - here) * way <= 0:
                raise InputError(f"stop {stop.station!r}: it turns back or stops twice; make that a second train")
            if there != here + way:
                skipped = self.stations[here + way].id
                raise InputError(f"stop {stop.station!r}: it skips {skipped!r}; add that stop, with no dwell")

    @cached_property
    def position(self) -> dict[str, int]:
        return {station.id: index for index, station in enumerate(self.stations)}

    @cached_property
    def train_by_id(self) -> dict[str, Service]:
        return {train.id: train for train in self.trains}

    @cached_property
    def local_rules(self) -> tuple[LineRules, ...]:
        """By position, the rules at that station and on the segment after it."""
        return tuple(replace(self.rules, **station.own_rules) for station in self.stations)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        number = {train.id: index for index, train in enumerate(self.trains)}
        links = []
        for index, train in enumerate(self.trains):
            if train.unit_from is not None:
                usual = min(USUAL_TURN, max(0, train.times[0] - self.train_by_id[train.unit_from].times[-1]))
                links.append(Link(number[train.unit_from], index, usual if train.min_turn is None else train.min_turn))
        return tuple(links)

    def path(self, train: Service) -> list[int]:
        """The positions of a train's stops."""
        return [self.position[stop.station] for stop in train.stops]

    def is_outbound(self, train: Service) -> bool:
        """Whether a train runs in the order of the stations."""
        return self.position[train.stops[0].station] < self.position[train.stops[1].station]

    def timetable(self) -> LinePlan:
        """Every train at its planned times, conflicts and all."""
        return LinePlan(journeys=self.journeys(train.times for train in self.trains))

    def journeys(self, times: Iterable[Sequence[int]]) -> tuple[Journey, ...]:
        return tuple(train.journey(own) for train, own in zip(self.trains, times, strict=True))

    def with_weights(self, weights: Sequence[float]) -> Self:
        """The same line with each train weighed by its priority: the first weight is for priority 1."""
        for weight in weights:
            require_range("a weight", weight, 0, limits.WEIGHT)
        if not weights:
            return self
        if (lowest := max((train.priority for train in self.trains), default=1)) > len(weights):
            raise InputError(f"there are trains of priority {lowest}, so give {lowest} weights, not {len(weights)}")
        return replace(self, trains=tuple(replace(t, weight=weights[t.priority - 1]) for t in self.trains))

    def headline(self) -> str:
        return f"{self.name}; {figures({'trains': len(self.trains), 'stations': len(self.stations)})}"

    def records(self) -> Iterator[Record]:
        for train in self.trains:
            yield from ({**event, "weight": train.weight} for event in event_records(train.id, train.stops, "planned"))
