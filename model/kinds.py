"""The kinds of thing that a file can hold."""

from .errors import InputError
from .network.displib import Network, NetworkPlan
from .network.line import Line
from .network.line_plan import LinePlan
from .plan import Front, Plan
from .station.day import Station
from .station.plan import StationPlan

Problem = Station | Line | Network
Item = Problem | Plan | Front[Plan]

_PLANS: dict[type, type] = {Station: StationPlan, Line: LinePlan, Network: NetworkPlan}
_NAMES: dict[type, str] = {
    Station: "a station's day",
    Line: "a line",
    Network: "a DISPLIB problem",
    StationPlan: "a station's plan",
    LinePlan: "a line's plan",
    NetworkPlan: "a DISPLIB solution",
    Front: "a front",
}


def kind_of(item: object) -> str:
    return _NAMES.get(type(item), f"a {type(item).__name__}")


def require_problem(item: object) -> Problem:
    if not isinstance(item, Problem):
        raise InputError(f"expected a station's day, a line or a DISPLIB problem, not {kind_of(item)}")
    return item


def require_plan(item: object, problem: Problem) -> Plan:
    if isinstance(item, Line) and isinstance(problem, Line):  # a solution workbook reads as a line with new times
        return item.timetable()
    wanted = _PLANS[type(problem)]
    if not isinstance(item, Plan) or not isinstance(item, wanted):
        raise InputError(f"expected {_NAMES[wanted]}, not {kind_of(item)}")
    return item
