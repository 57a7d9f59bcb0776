"""A station's day as flat arrays, packed once for the kernels. Trains are numbered in order of time."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...jit import BoolArray, IntArray, Records, Struct, records
from ...model import limits
from ...model.errors import require_range
from ...model.limits import FOREVER
from ...model.station.day import Hold, Kind, Movement, Station, Train

NONE = -1


def _layout(integers: str, floats: str = "", flags: str = "") -> np.dtype[Any]:
    columns = [(names.split(), kind) for names, kind in ((integers, "i4"), (floats, "f8"), (flags, "?"))]
    return np.dtype([(name, kind) for names, kind in columns for name in names], align=True)


#: Its movements are `first:stop` and its platforms `options[first_option:stop_option]`. Whatever the plan,
#: it holds nothing outside `earliest:latest`. It `stood` here before the day began, or `stays` after it.
#: Cancelling it costs `penalty`, and spares the `overdue` delay that it has at best. A `ranked` one has preferences.
TRAIN = _layout(
    "first stop first_option stop_option release earliest latest", "weight penalty overdue", "stood stays ranked"
)
#: Movements with the same choice of routes share a `gate`. One is `due` at its planned time, or as near as a replan
#: allows. `ahead` and `behind` are the next arrivals on a line that keeps order.
MOVEMENT = _layout("train gate planned due earliest latest min_gap max_gap ahead behind", "weight", "arrival technical")
#: A route in one direction. Its locks are `first:stop`. They lie within `opens:closes` of the movement's time.
PASSAGE = _layout("first stop lead opens closes wait")
#: In `locks`, relative to the movement's time; elsewhere by the clock.
HOLD = _layout("resource start end")


class Day(Struct):
    trains: Records
    movements: Records
    passages: Records
    locks: Records
    closures: Records
    #: Platforms, best first. Trains that are alike share a run of them.
    options: IntArray
    #: The passages through a gate to a platform are `ways[gate, platform]:ways[gate, platform + 1]`, least held first.
    ways: IntArray
    neighbours: BoolArray
    #: A stay holds `spanned[spans_of[platform]:spans_of[platform + 1]]`: its platform, and those that this covers.
    spanned: IntArray
    spans_of: IntArray
    #: The most holds that each resource can ever have, and that one train can.
    capacity: IntArray
    most_holds: int
    step: int
    buffer: int
    #: The most that any movement may be before its planned time, and after it.
    technical_slack: int
    longest_delay: int
    #: The delay that the trains have at best, if all of them run.
    overdue: float
    #: Whether any route holds a platform.
    crosses_platforms: bool


@dataclass(frozen=True)
class Packed:
    """A `Day` with the names that its numbers stand for."""

    station: Station
    day: Day
    trains: list[Train]
    passages: list[tuple[str, Kind]]

    def usable_platforms(self, train: Train) -> list[str]:
        """As `Station.usable_platforms`, but looked up."""
        return self._platform_names[self.train_numbers[train.id]]

    @cached_property
    def _platform_names(self) -> list[list[str]]:
        runs = list(zip(self.day.trains.first_option.tolist(), self.day.trains.stop_option.tolist(), strict=True))
        names = {run: [self.resources[p] for p in self.day.options[slice(*run)]] for run in set(runs)}
        return [names[run] for run in runs]

    @cached_property
    def locks_by_passage(self) -> dict[tuple[str, Kind], dict[int, list[tuple[int, int]]]]:
        """For each route and direction: by resource, when it is held, from the movement's time."""
        locks = self.day.locks.tolist()
        table: dict[tuple[str, Kind], dict[int, list[tuple[int, int]]]] = {}
        for name, (first, stop, *_) in zip(self.passages, self.day.passages.tolist(), strict=True):
            held = table[name] = {}
            for resource, start, end in locks[first:stop]:
                held.setdefault(resource, []).append((start, end))
        return table

    @cached_property
    def resources(self) -> list[str]:
        return list(self.station.resources)

    @cached_property
    def train_numbers(self) -> dict[str, int]:
        return {train.id: number for number, train in enumerate(self.trains)}

    @cached_property
    def platform_numbers(self) -> dict[str | None, int]:
        return {platform.id: number for number, platform in enumerate(self.station.platforms)}

    @cached_property
    def file_order(self) -> IntArray:
        """The trains' numbers, in the order of the day's file."""
        return np.array([self.train_numbers[train.id] for train in self.station.trains], np.int64)

    @cached_property
    def file_order_of_movements(self) -> IntArray:
        return np.argsort(np.argsort(self.file_order)[self.day.movements.train], kind="stable")

    def ranks(self, platforms: IntArray) -> IntArray:
        """How far down its list each train's platform is. One that has no list likes them all alike."""
        rows, table = self._rank_table
        return table[rows, platforms] * self.day.trains.ranked

    @cached_property
    def _rank_table(self) -> tuple[IntArray, IntArray]:
        """A row for each run of `options`, and the row of each train."""
        trains, options = self.day.trains, self.day.options
        runs, rows = np.unique(np.column_stack([trains.first_option, trains.stop_option]), axis=0, return_inverse=True)
        table = np.zeros((len(runs), len(self.station.platforms)), np.int16)
        for row, (first, stop) in enumerate(runs.tolist()):
            table[row, options[first:stop]] = np.arange(stop - first)
        return rows.ravel(), table

    @cached_property
    def route_names(self) -> NDArray[np.object_]:
        """By passage. The last stands for `NONE`."""
        return np.array([*(route for route, _ in self.passages), ""], object)

    @cached_property
    def passages_by_route(self) -> NDArray[np.object_]:
        """For each movement, a dict of its passages by the route's name."""
        bounds = self.day.ways[:, [0, -1]].tolist()
        by_gate = [{self.passages[passage][0]: passage for passage in range(first, stop)} for first, stop in bounds]
        return np.array(by_gate, object)[self.day.movements.gate]

    @cached_property
    def listing(self) -> list[tuple[str, slice]]:
        """Each train's name and movements, in the order of the day's file."""
        spans = self.day.trains[["first", "stop"]][self.file_order].tolist()
        return [(train.id, slice(*span)) for train, span in zip(self.station.trains, spans, strict=True)]


