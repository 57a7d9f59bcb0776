"""The `railfront-line/1` document, and a line's plan as a `railfront-plan/1` document."""

from collections.abc import Mapping
from typing import Any, NotRequired, Required

from ...model.clock import clock
from ...model.disruption import Disruption, Late
from ...model.errors import InputError, located
from ...model.network.line import Line, LineRules, Meetpoint
from ...model.network.line_plan import LinePlan, Measure, Resolution
from ...model.network.service import Call, Journey, Service, Stop
from ...model.report import Conflict
from ..io.schema import Clock, Number, Record, Whole, build, stated, validate
from ..plan_json import PlanRecord, heading, parse_heading

FORMAT = "railfront-line/1"
_CLOCKS = ("arrival", "departure", "start", "end")


class _Rules(Record, total=False):
    departure_headway: Whole
    arrival_headway: Whole
    meet_interval: Whole
    station_interval: Whole


class _Station(_Rules, total=False):
    id: Required[str]
    km: Number
    capacity: Whole
    double_track: bool
    loop_length: Number


class _Call(Record, total=False):
    station: Required[str]
    arrival: Clock
    departure: Clock


class _Stop(_Call, total=False):
    min_run: Whole
    max_run: Whole
    min_dwell: Whole
    max_dwell: Whole


class _Train(Record):
    id: str
    priority: NotRequired[Whole]
    weight: NotRequired[Number]
    length: NotRequired[Number]
    unit_from: NotRequired[str]
    min_turn: NotRequired[Whole]
    days: NotRequired[str]
    stops: list[_Stop]


class _Line(Record):
    format: str
    name: NotRequired[str]
    rules: NotRequired[_Rules]
    stations: list[_Station]
    trains: NotRequired[list[_Train]]


class _Journey(Record, total=False):
    id: Required[str]
    stops: list[_Stop]
    cancelled: bool


class _Disturbance(Record):
    train: str
    delay: Whole
    time: Clock


class _Resolution(Record):
    kind: str
    places: tuple[str, ...]
    start: Clock
    end: Clock
    trains: tuple[str, ...]
    held: str
    delay: Whole
    reason: str


class _Plan(PlanRecord, total=False):
    measure: Measure
    weights: tuple[Number, ...]
    horizon: Clock
    disturbance: _Disturbance
    trains: Required[list[_Journey]]
    log: list[_Resolution]


def parse_line(document: Any, name: str = "") -> Line:
    line = validate(_Line, document)
    stated_rules: Any = line.get("rules", {})
    with located("rules"):
        rules = LineRules(**stated_rules)
    return Line(
        name=line.get("name", name),
        rules=rules,
        stations=build("station", line["stations"], lambda station: Meetpoint(**station)),
        trains=build("train", line.get("trains", []), _service),
    )


def _service(record: Any) -> Service:
    return Service(**record | {"stops": build("stop", record["stops"], lambda stop: Stop(**stop))})


def line_document(line: Line) -> dict[str, Any]:
    rules = stated(line.rules)
    return {
        "format": FORMAT,
        "name": line.name,
        **({"rules": rules} if rules else {}),
        "stations": [stated(station) for station in line.stations],
        "trains": [_service_record(train) for train in line.trains],
    }


def _service_record(train: Service) -> dict[str, Any]:
    record = stated(train)
    stops = record.pop("stops")
    return record | {"stops": [_with_clocks(stop) for stop in stops]}


def _with_clocks(item: Any) -> dict[str, Any]:
    return {key: clock(value) if key in _CLOCKS else value for key, value in stated(item).items()}


def is_line_plan(document: Mapping[str, Any]) -> bool:
    """Whether a `railfront-plan/1` document is for a line."""
    trains = document.get("trains")
    has_stops = isinstance(trains, list) and any(isinstance(train, dict) and "stops" in train for train in trains)
    return has_stops or "measure" in document


def parse_line_plan(document: Any) -> LinePlan:
    record = validate(_Plan, document)
    common = parse_heading(record)
    if (hit := record.get("disturbance")) and not common["disruption"]:
        common["disruption"] = Disruption(now=hit["time"], late=(Late(**hit),))
    return LinePlan(
        journeys=build("train", record["trains"], _journey),
        measure=record.get("measure", "weighted"),
        weights=record.get("weights", ()),
        horizon=record.get("horizon"),
        log=build("log entry", record.get("log", []), _resolution),
        **common,
    )


def _journey(record: _Journey) -> Journey:
    if record.get("cancelled"):
        return Journey(record["id"])
    if not record.get("stops"):
        raise InputError('it needs stops, or "cancelled": true')
    calls = build("stop", record["stops"], lambda s: Call(s["station"], s.get("arrival"), s.get("departure")))
    return Journey(record["id"], calls)


def _resolution(record: _Resolution) -> Resolution:
    conflict = Conflict(record["kind"], record["places"], record["start"], record["end"], record["trains"])
    return Resolution(conflict, record["held"], record["delay"], record["reason"])


def line_plan_document(plan: LinePlan) -> dict[str, Any]:
    late = plan.disruption.late[-1] if plan.disruption.late else None
    terms = {
        "measure": plan.measure,
        "weights": list(plan.weights),
        "horizon": None if plan.horizon is None else clock(plan.horizon),
        # The latest late train once more, for programs that know of one only.
        "disturbance": late and {"train": late.train, "delay": late.delay, "time": clock(late.time)},
    }
    log = [_with_clocks(e.conflict) | {"held": e.held, "delay": e.delay, "reason": e.reason} for e in plan.log]
    return {
        **heading(plan),
        **{key: value for key, value in terms.items() if value},
        "trains": [_journey_record(journey) for journey in plan.journeys],
        **({"log": log} if log else {}),
    }


def _journey_record(journey: Journey) -> dict[str, Any]:
    if journey.cancelled:
        return {"id": journey.train, "cancelled": True}
    return {"id": journey.train, "stops": [_with_clocks(call) for call in journey.stops]}
