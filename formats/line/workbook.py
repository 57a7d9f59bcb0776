"""A line as the sheets Schedule, Trains and Railway (Afonso 2008, section 4.6)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from ...model.errors import InputError, listing, located, require_range, require_unique
from ...model.network.line import PRIORITY_WEIGHTS, Line, LineRules, Meetpoint
from ...model.network.line_plan import LinePlan
from ...model.network.service import Journey, Service, Stop
from ..io.cells import Cell, Spellings, as_name, as_number, as_time, fold, is_blank, name_cell, shown
from ..io.columns import Column
from ..io.notices import reading
from ..io.sheets import Grid, Sheet
from ..io.tables import Values, grid_of, read_table
from ..plan_tables import disruption_grids, parse_disruption
from .schedule import schedule_grid, schedule_rows

SHEETS = ("Schedule", "Trains", "Railway")


def as_whole(cell: Cell) -> int:
    if not isinstance(number := as_number(cell), int):
        raise InputError(f"expected a whole number, not {shown(cell)}")
    return number


_STATION_COLUMNS = (
    Column("name", as_name, required=True, aliases=("station",)),
    Column("cap", as_whole, aliases=("capacity",)),
    Column("length", lambda _: None),
    Column("distance", as_number, aliases=("km",)),
    Column("loop length", as_number),
)
_TRAIN_COLUMNS = (
    Column("id", as_name, required=True, aliases=("train",)),
    Column("type", as_whole, required=True, aliases=("priority",)),
    Column("length", lambda cell: cell),
    Column("unit from", as_name),
)


def is_line_workbook(sheets: Sequence[Sheet]) -> bool:
    return any(fold(sheet.name) in ("schedule", "railway") for sheet in sheets)


def parse_line_workbook(sheets: Sequence[Sheet], name: str = "") -> Line | LinePlan:
    by_name = {fold(sheet.name): sheet for sheet in sheets}
    for wanted in SHEETS:
        if fold(wanted) not in by_name:
            raise InputError(f"the sheet {wanted!r} is missing; it has {listing(repr(s.name) for s in sheets)}")
    with reading("sheet 'Railway'"):
        line = Line(name, _stations(by_name["railway"]))
    with reading("sheet 'Trains'"):
        listed = read_table(by_name["trains"], _TRAIN_COLUMNS).build(_typed)
        require_unique("train", (row["id"] for row in listed))
        outbound = _outbound_count(by_name["trains"], len(listed))
    with reading("sheet 'Schedule'"):
        line = replace(line, trains=_services(by_name["schedule"], line, listed, outbound))
    return _as_plan(line, sheets) or line


def _stations(sheet: Sheet) -> tuple[Meetpoint, ...]:
    def station(row: Values) -> Meetpoint:
        return Meetpoint(row["name"], row.get("distance"), row.get("cap"), loop_length=row.get("loop length"))

    end = next((k for k, row in enumerate(sheet.rows) if "segmentdescription" in map(fold, row.cells)), None)
    return tuple(read_table(replace(sheet, rows=sheet.rows[:end]), _STATION_COLUMNS).build(station))


def _typed(row: Values) -> Values:
    require_range("type", row["type"], 1, len(PRIORITY_WEIGHTS))
    return row


def _outbound_count(sheet: Sheet, listed: int) -> int:
    counts = {}
    for row in sheet.rows:
        label, *values = [cell for cell in row.cells if not is_blank(cell)]
        if (way := fold(label).removeprefix("numberof").removesuffix("trains")) in ("inbound", "outbound"):
            with located(f"row {row.number}"):
                counts[way] = as_whole(values[0] if values else None)
                require_range(f"the number of {way} trains", counts[way], 0, listed)
    if "outbound" not in counts:
        raise InputError("the row 'Number of Outbound Trains' is missing")
    if "inbound" in counts and sum(counts.values()) != listed:
        raise InputError(f"it counts {counts['inbound']} inbound and {counts['outbound']} outbound, but lists {listed}")
    return counts["outbound"]


def _services(sheet: Sheet, line: Line, listed: Sequence[Values], outbound: int) -> tuple[Service, ...]:
    """The thesis lists lengths and makes no use of them, so they count only where a loop length is given."""
    by_name, has_loops = {row["id"]: row for row in listed}, any(s.loop_length is not None for s in line.stations)
    spelt, services = Spellings(by_name), []
    for number, train, stops in schedule_rows(sheet, list(line.position), by_name, list(by_name)[:outbound]):
        row = by_name[train]
        with located(f"row {number}: train {train!r}"):
            length = as_number(row["length"]) if has_loops and "length" in row else None
            unit = spelt(row["unit from"]) if "unit from" in row else None
            services.append(Service(train, stops, row["type"], PRIORITY_WEIGHTS[row["type"] - 1], length, unit))
    if missing := sorted(by_name.keys() - {service.id for service in services}):
        raise InputError(f"there is no row for train {missing[0]!r}")
    return tuple(services)


def line_sheets(line: Line) -> dict[str, Grid]:
    """Refuses a line that would not read back the same."""
    trains = line.trains
    beyond_the_layout = {
        "rules other than 180 s": any(rules != LineRules() for rules in line.local_rules),
        "running days": any(train.days for train in trains),
        "least turnarounds": any(train.min_turn is not None for train in trains),
        "double track": any(station.double_track for station in line.stations),
        "bounds on runs or dwells": any(s != Stop(s.station, s.arrival, s.departure) for t in trains for s in t.stops),
        "weights of its own": any(PRIORITY_WEIGHTS[t.priority - 1 : t.priority] != (t.weight,) for t in trains),
    }
    if lost := [what for what, has in beyond_the_layout.items() if has]:
        raise InputError(f"the line has {listing(lost)}, which a workbook cannot hold; write it as .json")
    return _sheets(line, line.timetable().journey_by_train)


def _sheets(line: Line, journeys: Mapping[str, Journey]) -> dict[str, Grid]:
    trains = sorted((t for t in line.trains if t.id in journeys), key=lambda train: not line.is_outbound(train))
    outbound = sum(map(line.is_outbound, trains))
    listed: list[Values] = [
        {"ID": name_cell(t.id), "TYPE": t.priority, "LENGTH": t.length}
        | ({"UNIT FROM": name_cell(t.unit_from)} if t.unit_from and t.unit_from in journeys else {})
        for t in trains
    ]
    stations = [
        {"NAME": name_cell(s.id), "CAP": s.capacity, "DISTANCE": s.km, "LOOP LENGTH": s.loop_length}
        for s in line.stations
    ]
    return {
        "Schedule": schedule_grid(line, [journeys[train.id] for train in trains]),
        "Trains": [
            ["Number of Inbound Trains", len(trains) - outbound],
            ["Number of Outbound Trains", outbound],
            [],
            ["TRAINS DESCRIPTION"],
            *grid_of(("ID", "TYPE", "LENGTH"), listed, ["UNIT FROM"]),
        ],
        "Railway": [
            ["STATIONS DESCRIPTION"],
            *grid_of(("NAME", "CAP", "LENGTH", "DISTANCE"), stations, ["LOOP LENGTH"]),
            [],
            ["SEGMENT DESCRIPTION"],
            ["NAME"],
            *([f"T{number}"] for number in range(1, len(line.stations))),
        ],
    }


def line_plan_sheets(plan: LinePlan, line: Line) -> dict[str, Grid]:
    """The plan in the layout of the input, then its terms and costs, its disruption and the log of its conflicts."""
    running = {name: journey for name, journey in plan.journey_by_train.items() if not journey.cancelled}
    summary: list[list[Cell]] = [["KEY", "VALUE"], ["measure", plan.measure]]
    summary += [[key, value] for key, value in plan.objectives.items()]
    summary += [["cancelled", name_cell(name)] for name in plan.journey_by_train if name not in running]
    summary += [["priority weight", weight] for weight in plan.weights]
    summary += [] if plan.horizon is None else [["horizon", timedelta(seconds=plan.horizon)]]
    log: list[list[Cell]] = [["KIND", "PLACE", "TIME", "TRAINS", "HELD", "MINUTES", "REASON"]]
    for entry in plan.log:
        kind, place, trains = entry.conflict.kind, ", ".join(entry.conflict.places), ", ".join(entry.conflict.trains)
        time, lost = timedelta(seconds=entry.conflict.start), round(entry.delay / 60, 4)
        log.append([kind, place, time, trains, entry.held, lost if lost % 1 else int(lost), entry.reason])
    sheets = _sheets(line, running) | {"Summary": summary} | disruption_grids(plan.disruption)
    return sheets | ({"Conflicts": log} if plan.log else {})


def _as_plan(line: Line, sheets: Sequence[Sheet]) -> LinePlan | None:
    """A solution is read as a timetable, unless it has terms that a timetable cannot hold."""
    summary: dict[str, list[Cell]] = defaultdict(list)
    with reading("sheet 'Summary'"):
        for sheet in (sheet for sheet in sheets if fold(sheet.name) == "summary"):
            for key, *values in ([cell for cell in row.cells if not is_blank(cell)] for row in sheet.rows):
                summary[fold(key)] += values[:1]
        terms: dict[str, Any] = {
            "weights": tuple(map(as_number, summary["priorityweight"])),
            "horizon": next(map(as_time, summary["horizon"]), None),
            "measure": next(map(as_name, summary["measure"]), "weighted"),
        }
        cancelled = tuple(Journey(as_name(cell)) for cell in summary["cancelled"])
    disruption = parse_disruption(sheets)
    if not disruption and not terms["weights"] and terms["horizon"] is None:
        return None
    journeys = line.timetable().journeys + cancelled
    return LinePlan(journeys=journeys, disruption=disruption, **terms)
