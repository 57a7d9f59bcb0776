"""Trains as timetables publish them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...model.errors import InputError
from ...model.network.service import Call


@dataclass(frozen=True)
class Trip:
    """A train's calls in the order that it makes them. It may skip stations, and a call may lack one time or both."""

    id: str
    calls: tuple[Call, ...]
    priority: int = 1
    weight: float = 1
    length: float | None = None
    #: The trip whose unit it takes.
    unit_from: str | None = None
    days: str | None = None


def is_timed(call: Call) -> bool:
    return call.arrival is not None or call.departure is not None


def between(trips: Sequence[Trip], first: str, last: str) -> list[Trip]:
    """Each trip's part on the stretch: at the stations that any trip calls at on its way from one end to the other."""
    stations = set()
    for trip in trips:
        names = [call.station for call in trip.calls]
        ends = [index for index, name in enumerate(names) if name in (first, last)]
        stations |= {name for i, j in pairwise(ends) if names[i] != names[j] for name in names[i : j + 1]}
    if not stations:
        raise InputError(f"no train calls at both {first!r} and {last!r}")
    return [replace(trip, calls=tuple(call for call in trip.calls if call.station in stations)) for trip in trips]


def one_way_parts(trip: Trip) -> list[Trip]:
    """A trip that comes back to a station is cut where it turns, into trains that share a unit."""
    parts: list[list[Call]] = [[]]
    for call in trip.calls:
        part = parts[-1]
        if part and part[-1].station == call.station:
            part[-1] = Call(call.station, _first(part[-1].arrival, part[-1].departure), _first(*_times(call)[::-1]))
        elif any(earlier.station == call.station for earlier in part):
            parts.append([part[-1], call])
        else:
            part.append(call)
    names = [trip.id, *(f"{trip.id} ({number})" for number in range(2, len(parts) + 1))]
    units = [trip.unit_from, *names]
    return [
        replace(trip, id=name, calls=tuple(part), unit_from=unit)
        for name, part, unit in zip(names, parts, units, strict=False)
        if len(part) > 1
    ]


def _times(call: Call) -> tuple[int | None, int | None]:
    return call.arrival, call.departure


def _first(*times: int | None) -> int | None:
    return next((time for time in times if time is not None), None)