#: A search and the check of each plan on its front all ask for the same day.
_LATEST: deque[Packed] = deque(maxlen=2)


def pack(station: Station) -> Packed:
    """Nobody may change what this returns, since the next caller may get it too."""
    for packed in tuple(_LATEST):
        if packed.station == station:
            return packed
    _LATEST.append(packed := _pack(station))
    return packed


def _pack(station: Station) -> Packed:
    trains = sorted(station.trains, key=lambda train: train.movements[0].time)
    samples = {_gate(train, m): (train, m) for train in trains for m in train.movements}
    gates = {gate: number for number, gate in enumerate(samples)}
    require_range("lines times platforms", len(gates) * len(station.platforms), 0, limits.CHOICES)

    @cache
    def locks_of(route: str, kind: Kind) -> list[tuple[int, int, int]]:
        return _merged(station, station.route_by_id[route].locks(kind, 0))

    names: list[tuple[str, Kind]] = []
    locks: list[list[tuple[int, int, int]]] = []
    ways = np.zeros((len(gates), len(station.platforms) + 1), np.int32)
    for gate, (train, movement) in enumerate(samples.values()):
        for column, platform in enumerate(station.platforms):
            ways[gate, column] = len(names)
            if not (routes := station.routes_for(train, movement, platform.id)):
                continue
            held = {route.id: locks_of(route.id, movement.kind) for route in routes}
            for route in sorted(routes, key=lambda r: (r.wait, sum(end - start for _, start, end in held[r.id]))):
                names.append((route.id, movement.kind))
                locks.append(held[route.id])
        ways[gate, -1] = len(names)

    passages = _passages(station, names, locks)
    movements = _movements(station, trains, gates)
    train_records, options = _trains(station, trains, movements, passages)
    flat_locks = records(HOLD, [lock for group in locks for lock in group])
    closures = records(HOLD, [*_merged(station, list(station.closures))])
    spanned = [[station.resources[name] for name in station.held_with(p.id)] for p in station.platforms]
    day = Day(
        trains=train_records,
        movements=movements,
        passages=passages,
        locks=flat_locks,
        closures=closures,
        options=options,
        ways=ways,
        neighbours=_neighbours(station),
        spanned=np.concatenate(spanned),
        spans_of=np.cumsum([0, *map(len, spanned)]),
        capacity=_capacity(station, movements, ways, locks, spanned),
        most_holds=max(map(len, spanned))
        + max(map(len, locks), default=0) * max((len(t.movements) for t in trains), default=0),
        overdue=train_records.overdue.sum(),
        longest_delay=(movements.latest - movements.planned).max(initial=0),
        step=station.rules.step,
        buffer=station.rules.buffer,
        technical_slack=station.rules.technical_slack,
        crosses_platforms=bool((flat_locks.resource < len(station.platforms)).any()),
    )
    return Packed(station, day, trains, names)


def _gate(train: Train, movement: Movement) -> Hashable:
    return movement.line, movement.kind, train.category, movement.leeway and movement.leeway.routes


