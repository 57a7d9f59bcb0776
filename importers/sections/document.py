"""The `railfront-sections/1` document: a track plan with its trains, read as a station's day."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, cast

from ...formats.io.notices import warn
from ...formats.io.schema import build, validate
from ...model import limits
from ...model.errors import InputError, listing, located, require_known, require_range, require_unique
from ...model.station.day import Approach, Platform, Route, Rules, Station
from ..categories import KMH, Category, for_categories, statements
from ..imported import Imported
from .records import ConnectorRecord, SectionsRecord
from .timetable import Timetable
from .track_plan import Passing, TrackPlan, Way, find_ways, retimed, routes_of, without_detours, without_superfluous

FORMAT = "railfront-sections/1"
_RULES = {"max_delay": 600, "step": 1}


def is_sections(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format", FORMAT) == FORMAT and "connectors" in document


def parse_sections(document: Any, name: str, *, whole_routes: bool = False) -> Imported:
    record = validate(SectionsRecord, document)
    plan = track_plan(record)
    found = find_ways(plan)
    ways = without_detours(found)
    _warn_of_dead_ends(plan, ways)
    waits, categories = sorted(set(record.get("waits", ()))), _categories(record)

    def routes_for(category: Category) -> list[Route]:
        own = track_plan(_for_category(record, category))
        return routes_of(own, retimed(ways, own), waits, whole_routes)

    routes = for_categories(routes_for, Category(record.get("train_length") or None), categories)
    lean = without_superfluous(routes, set(plan.platforms.values()))
    with located("rules"):
        rules = Rules(**_RULES | dict[str, Any](record.get("rules", {})))
    station = Station(
        name=record.get("name", name),
        rules=rules,
        lines=tuple(map(Approach, record["external"])),
        platforms=tuple(_platforms(record)),
        routes=tuple(lean),
        trains=build("train", record.get("trains", []), Timetable(record, plan, ways, categories).train),
    )
    resources = {*plan.times, *(passing.connector for passing in plan.passings)}
    return Imported(
        station,
        (
            f"{len(found)} ways join the lines and the platforms; {len(found) - len(ways)} are detours, and dropped.",
            f"{len(station.resources)} of the {len(resources)} sections and connectors are enough to tell conflicts.",
            "Each route is locked whole while a train is on it."
            if whole_routes
            else "Each section is taken as the train reaches it, and freed as its tail leaves.",
            *(
                [f"{waiting} more routes wait in an inner section."]
                if (waiting := sum(r.wait > 0 for r in routes))
                else []
            ),
            *statements(categories),
        ),
    )


def _categories(record: SectionsRecord) -> dict[str, Category]:
    categories = {}
    for name, figures in record.get("categories", {}).items():
        with located(f"category {name!r}"):
            categories[name] = Category(**figures)
    if categories and "connector_time" in record and "lengths" not in record:
        warn("every time is fixed, so categories change nothing; give lengths and speeds in place of times")
    return categories


def _for_category(record: Any, category: Category) -> SectionsRecord:
    """The track plan as trains of one length and top speed find it. A time that it states holds for all."""
    own = dict(record) | ({"train_length": category.length} if category.length else {})
    if top := category.speed:
        own["speed"] = min(record.get("speed", top), top)
        own["speeds"] = {section: min(speed, top) for section, speed in record.get("speeds", {}).items()}
    return cast(SectionsRecord, own)


def track_plan(record: SectionsRecord) -> TrackPlan:
    stops = [*record["platforms"].items(), *record.get("through", {}).items()]
    sections = [*record["external"].values(), *(section for _, section in stops), *record["internal"]]
    require_range("the number of sections", len(sections), 0, limits.SECTIONS)
    require_range("the number of connectors", len(record["connectors"]), 0, limits.SECTIONS)
    require_unique("section", sections)
    resources = [*record["external"].values(), *(name for name, _ in stops), *record["internal"]]
    require_unique("the name", [*resources, *(connector["id"] for connector in record["connectors"])])
    _check_figures(record, set(sections))
    _check_ends(record, set(sections))
    passings = build("connector", record["connectors"], lambda connector: list(_passings(record, connector)))
    lengths = record.get("lengths", {})
    return TrackPlan(
        lines={section: line for line, section in record["external"].items()},
        platforms={section: name for name, section in stops},
        passings=[passing for group in passings for passing in group],
        times={section: _section_time(record, section) for section in sections},
        refuges={s for s in record["internal"] if lengths.get(s, math.inf) >= record.get("train_length", 0)},
    )


def _check_figures(record: Any, sections: set[str]) -> None:
    for key in "section_time", "connector_time", "coupling_time":
        require_range(key, record.get(key), 0, limits.DURATION)
    for wait in record.get("waits", ()):
        require_range("a wait", wait, 1, limits.DURATION)
    require_range("speed", record.get("speed"), 1, limits.SPEED)
    require_range("train_length", record.get("train_length"), 0, limits.LENGTH)
    for key, least, most in ("times", 0, limits.DURATION), ("lengths", 0, limits.LENGTH), ("speeds", 1, limits.SPEED):
        for section, value in record.get(key, {}).items():
            with located(key):
                require_known("section", section, sections)
                require_range(repr(section), value, least, most)


def _check_ends(record: SectionsRecord, sections: set[str]) -> None:
    pairs = sum(len(connector["sections"]) ** 2 for connector in record["connectors"])
    require_range("the number of pairs of sections at connectors", pairs, 0, limits.PATH_STEPS)
    for connector in record["connectors"]:
        with located(f"connector {connector['id']!r}"):
            require_unique("section", connector["sections"])
            for section in connector["sections"]:
                require_known("section", section, sections)
    external = set(record["external"].values())
    for section, ends in Counter(s for connector in record["connectors"] for s in connector["sections"]).items():
        if ends > (1 if section in external else 2):
            raise InputError(
                f"section {section!r} is at {ends} connectors; a section has two ends, an external one one"
            )


def _passings(record: SectionsRecord, connector: ConnectorRecord) -> Iterator[Passing]:
    """An allowed pair runs one way, as in the paper. A forbidden one is shut both ways."""
    allowed = connector.get("allowed", list(permutations(connector["sections"], 2)))
    forbidden = connector.get("forbidden", [])
    known = set(connector["sections"])
    for pair in [*allowed, *forbidden]:
        require_unique("in a pair, section", pair)
        for section in pair:
            require_known("section", section, known)
    shut = set(map(frozenset, forbidden))
    for source, target in dict.fromkeys(allowed):
        if frozenset((source, target)) not in shut:
            yield Passing(source, connector["id"], target, _connector_time(record, source, target))


def _section_time(record: SectionsRecord, section: str) -> int:
    if section in record.get("times", {}):
        return record["times"][section]
    if section in record.get("lengths", {}) and (speed := _speed(record, section)):
        return _run(record["lengths"][section], speed)
    if "section_time" not in record:
        raise InputError(
            f"section {section!r} has no time; give section_time (--section-time), or a length and a speed"
        )
    return record["section_time"]


def _connector_time(record: SectionsRecord, *sections: str) -> int:
    if "connector_time" in record:
        return record["connector_time"]
    speeds = [speed for section in sections if (speed := _speed(record, section))]
    if "train_length" not in record or not speeds:
        raise InputError("it has no time; give connector_time (--connector-time), or train_length and a speed")
    return _run(record["train_length"], min(speeds))


def _speed(record: SectionsRecord, section: str) -> float | None:
    return record.get("speeds", {}).get(section, record.get("speed"))


def _run(metres: float, speed: float) -> int:
    return math.ceil(round(metres / (speed * KMH), 6))


def _platforms(record: SectionsRecord) -> Iterator[Platform]:
    """A through track is a platform at which no train of any length can stop."""
    neighbours = record.get("neighbours", {})
    for name in neighbours:
        require_known("platform", name, record["platforms"])
    for name, section in record["platforms"].items():
        yield Platform(name, record.get("lengths", {}).get(section), neighbours.get(name, ()))
    yield from (Platform(name, length=0) for name in record.get("through", {}))


def _warn_of_dead_ends(plan: TrackPlan, ways: Sequence[Way]) -> None:
    if not ways:
        raise InputError("no way joins a line and a platform; check the connectors' pairs")
    lines, platforms = {way.line for way in ways}, {way.platform for way in ways}
    cut_off = [
        *(n for n in plan.lines.values() if n not in lines),
        *(n for n in plan.platforms.values() if n not in platforms),
    ]
    if cut_off:
        warn(f"no route reaches {listing(map(repr, cut_off))}")
