"""A problem before any plan: how full it is, and where its trains are in each other's way."""

from collections import Counter

import numpy as np
import plotly.graph_objects as go

from ..evaluators.station.survey import survey
from ..model.clock import clock
from ..model.kinds import Problem
from ..model.network.displib import Network
from ..model.network.line import Line
from ..model.report import Survey
from ..model.station.day import Station
from .blocks import Blocks, Chart, Fact, Facts, Note, Table
from .network.line import LineView
from .plan import Focus
from .station.guesses import station_conflicts
from .station.track import track_sketch
from .style import BLUE, RED, clock_axis, moments, named_axis, new_figure, tooltip
from .words import conflict_table, period

MOST_SWITCHES = 14
LOAD_COLOURS = [(0, "rgba(230,159,0,0.03)"), (0.5, "rgba(230,159,0,0.4)"), (1, RED)]


def timetable_blocks(problem: Problem) -> Blocks:
    if isinstance(problem, Station):
        return _station(problem)
    return _line(problem) if isinstance(problem, Line) else _network(problem)


def _station(station: Station) -> Blocks:
    if not station.trains:
        yield Note("This is a layout without trains. Open a timetable table, a feed or a CIF file to run on it.")
        yield Chart("The track", track_sketch(station))
        return
    day = survey(station)
    peak = f"{day.peak_trains} at {clock(day.peak_time // 60 * 60)}"
    busiest = max((max(switch.shares, default=0) for switch in day.throat), default=0)
    yield Facts(
        [
            Fact("Most trains at once", peak, f"The most that want one of the {len(station.platforms)} platforms."),
            Fact(
                "Peak platform load",
                f"{max(day.platforms.shares, default=0):.0%}",
                "The share of platform time wanted.",
            ),
            Fact("Peak switch load", f"{busiest:.0%}", "With each movement spread evenly over its routes."),
            Fact("Unavoidable clashes", f"{len(day.conflicts):,}", "Pairs of trains that meet whatever their routes."),
        ]
    )
    if day.platforms.shares:
        yield Chart(
            "Load at the timetabled times",
            _load(day),
            "How much of the time the platforms, and the busiest switches, are wanted.",
        )
    if day.conflicts:
        note = "Each pair needs the same place at the same time, whatever the routes."
        table = station_conflicts("Unavoidable clashes", station, day.conflicts, "Costs")
        yield table._replace(note=f"{note} {table.note}".strip())
    else:
        yield Note("No clash is unavoidable: any two trains can be kept apart by their routes.")
    if day.violations:
        yield Table("Trains that cannot run", ("Why",), [(sentence,) for sentence in day.violations])


def _load(day: Survey) -> go.Figure:
    edges = day.start + day.period * np.arange(len(day.platforms.shares) + 1)
    middles = moments(edges[:-1] + day.period // 2)
    periods = [period(start, start + day.period) for start in edges[:-1].tolist()]
    switches = day.throat[:MOST_SWITCHES]
    height = 150 + 18 * len(switches)
    split = 1 - 150 / height
    figure = new_figure(
        height + 50,
        showlegend=False,
        bargap=0.08,
        xaxis=clock_axis(int(edges[0]), int(edges[-1])),
        yaxis={
            "title": {"text": "Platforms in use"},
            "tickformat": ".0%",
            "domain": [split + 0.04, 1],
            "fixedrange": True,
        }
        | {"range": [0, 1.05 * max(1, *day.platforms.shares)]},
        yaxis2=named_axis([switch.name for switch in switches])
        | {
            "title": {"text": "Switch"},
            "domain": [0, split or 0.01],
            "autorange": "reversed",
            "fixedrange": True,
            "showgrid": False,
        },
    )
    hovers = [
        tooltip(when, f"{share:.0%} of platform time")
        for when, share in zip(periods, day.platforms.shares, strict=True)
    ]
    figure.add_bar(
        x=middles, y=day.platforms.shares, width=day.period * 940, marker_color=BLUE, hovertext=hovers, hoverinfo="text"
    )
    if switches:
        figure.add_heatmap(
            x=moments(edges),
            z=[switch.shares for switch in switches],
            text=[
                [
                    tooltip(switch.name, when, f"held {share:.0%} of the time")
                    for when, share in zip(periods, switch.shares, strict=True)
                ]
                for switch in switches
            ],
            hoverinfo="text",
            yaxis="y2",
            zmin=0,
            zmax=1,
            xgap=2,
            ygap=2,
            colorscale=LOAD_COLOURS,
            colorbar={
                "tickformat": ".0%",
                "len": split,
                "y": 0,
                "yanchor": "bottom",
                "thickness": 10,
                "outlinewidth": 0,
                "ypad": 0,
            },
        )
    return figure


def _line(line: Line) -> Blocks:
    view = LineView(line, line.timetable())
    kinds = Counter(conflict.kind for conflict in view.report.conflicts)
    meanings = {
        "meet": ("Meet conflicts", "Opposing trains on one stretch of single track."),
        "pass": ("Pass conflicts", "A train too close behind another, or overtaking it between stations."),
        "interval": ("Interval conflicts", "Two arrivals or departures too close together at a station."),
        "capacity": ("Capacity conflicts", "A train arriving where there is no track for it."),
    }
    yield Facts([Fact(label, f"{kinds[kind]:,}", meaning) for kind, (label, meaning) in meanings.items()])
    yield view.chart(Focus())._replace(title="The timetable and its conflicts")
    yield conflict_table("Conflicts", view.report.conflicts) if kinds else Note("The timetable has no conflicts.")


def _network(network: Network) -> Blocks:
    operations = [operation for train in network.trains for operation in train]
    resources = {use.resource for operation in operations for use in operation.resources}
    yield Facts(
        [
            Fact("Resources", f"{len(resources):,}", "Each takes one train at a time."),
            Fact(
                "Routing choices",
                f"{sum(len(o.successors) > 1 for o in operations):,}",
                "Operations with alternatives.",
            ),
            Fact("Priced events", f"{len(network.objective):,}", "The components of the objective."),
        ]
    )
    rows = [
        (
            number,
            clock(next((o.start_lb for o in train if o.resources), 0)),
            len(train),
            sum(len(o.successors) > 1 for o in train),
        )
        for number, train in enumerate(network.trains)
    ]
    note = "A DISPLIB problem has no timetable to draw until it is solved."
    yield Table("Trains", ("Train", "On the track from", "Operations", "Routing choices"), rows, note)
