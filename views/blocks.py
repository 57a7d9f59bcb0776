"""What a page is made of. All text in a block is plain, and whoever draws it keeps it so."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .sketch import Sketch

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Heading(NamedTuple):
    text: str


class Note(NamedTuple):
    text: str
    warning: bool = False


class Fact(NamedTuple):
    """A headline figure, and what it means."""

    label: str
    value: str
    meaning: str = ""
    alarming: bool = False


class Facts(NamedTuple):
    facts: Sequence[Fact]


class Handles(NamedTuple):
    """What can be taken hold of in a chart's top panel, and where it can be put."""

    #: Each train with its row, and the first and last moment of its bar.
    trains: Sequence[tuple[str, int, int, int]]
    platforms: Sequence[str]
    #: On the upright axis, where each row begins, and where the last one ends.
    edges: Sequence[float]
    #: A train moves in time by multiples of so many seconds.
    step: int
    selected: str | None


class Key(NamedTuple):
    """What a mark in a chart means. `shape` is one of those that charts.css draws."""

    meaning: str
    colour: str
    shape: str


class Chart(NamedTuple):
    title: str
    drawing: "Figure | Sketch"
    note: str = ""
    #: In place of a legend within the figure, which would push the rows about as it wraps.
    keys: Sequence[Key] = ()
    handles: Handles | None = None
    #: On the dashboard it grows to this share of the window's height, if that is more than its own.
    share: float = 0

    @property
    def figure(self) -> "Figure":
        return self.drawing.figure() if isinstance(self.drawing, Sketch) else self.drawing

    @property
    def height(self) -> int:
        return int(self.drawing.layout["height"] or 0)


class Table(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""

    def without_empty_columns(self) -> "Table":
        used = [k for k in range(len(self.headers)) if not self.rows or any(row[k] != "" for row in self.rows)]
        return self._replace(headers=[self.headers[k] for k in used], rows=[[r[k] for k in used] for r in self.rows])


Block = Heading | Note | Facts | Chart | Table
Blocks = Iterator[Block]
