"""A layout's geometry as a table, with a row for each shape."""

from typing import Any

from ...model.errors import InputError
from ...model.station.geometry import Point, Shape
from ..io.cells import Cell, as_name, as_names, fold, shown
from ..io.columns import Column
from ..io.schema import stated
from ..io.tables import Values


def _as_points(cell: Cell) -> tuple[Point, ...]:
    try:
        return tuple(Point(*map(float, pair.split())) for pair in str(cell).strip("() ").split(";"))
    except (TypeError, ValueError):
        raise InputError(f"{shown(cell)} is not a list of points; write (LAT LON; LAT LON), in degrees") from None


SHAPE_COLUMNS = (
    Column("kind", lambda cell: fold(as_name(cell)), required=True),
    Column("id", as_name, required=True),
    Column("points", _as_points),
    Column("via", as_names),
)


def shape_of(row: Values) -> Shape:
    return Shape(**row)


def shape_record(shape: Shape) -> dict[str, Any]:
    """The brackets keep a spreadsheet from taking a southern latitude for a formula."""
    points = "; ".join(f"{lat} {lon}" for lat, lon in shape.points)
    return stated(shape) | {"points": f"({points})" if points else None}
