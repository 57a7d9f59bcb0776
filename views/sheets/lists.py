"""Arrivals and departures in order of time."""

from collections import defaultdict
from collections.abc import Iterator

from ...model.clock import clock, minutes
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.station.day import Station
from ...model.station.plan import StationPlan, Visit
from ..blocks import Table
from ..station.changes import HEADERS, former_platform


def station_lists(station: Station, plan: StationPlan) -> Iterator[Table]:
    """A train that is late stays at its published time, where people look for it. An empty run has none."""
    rows: dict[str, list[tuple[int, str, str, str, str, str]]] = defaultdict(list)
    for train in station.trains:
        visit = plan.visit_by_train.get(train.id, Visit(train.id))
        former = former_platform(train, visit)
        times = visit.times if len(visit.times) == len(train.movements) else [m.time for m in train.movements]
        for movement, time in zip(train.movements, times, strict=True):
            listed = time if movement.technical else movement.time
            remarks = [
                "cancelled" * visit.cancelled,
                f"now {clock(time)}" * (time != listed),
                f"was {former}" * bool(former),
                "empty" * movement.technical,
            ]
            cells = train.id, train.category or "", movement.line, visit.platform or ""
            rows[movement.kind].append((listed, *cells, ", ".join(filter(None, remarks))))
    for kind, title, verb, end in (
        ("arrival", "Arrivals", "Arrives", "From"),
        ("departure", "Departures", "Leaves", "To"),
    ):
        timed = [(clock(time), *cells) for time, *cells in sorted(rows[kind])]
        yield Table(title, (verb, "Train", "Category", end, "Platform", "Remarks"), timed).without_empty_columns()


def line_lists(line: Line, plan: LinePlan) -> Iterator[Table]:
    """A list for each station."""
    calls: dict[str, list[tuple[int, tuple[str, ...]]]] = {station.id: [] for station in line.stations}
    for train in line.trains:
        journey = plan.journey_by_train.get(train.id)
        times = journey.times if journey and len(journey.times) == len(train.times) else ()
        for event, (due, time) in enumerate(zip(train.times, times or train.times, strict=True)):
            remark = f"now {clock(time)}" * (time != due) if times else "cancelled"
            deed = f"arrives from {train.stops[0].station}" if event % 2 else f"leaves for {train.stops[-1].station}"
            calls[train.stop_of(event).station].append((due, (clock(due), train.id, deed, remark)))
    for station, found in calls.items():
        rows = [row for _, row in sorted(found, key=lambda call: call[0])]
        yield Table(f"At {station}", (station, "Train", "Movement", "Remarks"), rows).without_empty_columns()


def line_changes(line: Line, plan: LinePlan) -> Table:
    """The trains that are cancelled, or come late to their last stop."""
    causes = defaultdict(list)
    for entry in plan.log:
        causes[entry.held].append(f"waits {minutes(entry.delay)}: {entry.reason}")
    for late in plan.disruption.late:
        causes[late.train].insert(0, f"reported {minutes(late.delay)} late")
    rows = []
    for train in sorted(line.trains, key=lambda train: train.times[0]):
        if (journey := plan.journey_by_train.get(train.id)) and journey.times[-1:] != train.times[-1:]:
            was, *now = (f"{train.stops[-1].station} {clock(t)}" for t in (train.times[-1], *journey.times[-1:]))
            rows.append((clock(train.times[0]), train.id, was, *(now or ["cancelled"]), "; ".join(causes[train.id])))
    return Table("Changes", HEADERS, rows)