def _merged(station: Station, holds: list[Hold]) -> list[tuple[int, int, int]]:
    """Holds by resource number, with what they cover, and those that overlap made one."""
    merged: list[tuple[int, int, int]] = []
    for resource, start, end in sorted(
        (station.resources[h.resource], h.start, h.end) for h in station.covering(holds)
    ):
        if merged and merged[-1][0] == resource and start < merged[-1][2]:
            merged[-1] = resource, merged[-1][1], max(end, merged[-1][2])
        else:
            merged.append((resource, start, end))
    return merged


def _passages(station: Station, names: list[tuple[str, Kind]], locks: list[list[tuple[int, int, int]]]) -> Records:
    rows, first = [], 0
    for (name, kind), held in zip(names, locks, strict=True):
        lead = station.route_by_id[name].duration if kind == "arrival" else 0
        opens, closes = min([-lead, *(start for _, start, _ in held)]), max([0, *(end for *_, end in held)])
        rows.append((first, first + len(held), lead, opens, closes, station.route_by_id[name].wait))
        first += len(held)
    return records(PASSAGE, rows)


def _movements(station: Station, trains: list[Train], gates: dict[Hashable, int]) -> Records:
    rows: list[tuple[Any, ...]] = []
    queues = defaultdict(list)
    file_order = {train.id: place for place, train in enumerate(station.trains)}
    for number, train in enumerate(trains):
        for index, m in enumerate(train.movements):
            arrival = m.kind == "arrival"
            if arrival and station.line_by_id[m.line].keep_order:
                queues[m.line].append((m.time, file_order[train.id], len(rows)))
            earliest, latest = station.window(m)
            times = (
                m.time,
                min(max(m.time, earliest), latest),
                earliest,
                latest,
                *(station.gap_bounds(train, index) if index else (0, FOREVER)),
            )
            rows.append(
                (number, gates[_gate(train, m)], *times, NONE, NONE, train.delay_weight(m), arrival, m.technical)
            )
    movements = records(MOVEMENT, rows)
    ahead, behind = movements.ahead, movements.behind
    for queue in queues.values():
        for (*_, first), (*_, second) in pairwise(sorted(queue)):
            behind[first], ahead[second] = second, first
    return movements


def _trains(station: Station, trains: list[Train], movements: Records, passages: Records) -> tuple[Records, IntArray]:
    options: list[int] = []
    runs: dict[object, tuple[int, int]] = {}
    rows, first, every_weight = [], 0, sum(train.weight for train in trains)
    for train in trains:
        likeness = train.platforms, train.length, *((_gate(train, m), m.direction) for m in train.movements)
        if likeness not in runs:
            usable = [station.resources[name] for name in station.usable_platforms(train)]
            runs[likeness] = len(options), len(options) + len(usable)
            options += usable
            require_range("the number of pairs of a train and a platform", len(options), 0, limits.CHOICES)
        stop = first + len(train.movements)
        stood, stays = train.movements[0].kind == "departure", train.movements[-1].kind == "arrival"
        costs = train.weight, every_weight + 1 if train.must_run else train.weight, 0
        rows.append((first, stop, *runs[likeness], station.release(train), 0, 0, *costs, stood, stays, train.is_ranked))
        first = stop
    packed = records(TRAIN, rows)
    if trains:
        packed.overdue = np.add.reduceat(movements.weight * (movements.due - movements.planned), packed.first)
        earliest = np.minimum.reduceat(movements.earliest, packed.first) + passages.opens.min(initial=0)
        tail = np.maximum(packed.release, passages.closes.max(initial=0))
        packed.earliest = np.where(packed.stood, -FOREVER, earliest)
        packed.latest = np.where(packed.stays, FOREVER, np.maximum.reduceat(movements.latest, packed.first) + tail)
    return packed, np.array(options, np.int32)


def _neighbours(station: Station) -> BoolArray:
    neighbours = np.zeros((len(station.platforms),) * 2, np.bool_)
    for number, platform in enumerate(station.platforms):
        neighbours[number, [station.resources[name] for name in platform.neighbours]] = True
    return neighbours


def _capacity(
    station: Station,
    movements: Records,
    ways: IntArray,
    locks: list[list[tuple[int, int, int]]],
    spanned: list[list[int]],
) -> IntArray:
    capacity = np.zeros(len(station.resources), np.int64)
    for gate, traffic in Counter(movements.gate.tolist()).items():
        most: Counter[int] = Counter({r for platform in np.flatnonzero(np.diff(ways[gate])) for r in spanned[platform]})
        locked: Counter[int] = Counter()
        for held in locks[ways[gate, 0] : ways[gate, -1]]:
            locked |= Counter(resource for resource, _, _ in held)
        for resource, count in (most + locked).items():
            capacity[resource] += count * traffic
    for closure in station.covering(station.closures):
        capacity[station.resources[closure.resource]] += 1
    require_range("the number of holds that the trains could make", int(capacity.sum()), 0, 20 * limits.CHOICES)
    return capacity
