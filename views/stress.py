"""What the stress drills found, for one plan or for several that met the same trouble."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from ..model.clock import minutes
from ..model.errors import listing
from ..model.kinds import Problem
from ..model.network.report import ScenarioReport
from ..model.station.drills import StationStress
from .blocks import Blocks, Chart, Table
from .style import SERIES, named_axis, new_figure, text, tooltip
from .words import count, objective

Outcome = StationStress | ScenarioReport
DASHES, PATTERNS = ("solid", "dash", "dot"), ("", "/", ".")


def stress_blocks(problem: Problem, outcomes: Mapping[str, Outcome]) -> Blocks:
    """`outcomes` are by the name that each plan goes by."""
    if stations := {name: found for name, found in outcomes.items() if isinstance(found, StationStress)}:
        yield from _delay_drill(stations)
        yield from _closure_drill(stations)
    if traffic := {name: found for name, found in outcomes.items() if isinstance(found, ScenarioReport)}:
        yield from _running_times(problem, traffic)


def _delay_drill(outcomes: Mapping[str, StationStress]) -> Blocks:
    drills = {name: outcome.delays for name, outcome in outcomes.items()}
    drawn = next(iter(drills.values())).disturbances
    note = (
        f"On each of {count(drawn.scenarios, 'day')}, {drawn.share:.0%} of the trains start late, by "
        f"{minutes(drawn.mean_delay)} on average. Knock-on is the delay that they pass to others, summed. "
        f"Punctual is up to {minutes(drawn.punctual)} late."
    )
    if not any(drill.has_slack for drill in drills.values()):
        note += " No stay can be shortened, so a late train leaves as late as it came; a least dwell changes that."
    rows = [
        (
            name,
            minutes(d.mean),
            minutes(d.percentile_95),
            f"{d.punctuality:.1%}",
            listing((t for t, _ in d.spreaders[:5])),
        )
        for name, d in drills.items()
    ]
    headers = ("Plan", "Mean knock-on", "Exceeded on 1 day in 20", "Punctual", "Trains that spread most")
    yield Table("Delay drill", headers, rows, note)
    samples = {name: np.array(drill.knock_on) / 60 for name, drill in drills.items()}
    yield Chart("How often knock-on delay is worse than this", _exceedance(samples, "Knock-on delay (min)"))


def _closure_drill(outcomes: Mapping[str, StationStress]) -> Blocks:
    parts = "rerouted", "stranded", "collisions"
    rows = [
        (
            name,
            *(f"{sum(len(getattr(c, part)) for c in outcome.closures):,}" for part in parts),
        )
        for name, outcome in outcomes.items()
    ]
    note = (
        "Each platform is closed all day in turn, and its trains go to their backups. The figures add up the closures."
    )
    yield Table("Closure drill", ("Plan", "Trains rerouted", "Trains stranded", "Backups that collide"), rows, note)
    platforms = [closure.platform for closure in next(iter(outcomes.values())).closures]
    figure = new_figure(
        260,
        showlegend=len(outcomes) > 1,
        dragmode=False,
        xaxis=named_axis(platforms) | {"title": {"text": "Platform closed"}, "showgrid": False},
        yaxis={"title": {"text": "Trains stranded"}, "rangemode": "nonnegative"},
    )
    for index, (name, outcome) in enumerate(outcomes.items()):
        figure.add_bar(
            name=text(name),
            y=[len(closure.stranded) for closure in outcome.closures],
            marker={"color": SERIES[index], "pattern": {"shape": PATTERNS[index], "fillmode": "overlay"}},
            hovertext=[
                tooltip(
                    f"Platform {c.platform}",
                    f"{len(c.rerouted)} rerouted",
                    f"stranded: {listing(c.stranded) or 'none'}",
                )
                for c in outcome.closures
            ],
            hoverinfo="text",
        )
    yield Chart("Trains with nowhere to go", figure)


def _running_times(problem: Problem, outcomes: Mapping[str, ScenarioReport]) -> Blocks:
    aim, drawn = objective(problem, "delay"), next(iter(outcomes.values())).scenarios
    note = f"On each of {count(drawn.count, 'day')}, every run takes up to {drawn.stretch:.0%} longer than its least."
    rows = [
        (name, *(aim.word(round(v, 1)) for v in (o.planned, o.mean, o.deviation, o.risk)))
        for name, o in outcomes.items()
    ]
    headers = ("Plan", f"{aim.label} as planned", "Mean", "Deviation", "Mean plus deviation")
    yield Table("Running-time drill", headers, rows, note)
    samples = {name: [aim.plotted(value) for value in outcome.outcomes] for name, outcome in outcomes.items()}
    yield Chart(f"How often the {aim.label.lower()} is worse than this", _exceedance(samples, aim.axis_title))


def _exceedance(samples: Mapping[str, Sequence[float] | np.ndarray], title: str) -> go.Figure:
    figure = new_figure(
        260,
        showlegend=len(samples) > 1,
        xaxis={"title": {"text": title}, "showgrid": True, "tickformat": ",~f"},
        yaxis={"title": {"text": "Share of days"}, "tickformat": ".0%", "range": [0, 1.03]},
    )
    shares = np.linspace(0, 1, 201)
    for index, (name, values) in enumerate(samples.items()):
        figure.add_scatter(
            name=text(name),
            x=np.quantile(values, shares),
            y=1 - shares,
            mode="lines",
            line={"color": SERIES[index % len(SERIES)], "dash": DASHES[index % len(DASHES)]},
            hovertemplate="%{y:.0%} of days exceed %{x:,.1f}<extra></extra>",
        )
    return figure
