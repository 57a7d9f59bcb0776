"""A front of plans. Every point carries its plan's number as custom data, so that a click can choose it."""

import math
from collections.abc import Mapping, Sequence

import moocore
import numpy as np
import plotly.graph_objects as go

from ..model.kinds import Problem
from ..model.plan import Front, Plan
from .style import BLUE, GREY, GRID, LABEL_SIZE, ORANGE, named_axis, new_figure, text, tooltip
from .words import objective, scores

HEIGHT = 260
#: As shares of the axes: two points that are nearer than this both ways have no room for a number each.
NEAR = 0.05, 0.1


def objectives_of(front: Front[Plan]) -> list[str]:
    """The axes, and then the other objectives that every plan states."""
    shared = [name for name in front.plans[0].objectives if all(name in plan.objectives for plan in front.plans)]
    return list(dict.fromkeys([*front.axes, *shared]))


def traded(front: Front[Plan]) -> list[str]:
    """The axes, and the other objectives in which the plans differ."""
    return [
        name
        for name in objectives_of(front)
        if name in front.axes or len({plan.objectives[name] for plan in front.plans}) > 1
    ]


def remarks(problem: Problem, front: Front[Plan]) -> list[str]:
    """What sets each plan apart, if anything."""
    found: list[list[str]] = [[] for _ in front.plans]
    if len(front.plans) > 1:
        for axis, number in front.extremes.items():
            least = "fewest" if axis in ("cancellation", "backup", "changes") else "least"
            found[number - 1].append(f"{least} {objective(problem, axis).label.lower()}")
    if len(front.plans) > 2:
        found[front.knee - 1].append("best compromise")
    for words, plan in zip(found, front.plans, strict=True):
        if plan.search and plan.search.status == "optimal":
            words.append("proven")
    return [", ".join(words) for words in found]


def _hovers(problem: Problem, front: Front[Plan]) -> list[str]:
    numbered = enumerate(zip(front.plans, remarks(problem, front), strict=True), start=1)
    return [tooltip(f"Plan {n}", *scores(problem, plan.objectives), remark) for n, (plan, remark) in numbered]


def scatter(
    problem: Problem,
    front: Front[Plan],
    across: str,
    up: str,
    chosen: int | None = None,
    references: Mapping[str, Mapping[str, float]] | None = None,
) -> go.Figure:
    """`references` are the objectives of plans that are not on the front, by their names."""
    others = {name: values for name, values in (references or {}).items() if values.keys() >= {across, up}}
    other_xs, other_ys = (
        [objective(problem, n).plotted(values[n]) for values in others.values()] for n in (across, up)
    )
    xs, ys = ([objective(problem, name).plotted(p.objectives[name]) for p in front.plans] for name in (across, up))
    numbers = range(1, len(front.plans) + 1)
    ruled = [objective(problem, across).plotted(v[across]) for v in (references or {}).values() if across in v]
    figure = new_figure(
        HEIGHT,
        showlegend=False,
        margin={"l": 64, "r": 40, "t": 14, "b": 48},
        xaxis=_value_axis(objective(problem, across).axis_title, xs + ruled),
        yaxis=_value_axis(objective(problem, up).axis_title, ys + other_ys),
    )
    # The staircase bounds what the plans achieve on these two axes. With further axes, some plans lie above it.
    steps = moocore.filter_dominated(np.column_stack([xs, ys]))
    steps = steps[steps[:, 0].argsort()]
    figure.add_scatter(
        x=steps[:, 0],
        y=steps[:, 1],
        mode="lines",
        line={"shape": "hv", "color": BLUE, "width": 1},
        opacity=0.5,
        hoverinfo="skip",
    )
    if others:
        figure.add_scatter(
            x=other_xs,
            y=other_ys,
            mode="markers+text",
            text=list(map(text, others)),
            textposition=[_free_side(xs, ys, x, y) for x, y in zip(other_xs, other_ys, strict=True)],
            cliponaxis=False,
            marker={"color": GREY, "size": 13, "symbol": "square-open", "line": {"width": 2}},
            hovertext=[tooltip(name, *scores(problem, values)) for name, values in others.items()],
            hoverinfo="text",
        )
    for name, values in (references or {}).items():
        if name not in others and across in values:  # it has a place on one axis only
            rule = {"line": {"color": GREY, "dash": "dot", "width": 1.5}, "annotation_position": "bottom right"}
            figure.add_vline(objective(problem, across).plotted(values[across]), annotation_text=text(name), **rule)
    named = _roomy(
        xs + other_xs, ys + other_ys, [*([chosen - 1] if chosen else []), *range(len(xs), len(xs + other_xs))]
    )
    return figure.add_scatter(
        x=xs,
        y=ys,
        mode="markers+text",
        text=[f"<b>Plan {n}</b>" if n == chosen else str(n) * (n - 1 in named) for n in numbers],
        textposition="top right",
        cliponaxis=False,
        marker={
            "color": [ORANGE if number == chosen else BLUE for number in numbers],
            "size": [16 if number == chosen else 10 for number in numbers],
            "symbol": ["diamond" if number == chosen else "circle" for number in numbers],
            "opacity": 1,
            "line": {"width": 0.7, "color": "white"},
        },
        customdata=list(numbers),
        hovertext=_hovers(problem, front),
        hoverinfo="text",
    )


