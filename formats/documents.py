"""Which JSON document is which."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..model.errors import InputError, unknown
from ..model.kinds import Item
from ..model.network.displib import Network, NetworkPlan
from ..model.network.line import Line
from ..model.network.line_plan import LinePlan
from ..model.plan import Front, Plan
from ..model.station.day import Station
from ..model.station.plan import StationPlan
from . import plan_json
from .displib import documents as displib
from .io.schema import Record, build, validate
from .line import documents as line_json
from .station import day_json as station_json
from .station.plan_json import parse_station_plan, station_plan_document

FRONT_FORMAT = "railfront-front/1"


class _Front(Record):
    format: str
    axes: tuple[str, ...]
    plans: list[dict[str, Any]]


def parse_document(document: Any, name: str) -> Item:
    if not isinstance(document, dict):
        raise InputError("expected a JSON record in { }")
    if displib.is_problem(document):
        return displib.parse_network(document, name)
    if displib.is_solution(document):
        return displib.parse_network_plan(document)
    parsers: dict[str, Callable[[], Item]] = {
        line_json.FORMAT: lambda: line_json.parse_line(document, name),
        station_json.FORMAT: lambda: station_json.parse_station(document, name),
        plan_json.FORMAT: lambda: _parse_plan(document),
        FRONT_FORMAT: lambda: _parse_front(document),
    }
    if "format" not in document:
        raise InputError(f'\'format\' is missing; a station\'s day starts with "format": "{station_json.FORMAT}"')
    if (kind := str(document["format"])) not in parsers:
        raise unknown("format", kind, parsers)
    return parsers[kind]()


def _parse_plan(document: dict[str, Any]) -> Plan:
    if "events" in document:  # a DISPLIB solution inside a front, where it also has the keys of every plan
        solution = {key: document.pop(key) for key in ("objective_value", "events") if key in document}
        heading = plan_json.parse_heading(validate(plan_json.PlanRecord, document))
        return replace(displib.parse_network_plan(solution), **heading)
    return line_json.parse_line_plan(document) if line_json.is_line_plan(document) else parse_station_plan(document)


def _parse_front(document: dict[str, Any]) -> Front[Plan]:
    record = validate(_Front, document)
    return Front(record["axes"], build("plan", record["plans"], _parse_plan))


def document_of(item: Item) -> dict[str, Any]:
    match item:
        case Station():
            return station_json.station_document(item)
        case StationPlan():
            return station_plan_document(item)
        case Line():
            return line_json.line_document(item)
        case LinePlan():
            return line_json.line_plan_document(item)
        case Network():
            return displib.network_document(item)
        case NetworkPlan():
            return displib.network_plan_document(item)
        case Front():
            plans = [plan_json.heading(plan) | document_of(plan) for plan in item.plans]
            return {"format": FRONT_FORMAT, "axes": list(item.axes), "plans": plans}
    raise TypeError(f"a {type(item).__name__} cannot be written")
