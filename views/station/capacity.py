"""What a proof says of a station's day: which hours are proven, and where and when capacity is short."""

import numpy as np

from ...model.proof import HOUR, Proof
from ...model.station.day import Station
from ..blocks import Blocks, Chart, Note, Table
from ..style import CLEAR, ORANGE, RED, clock_axis, moments, named_axis, new_figure, tooltip
from ..words import objective, period, place_words

MOST_PLACES = 20
ROW_HEIGHT, FRAME_HEIGHT = 22, 60
MEANING = (
    "Each place's share of the shortage, hour by hour. "
    "It shows where room for a further train would help most, but not how much a second track would save."
)


def capacity_blocks(station: Station, proof: Proof) -> Blocks:
    aim = objective(station, proof.goal)
    if proof.prices:
        yield _prices_chart(station, proof)
    elif not proof.peaks and not any(proof.floors.values()):
        yield Note("No delay or cancellation is shown to be unavoidable, so no place is marked as short of capacity.")
    if proof.peaks:
        rows = [
            (period(p.start, p.end), p.trains, aim.word(p.value), aim.word(p.floor), "proven" if p.proven else "open")
            for p in proof.peaks
        ]
        note = "In the other hours no train is late or cancelled."
        yield Table("Proven hours", ("Trains due", "Trains", aim.label, "Floor", "State"), rows, note)


def _prices_chart(station: Station, proof: Proof) -> Chart:
    """A row for each of the dearest places, and a column for each hour."""
    aim, totals = objective(station, proof.goal), proof.dearest()[:MOST_PLACES]
    rows = {resource: row for row, (resource, _) in enumerate(totals)}
    names = [place_words(station, resource) for resource in rows]
    whole = sum(price.amount for price in proof.prices) or 1
    hours = range(min(p.start for p in proof.prices), max(p.start for p in proof.prices) + 2 * HOUR, HOUR)
    amounts, hints = np.full((len(rows), len(hours) - 1), np.nan), np.full((len(rows), len(hours) - 1), "", object)
    for price in (price for price in proof.prices if price.resource in rows):
        cell = rows[price.resource], hours.index(price.start)
        amounts[cell] = price.amount / whole
        rate = f"{aim.label} falls at a rate of {aim.word(proof.rounded(price.amount))} for a further train"
        hints[cell] = tooltip(names[cell[0]], period(price.start, price.start + HOUR), rate)
    labels = [f"{name}: {_share(total / whole)}" for name, (_, total) in zip(names, totals, strict=True)]
    figure = new_figure(
        FRAME_HEIGHT + ROW_HEIGHT * max(len(rows), 6),
        xaxis=clock_axis(hours[0], hours[-1]),
        yaxis=named_axis(labels) | {"autorange": "reversed", "showgrid": False, "fixedrange": True},
    )
    figure.add_heatmap(
        x=moments(hours),
        z=amounts,
        zmin=0,
        text=hints,
        hoverinfo="text",
        hoverongaps=False,
        xgap=2,
        ygap=2,
        colorscale=[(0, "rgba(230,159,0,0.12)"), (0.4, ORANGE), (1, RED)],
        colorbar={"tickformat": ".0%", "nticks": 5, "thickness": 12, "outlinecolor": CLEAR},
    )
    return Chart("Where capacity is short", figure, MEANING)


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
