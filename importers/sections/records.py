"""The keys of a `railfront-sections/1` document."""

from typing import Required

from ...formats.io.schema import Clock, Number, Record, Whole
from ...formats.station.day_json import RulesRecord


class ConnectorRecord(Record, total=False):
    id: Required[str]
    sections: Required[tuple[str, ...]]
    allowed: list[tuple[str, str]]
    forbidden: list[tuple[str, str]]


class _Arrival(Record, total=False):
    line: Required[str]
    time: Required[Clock]
    stop: Whole


class _Departure(Record, total=False):
    line: Required[str]
    time: Clock


class TrainRecord(Record, total=False):
    id: Required[str]
    arrivals: Required[list[_Arrival]]
    departures: Required[list[_Departure]]
    crossing: bool
    weight: Number
    length: Number
    category: str


class _Category(Record, total=False):
    length: Number
    speed: Number


class SectionsRecord(Record, total=False):
    format: str
    name: str
    note: str
    rules: RulesRecord
    external: Required[dict[str, str]]
    platforms: Required[dict[str, str]]
    through: dict[str, str]
    internal: Required[tuple[str, ...]]
    neighbours: dict[str, tuple[str, ...]]
    connectors: Required[list[ConnectorRecord]]
    section_time: Whole
    connector_time: Whole
    coupling_time: Whole
    times: dict[str, Whole]
    lengths: dict[str, Number]
    speed: Number
    speeds: dict[str, Number]
    train_length: Number
    categories: dict[str, _Category]
    waits: tuple[Whole, ...]
    trains: list[TrainRecord]
