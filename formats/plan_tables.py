"""The tables that every kind of plan has: its summary, its disruption, and the list of a front's plans."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any, get_args

from ..model.disruption import Closure, Disruption, Late
from ..model.errors import InputError, require_known
from ..model.plan import Front, Plan, Search, Status
from .io.cells import Cell, as_name, as_number, as_seconds, as_time, cell_of, fold
from .io.columns import Column
from .io.notices import reading
from .io.sheets import Grid, Sheet
from .io.tables import grid_of, read_table

SUMMARY, DISRUPTION = "summary", "disruption"
_RULE = "rule "
SEARCH_SETTINGS = (
    Column("engine", as_name),
    Column("seed", lambda cell: int(text) if (text := as_name(cell)).isdecimal() else as_number(cell)),
    Column("seconds", as_number),
    Column("iterations", as_number),
    Column("status", as_name),
    Column("bound", as_number),
)
_DISRUPTION = (
    Column("what", lambda cell: fold(as_name(cell)), required=True),
    Column("name", as_name),
    Column("from", as_time),
    Column("to", as_time),
    Column("seconds", as_seconds),
    Column("event", as_seconds),
    Column("earliest", as_time),
)
#: What each kind of row must fill in.
_NEEDED = {"now": "from", "maxdelay": "seconds", "late": "name seconds", "cancelled": "name", "closed": "name from to"}


def summary_grid(plan: Plan) -> Grid:
    """The objectives, the rules that the run overrode, and how the plan was found."""
    # A seed may have more digits than a spreadsheet's numbers.
    search = asdict(plan.search) | {"seed": str(plan.search.seed)} if plan.search else {}
    values = {**plan.objectives, **{_RULE + name: value for name, value in plan.rules.items()}, **search}
    return [("setting", "value"), *((key, cell_of(value)) for key, value in values.items() if value is not None)]


def parse_summary(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that every `Plan` takes."""
    search = {column.name: settings[column.name] for column in SEARCH_SETTINGS if column.name in settings}
    if search and "engine" not in search:
        raise InputError("the summary tells of a search, but 'engine' is missing")
    require_known("status", search.get("status", "feasible"), get_args(Status))
    return {
        "objectives": {key: value for key, value in settings.items() if key not in search and _RULE not in key},
        "rules": {key.removeprefix(_RULE): value for key, value in settings.items() if _RULE in key},
        "search": Search(**search) if search else None,
    }


def disruption_grids(disruption: Disruption) -> dict[str, Grid]:
    """A row for each thing that has gone wrong, or no table where nothing has."""
    rows: list[tuple[Any, ...]] = [("now", None, disruption.now)] * (disruption.now is not None)
    rows += [("late", e.train, e.time, None, e.delay, e.event, e.earliest) for e in disruption.late]
    rows += [("cancelled", train) for train in disruption.cancelled]
    rows += [("closed", closure.place, closure.start, closure.end) for closure in disruption.closures]
    rows += [("max delay", None, None, None, disruption.max_delay)] * (disruption.max_delay is not None)

    def cell(column: Column, value: Any) -> Cell:
        return cell_of(timedelta(seconds=value) if column.read is as_time and value is not None else value)

    records = [{c.name: cell(c, value) for c, value in zip(_DISRUPTION, row, strict=False)} for row in rows]
    return {DISRUPTION: grid_of([column.name for column in _DISRUPTION], records)} if rows else {}


def parse_disruption(sheets: Sequence[Sheet]) -> Disruption:
    def complete(row: dict[str, Any]) -> dict[str, Any]:
        require_known("kind of row", row["what"], _NEEDED)
        for column in _NEEDED[row["what"]].split():
            if column not in row:
                raise InputError(f"{column!r} is empty")
        return row

    rows: dict[str, list[dict[str, Any]]] = {what: [] for what in _NEEDED}
    for sheet in sheets:
        if fold(sheet.name) == DISRUPTION:
            with reading(sheet.place):
                for row in read_table(sheet, _DISRUPTION).build(complete):
                    rows[row["what"]].append(row)
    return Disruption(
        now=max((row["from"] for row in rows["now"]), default=None),
        late=tuple(
            Late(r["name"], r["seconds"], r.get("from", 0), r.get("event"), r.get("earliest")) for r in rows["late"]
        ),
        cancelled=tuple(row["name"] for row in rows["cancelled"]),
        closures=tuple(Closure(row["name"], row["from"], row["to"]) for row in rows["closed"]),
        max_delay=max((row["seconds"] for row in rows["maxdelay"]), default=None),
    )


def front_grid(front: Front[Plan]) -> Grid:
    records = [{"plan": number, **plan.objectives} for number, plan in enumerate(front.plans, start=1)]
    return grid_of(list(dict.fromkeys(["plan", *front.axes, *records[0]])), records)
