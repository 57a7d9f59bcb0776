"""A station's plan as a table with one row a movement."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import timedelta
from typing import Any

from ...model.errors import InputError, require_known
from ...model.station.day import Rules, Station, Train
from ...model.station.plan import OBJECTIVES, Backup, StationPlan, Visit
from ..io.cells import Cell, as_flag, as_name, as_number, as_seconds, as_time, cell_of, fold
from ..io.columns import Column, find_header
from ..io.notices import reading
from ..io.sheets import Grid, Sheet
from ..io.tables import grid_of, read_settings, read_table
from ..plan_tables import SEARCH_SETTINGS, SUMMARY, disruption_grids, parse_disruption, parse_summary, summary_grid

_COLUMNS = (
    Column("train", as_name, required=True),
    Column("platform", as_name),
    Column("movement", str),
    Column("line", str),
    Column("planned", str),
    Column("time", as_time),
    Column("delay", str),
    Column("route", as_name),
    Column("backup_platform", as_name),
    Column("backup_route", as_name),
    Column("cancelled", as_flag),
    Column("reason", as_name),
    Column("wait", str),
    Column("published_platform", str),
    Column("was", as_name),
    Column("cause", as_name),
)
#: These are written only where some train fills them.
_OPTIONAL = ("wait", "published_platform", "was", "cause")
_RULES = [rule.name for rule in fields(Rules)]
_SUMMARY = (
    *(Column(name, as_number) for name in OBJECTIVES),
    *(Column(f"rule {name}", as_seconds) for name in _RULES),
    *SEARCH_SETTINGS,
    Column("replanned", as_flag),
)


def plan_grids(plan: StationPlan, station: Station) -> dict[str, Grid]:
    records: list[dict[str, Cell]] = []
    for visit in plan.visits:
        require_known("train", visit.train, station.train_by_id)
        records += _records(visit, station.train_by_id[visit.train], station)
    always = [column.name for column in _COLUMNS if column.name not in _OPTIONAL]
    ours = {name: value for name, value in plan.objectives.items() if name in OBJECTIVES}  # JSON keeps a user's own
    summary = [*summary_grid(replace(plan, objectives=ours)), *[("replanned", cell_of(True))] * plan.replanned]
    return {"plan": grid_of(always, records, _OPTIONAL), SUMMARY: summary, **disruption_grids(plan.disruption)}


def _records(visit: Visit, train: Train, station: Station) -> Iterator[dict[str, Cell]]:
    backup_routes = visit.backup.routes if visit.backup else visit.routes
    if not visit.cancelled and not len(visit.routes) == len(backup_routes) == len(train.movements):
        raise InputError(f"train {train.id!r} has {len(train.movements)} movements, but not in the plan")
    for index, movement in enumerate(train.movements):
        record: dict[str, Any] = {"train": train.id, "movement": movement.kind, "line": movement.line}
        record["planned"] = timedelta(seconds=movement.time)
        record |= {"published_platform": train.planned_platform, "was": visit.was, "cause": visit.cause}
        if visit.cancelled:
            record |= {"cancelled": True, "reason": visit.reason}
        else:
            route, time = visit.routes[index], visit.times[index]
            require_known("route", route, station.route_by_id)
            record |= {"platform": visit.platform, "route": route, "time": timedelta(seconds=time)}
            record["delay"] = None if movement.technical else time - movement.time
            record["wait"] = station.route_by_id[route].wait or None
        if visit.backup:
            record |= {"backup_platform": visit.backup.platform, "backup_route": visit.backup.routes[index]}
        yield {key: cell_of(value) for key, value in record.items()}


def is_plan_table(sheet: Sheet) -> bool:
    return {"train", "route", "time", "platform"} <= find_header(sheet, _COLUMNS)[1]


def parse_plan_tables(sheets: Sequence[Sheet]) -> StationPlan:
    """The plan in the first sheet that holds one. Columns that repeat the timetable are passed over."""
    sheet = next(filter(is_plan_table, sheets))
    with reading(sheet.place):
        trains: dict[str, list[dict[str, Any]]] = {}
        for row in read_table(sheet, _COLUMNS).build(_complete):
            trains.setdefault(row["train"], []).append(row)
        visits = tuple(_visit(name, rows) for name, rows in trains.items())
    summary = next((read_settings(sheet, _SUMMARY) for sheet in sheets if fold(sheet.name) == SUMMARY), {})
    replanned = summary.pop("replanned", False)
    return StationPlan(
        visits=visits, replanned=replanned, disruption=parse_disruption(sheets), **parse_summary(summary)
    )


def _complete(row: dict[str, Any]) -> dict[str, Any]:
    for name in () if row.get("cancelled") else ("platform", "route", "time"):
        if name not in row:
            raise InputError(f"{name!r} is empty; fill it, or put yes under 'cancelled'")
    if ("backup_platform" in row) != ("backup_route" in row):
        raise InputError("a backup needs both its platform and its route")
    return row


def _visit(train: str, rows: list[dict[str, Any]]) -> Visit:
    for name in "cancelled", "platform", "backup_platform":
        if len({row.get(name) or None for row in rows}) > 1:
            raise InputError(f"train {train!r}: its rows differ in {name!r}")
    first = rows[0]
    if first.get("cancelled"):
        return Visit(train, reason=first.get("reason"))
    backup = None
    if "backup_platform" in first:
        backup = Backup(first["backup_platform"], tuple(row["backup_route"] for row in rows))
    routes, times = tuple(row["route"] for row in rows), tuple(row["time"] for row in rows)
    return Visit(train, first["platform"], routes, times, backup, was=first.get("was"), cause=first.get("cause"))
