"""A line's day, run again on the days that follow."""

from dataclasses import astuple, replace

from .. import limits
from ..clock import clock
from ..errors import require_range
from ..running_days import is_one_day, name_on, require_one_day, runs_on
from .line import MOST_STOPS, Line
from .service import Service, Stop


def repeated(line: Line, days: int) -> Line:
    """Each train on each of its running days. It takes another's unit on the days when both run."""
    require_one_day([train.times[0] for train in line.trains])
    require_range("the number of stops", days * sum(len(train.stops) for train in line.trains), 0, MOST_STOPS)
    trains = (_on_day(line, train, day) for day in range(days) for train in line.trains if runs_on(train.days, day))
    return replace(line, trains=tuple(trains))


def _on_day(line: Line, train: Service, day: int) -> Service:
    def shifted(stop: Stop) -> Stop:
        arrival, departure = (None if t is None else t + day * limits.DAY for t in (stop.arrival, stop.departure))
        return replace(stop, arrival=arrival, departure=departure)

    giver = train.unit_from
    is_linked = giver is not None and runs_on(line.train_by_id[giver].days, day)
    return replace(
        train,
        id=name_on(train.id, day),
        stops=tuple(map(shifted, train.stops)),
        unit_from=name_on(giver or "", day) if is_linked else None,
        min_turn=train.min_turn if is_linked else None,
        days=None,
    )


def daily_overlap(line: Line) -> str | None:
    """A sentence, if the day's last train is still on the line when the next day's first sets off."""
    if not line.trains or _is_several_days(line):
        return None
    first, last = min(line.trains, key=lambda t: t.times[0]), max(line.trains, key=lambda t: t.times[-1])
    leaves, gap = first.times[0] + limits.DAY, max(max(astuple(rules)) for rules in line.local_rules)
    if last.times[-1] + gap <= leaves:
        return None
    return (
        f"run daily, the timetable overlaps itself: {last.id!r} runs until {clock(last.times[-1])}, and the next "
        f"day's {first.id!r} leaves at {clock(leaves)}; plan the night too with --days 2"
    )


def _is_several_days(line: Line) -> bool:
    """Whether it is too long for one day, or most of what would run twice is listed twice already."""
    starts = {(train.stops[0].station, train.times[0]) for train in line.trains}
    tomorrow = min(time for _, time in starts) + limits.DAY
    again = [(station, time - limits.DAY) in starts for station, time in starts if time >= tomorrow]
    return not is_one_day([time for _, time in starts]) or 2 * sum(again) > len(again)
