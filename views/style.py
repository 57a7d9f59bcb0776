"""The look that all figures share. Backgrounds are clear and colours mid-toned, so one figure suits light and dark."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray
from plotly.io.json import to_json_plotly

from ..model.limits import DAY
from .sketch import Sketch

Trace = dict[str, Any]

# After Okabe and Ito's palette for colour-blind readers. Marks that mean different things also differ in shape.
BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY = "#1f83c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#868c94"
VIOLET, ALARM, INK = "#8a4fd0", "#d7191c", "#2b3038"
SERIES = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY)
CLEAR, GRID, FAINT = "rgba(0,0,0,0)", "rgba(134,140,148,0.22)", "rgba(134,140,148,0.16)"
#: The opacity of the other trains while some are picked out.
DIMMED = 0.25
LABEL_SIZE = 11
LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": CLEAR, "traceorder": "normal"}
_CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}

_AXIS = {
    "minorloglabels": "complete",
    "gridcolor": GRID,
    "zeroline": False,
    "automargin": True,
    "ticklabelstandoff": 5,
    "title": {"standoff": 10},
}
_TEMPLATE = {
    "layout": {"colorway": SERIES, "xaxis": _AXIS, "yaxis": _AXIS, "hovermode": "closest", "font": {"size": 12}}
}


def new_figure(height: int, **layout: Any) -> go.Figure:
    return go.Figure(layout=new_sketch(height, [], **layout).layout)


def new_sketch(height: int, traces: Sequence[Trace], **layout: Any) -> Sketch:
    """A figure with its legend along the top."""
    usual = {
        "template": _TEMPLATE,
        "height": height,
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 10, "r": 30, "t": 30, "b": 10},
        "legend": LEGEND,
        "hoverlabel": {"align": "left", "bgcolor": INK, "bordercolor": GREY, "font": {"color": "white"}},
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE, "orientation": "v"},
    }
    return Sketch(traces, usual | layout)


def solid_keys(traces: Iterable[Trace]) -> list[Trace]:
    """The traces, with an empty stand-in for each faded one in the legend, where its key would fade with it."""
    keyed = []
    for trace in traces:
        if trace["showlegend"] and trace["opacity"] == DIMMED:
            keyed.append(trace | {"x": [None], "y": [None], "hovertext": None, "opacity": 1})
            trace = trace | {"showlegend": False}
        keyed.append(trace)
    return keyed


def chart_json(figure: go.Figure | Sketch) -> str:
    """What plotly.js needs to draw a figure. It may stand inside a page's script tag."""
    parts = figure._asdict() if isinstance(figure, Sketch) else figure.to_dict()
    return str(to_json_plotly(parts | {"config": _CONFIG})).replace("<", r"\u003c")


def text(words: object) -> str:
    """Words that Plotly shows as typed, where it would otherwise read tags."""
    return html.escape(str(words), quote=False)


def tooltip(title: str, *lines: str) -> str:
    return "<br>".join([f"<b>{text(title)}</b>", *(text(line) for line in lines if line)])


def moments(seconds: ArrayLike) -> NDArray[np.str_]:
    """Times for a clock axis. Plotly would move plain numbers to the browser's time zone."""
    return np.datetime_as_string(np.asarray(seconds, np.int64).astype("datetime64[s]"))


def clock_axis(start: int, end: int) -> dict[str, Any]:
    """An axis that can be zoomed within [start, end]. Its ticks name the day where there is more than one.

    It lies along the top, where a page keeps it in sight while a tall chart scrolls.
    """
    first, last = moments([start, end]).tolist()
    day = "\nday %-j" if end > DAY else ""
    formats = [([None, 59_999], "%H:%M:%S"), ([60_000, None], "%H:%M")]
    return {
        "type": "date",
        "side": "top",
        "range": [first, last],
        "minallowed": first,
        "maxallowed": last,
        "showgrid": True,
        "tickformatstops": [{"dtickrange": steps, "value": value + day} for steps, value in formats],
    }


def named_axis(names: Sequence[str], places: Sequence[float] | None = None, every: int = 1) -> dict[str, Any]:
    """An axis of numbers that bear names, since Plotly would take a name such as `1` or `2020-01` for a value."""
    places = range(len(names)) if places is None else places
    return {"tickvals": list(places[::every]), "ticktext": [text(name) for name in names[::every]], "type": "linear"}
