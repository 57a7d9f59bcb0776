"""The places of a line, numbered along it: station k is 2k, and the segment after it is 2k + 1."""

from collections.abc import Collection, Iterable, Sequence

from ..disruption import Closure
from ..errors import InputError, located, unknown
from .line import Line
from .service import Service

_JOINERS = "-–,"


def place_name(line: Line, place: int) -> str:
    return "–".join(station.id for station in line.stations[place // 2 : (place + 3) // 2])


def place_names(line: Line) -> list[str]:
    return [place_name(line, place) for place in range(2 * len(line.stations) - 1)]


def places_of(line: Line, train: Service) -> range:
    """Where a train is before its first event, and after each. Its events are the steps between them."""
    origin, end = (2 * line.position[stop.station] for stop in (train.stops[0], train.stops[-1]))
    way = 1 if origin < end else -1
    return range(origin, end + way, way)


def named_places(line: Line, text: str) -> range:
    """A station, or for `A-B` the segments from the one to the other."""
    names = [station.id for station in line.stations]
    if (station := _spelt(text, names)) is not None:
        return range(2 * line.position[station], 2 * line.position[station] + 1)
    first, last = stretch(text, names)
    return range(2 * first + 1, 2 * last, 2)


def closures_by_place(line: Line, closures: Iterable[Closure]) -> dict[int, list[Closure]]:
    closed: dict[int, list[Closure]] = {}
    for closure in closures:
        with located(f"the closure of {closure.place!r}"):
            for place in named_places(line, closure.place):
                closed.setdefault(place, []).append(closure)
    return closed


def stretch(text: str, stations: Sequence[str]) -> tuple[int, int]:
    """The positions of the ends of `A-B`, the lower first. Names may have dashes and commas of their own."""
    halves = [(text[:k], text[k + 1 :]) for k, sign in enumerate(text) if sign in _JOINERS]
    for pair in halves:
        one, other = (_spelt(half, stations) for half in pair)
        if one is not None and other is not None and one != other:
            first, last = sorted((stations.index(one), stations.index(other)))
            return first, last
    for pair in halves:
        strangers = [half.strip() for half in pair if _spelt(half, stations) is None]
        if len(strangers) == 1:
            raise unknown("station", strangers[0], stations)
    if halves or _spelt(text, stations):
        raise InputError(f"{text!r} is not a stretch between two stations, such as '{stations[0]}-{stations[1]}'")
    raise unknown("station", text, stations)


def station_named(text: str, stations: Collection[str]) -> str:
    if (station := _spelt(text, stations)) is None:
        raise unknown("station", text, stations)
    return station


def _spelt(text: str, stations: Collection[str]) -> str | None:
    if text in stations:
        return text
    return next((name for name in stations if name.casefold() == text.strip().casefold()), None)
