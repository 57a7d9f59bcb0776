"""`railfront import gtfs`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ... import api
from ...model.errors import InputError, refuse_options
from ..options import Columns, Encoding, named_columns
from .delivery import Out, deliver
from .track import Between, Double, Headway, Loops, MeetInterval, Single


def gtfs(
    feed: Annotated[Path, typer.Argument(help="The feed's zip or folder.")],
    date: Annotated[str, typer.Option(metavar="YYYY-MM-DD", help="The day, or the first of several.")],
    station: Annotated[str | None, typer.Option(metavar="NAME", help="Its name, stop_id or stop_code.")] = None,
    days: Annotated[int, typer.Option(metavar="N", help="How many days.")] = 1,
    day_start: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="When a day begins. [default: the night's quietest time]")
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A station's file, or a quick layout. [default: one sized to the day]"),
    ] = None,
    line: Annotated[
        list[str] | None,
        typer.Option(metavar="STOP=LINE", help="The line to a neighbouring stop; * stands for the rest. Repeatable."),
    ] = None,
    min_turn: Annotated[
        int | None, typer.Option(metavar="S", help="The shortest turnaround. [default: as timetabled, up to 600]")
    ] = None,
    max_turn: Annotated[
        int | None, typer.Option(metavar="S", help="A train that would stand longer goes to the depot. [default: 3600]")
    ] = None,
    mode: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="rail, metro, tram, funicular, bus, ferry or a route_type. Repeatable. "
            "[default: rail, or where none calls, metro, tram and funicular]",
        ),
    ] = None,
    column: Columns = None,
    between: Between = None,
    single: Single = None,
    double: Double = None,
    loop: Loops = None,
    headway: Headway = None,
    meet_interval: MeetInterval = None,
    encoding: Encoding = None,
    out: Out = None,
) -> None:
    """A station's day, or a line between two stations, from a GTFS feed. Every assumption is printed."""
    modes = [name for names in mode or () for name in names.split(",")]
    common: dict[str, Any] = {"days": days, "day_start": day_start, "columns": named_columns(column), "modes": modes}
    if between and station is None:
        refuse_options(_given(layout=layout, line=line, min_turn=min_turn, max_turn=max_turn), "--station")
        common |= {
            "single": single,
            "double": double,
            "loops": loop,
            "headway": headway,
            "meet_interval": meet_interval,
        }
        built, told = api.import_gtfs_line(feed, *between, date, encoding=encoding, **common)
        deliver(built, out, told, feed)
    elif station is not None and not between:
        of_lines = _given(single=single, double=double, loop=loop, headway=headway, meet_interval=meet_interval)
        refuse_options(of_lines, "--between")
        lines = dict(map(_stop_and_line, line or ()))
        common |= {"layout": layout, "lines": lines, "min_turn": min_turn, "max_turn": max_turn}
        day, told = api.import_gtfs(feed, station, date, encoding=encoding, **common)
        deliver(day, out, told, feed)
    else:
        raise InputError("give either --station NAME for a station's day, or --between A B for a line")


def _given(**options: object) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None]


def _stop_and_line(text: str) -> tuple[str, str]:
    stop, _, line = (part.strip() for part in text.rpartition("="))
    if not stop or not line:
        raise InputError(f"--line {text!r}: write the stop, = and the line, such as 'Elm Street=North'")
    return stop, line