def _free_side(xs: Sequence[float], ys: Sequence[float], x: float, y: float) -> str:
    """Where the name of a point goes, so that it lies away from the front."""
    return "top center" if all(own_y < y or own_x < x for own_x, own_y in zip(xs, ys, strict=True)) else "bottom left"


def _roomy(xs: Sequence[float], ys: Sequence[float], taken: Sequence[int]) -> set[int]:
    """The points that can bear a label, besides those that have one. Theirs are longer, and reach to the right."""
    points = np.column_stack([xs, ys])
    points = points / np.where(np.ptp(points, axis=0), np.ptp(points, axis=0), 1)
    named, wide, step = list(taken), points[list(taken)], np.array([NEAR[0], 0])
    for index in reversed(range(len(points))):
        apart = np.abs(np.vstack([points[named], wide + step, wide + 2 * step]) - points[index])
        if not (apart < NEAR).all(axis=1).any():
            named.append(index)
    return set(named)


def _value_axis(title: str, values: Sequence[float]) -> dict[str, object]:
    """Counts that lie close together get whole ticks."""
    extent = max(values) - min(values)
    whole = extent < 6 and all(value == int(value) for value in values)
    margin = 0.12 * extent or 1
    axis = {"title": {"text": text(title)}, "range": [min(values) - margin, max(values) + margin], "showgrid": True}
    return axis | {"dtick": 1 if whole else None, "tickformat": ",~f"}


def parallel_coordinates(problem: Problem, front: Front[Plan], chosen: int | None = None) -> go.Figure:
    """A line for each plan across the objectives, each scaled from its best, at the foot, to its worst."""
    names = traded(front)
    aims = [objective(problem, name) for name in names]
    values = np.array([[plan.objectives[name] for name in names] for plan in front.plans], float)
    least, most = values.min(axis=0), values.max(axis=0)
    heights = (values - least) / np.where(most > least, most - least, 1)
    figure = new_figure(
        HEIGHT,
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        xaxis=named_axis([aim.label for aim in aims])
        | {"range": [-0.4, len(names) - 0.6], "showgrid": False, "fixedrange": True},
        yaxis={"visible": False, "range": [-0.15, 1.15], "fixedrange": True},
        shapes=[
            {"type": "line", "x0": k, "x1": k, "y0": 0, "y1": 1, "line": {"color": GRID}, "layer": "below"}
            for k in range(len(names))
        ],
        annotations=[
            {"x": k, "y": y, "text": aim.word(value), "showarrow": False, "font": {"size": LABEL_SIZE}}
            for k, aim in enumerate(aims)
            for y, value in ((-0.09, least[k]), (1.09, most[k]))[: 1 + int(most[k] > least[k])]
        ],
    )
    hovers, others = _hovers(problem, front), [n for n in range(1, len(values) + 1) if n != chosen]
    for numbers, colour, width in ((others, BLUE, 1), ([chosen] if chosen else [], ORANGE, 3)):
        figure.add_scatter(
            x=[*range(len(names)), None] * len(numbers),
            y=[height for n in numbers for height in (*heights[n - 1].tolist(), math.nan)],
            customdata=[n for n in numbers for _ in range(len(names) + 1)],
            hovertext=[hovers[n - 1] for n in numbers for _ in range(len(names) + 1)],
            mode="lines+markers",
            line={"color": colour, "width": width},
            marker={"size": 5 + width},
            opacity=1 if colour == ORANGE else 0.6,
            hoverinfo="text",
        )
    return figure
