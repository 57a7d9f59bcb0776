"""A Plotly figure on the page.

Streamlit's own chart is torn down and drawn twice over whenever its figure changes, which is too slow for stepping
through a front or for editing. This one stays in place and is updated.
"""

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

from ...views.blocks import Chart
from ...views.page import asset
from ...views.style import chart_json

_SCRIPT = asset("clock.js") + "".join(Path(__file__).with_name(n).read_text("utf-8") for n in ("drag.js", "chart.js"))


@cache
def _library() -> str:
    """Where the server hands out the plotly.js that comes with the Python package."""
    folder = declare_component("plotly", path=str(files("plotly") / "package_data"))
    return f"component/{folder.name}/plotly.min.js"


def chart(block: Chart, key: str, **listeners: Callable[[Any], None]) -> None:
    """Each listener is given the value of the event of its name.

    `clicked` has the custom data of a point. Where the chart has handles, `picked` has a train or "", `dropped` has a
    train with its new platform and shift in time, and `commanded` has a train and what to do with it.
    """
    mount = st.components.v2.component("railfront_chart", html="<figure></figure>", js=_SCRIPT, isolate_styles=False)
    data = {
        "library": _library(),
        "chart": chart_json(block.drawing),
        "description": block.title or "The plan",
        "handles": block.handles._asdict() if block.handles and "picked" in listeners else None,
        "height": f"max({block.height}px, {100 * block.share:g}vh)" if block.share else None,
        "events": list(listeners),
    }

    def relay(event: str) -> None:
        if (value := st.session_state[key].get(event)) is not None:
            listeners[event](value)

    callbacks: dict[str, Any] = {f"on_{event}_change": partial(relay, event) for event in listeners}
    mount(key=key, data=data, height=(not block.share and block.height) or "content", **callbacks)
