"""A figure as plain data. Making Plotly's objects of it would take longer than working it out."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Sketch(NamedTuple):
    data: Sequence[dict[str, Any]]
    layout: dict[str, Any]

    def figure(self) -> "Figure":
        from plotly.graph_objects import Figure

        return Figure(self.data, self.layout, _validate=False)
