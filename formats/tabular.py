"""Which tables are which, and the tables that each kind of thing is written as."""

from collections.abc import Sequence

from ..model.errors import InputError
from ..model.kinds import Item, Problem
from ..model.network.displib import NetworkPlan
from ..model.network.line import Line
from ..model.network.line_plan import LinePlan
from ..model.plan import Front
from ..model.station.day import Station
from ..model.station.plan import StationPlan
from .displib.documents import network_plan_sheets
from .io.cells import fold
from .io.sheets import Grid, Sheet
from .line.workbook import is_line_workbook, line_plan_sheets, line_sheets, parse_line_workbook
from .plan_tables import front_grid
from .station.day_tables import TimetableHost, day_grids, parse_day
from .station.plan_tables import is_plan_table, parse_plan_tables, plan_grids
from .station.timetable_columns import is_timetable


def parse_sheets(sheets: Sequence[Sheet], name: str, layout: TimetableHost | None) -> Item:
    if not any(sheet.rows for sheet in sheets):
        raise InputError("it is empty")
    # A station's timetable may well be on a sheet called Schedule.
    if is_line_workbook(sheets) and ("railway" in [fold(s.name) for s in sheets] or not any(map(is_timetable, sheets))):
        return parse_line_workbook(sheets, name)
    if plans := list(filter(is_plan_table, sheets)):
        if len(plans) > 1:
            raise InputError("it holds several plans; a front is read from its .json file")
        return parse_plan_tables(sheets)
    return parse_day(sheets, name, layout)


def grids_of(item: Item, problem: Problem | None) -> dict[str, Grid]:
    """The first table is the one that a single CSV file holds."""
    match item:
        case Station():
            return day_grids(item)
        case Line():
            return line_sheets(item)
        case NetworkPlan():
            return network_plan_sheets(item)
        case StationPlan() if isinstance(problem, Station):
            return plan_grids(item, problem)
        case LinePlan() if isinstance(problem, Line):
            return line_plan_sheets(item, problem)
        case StationPlan() | LinePlan():
            raise InputError("the tables of a plan repeat its timetable, so its problem must be given too")
        case Front():
            tables = (next(iter(grids_of(plan, problem).values())) for plan in item.plans)
            return {"front": front_grid(item), **{f"plan {n}": table for n, table in enumerate(tables, start=1)}}
    raise InputError("a DISPLIB problem has no form as tables; write it as .json")
