"""What is understood of a table's columns, for a form in which the user puts it right."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from ..formats.io.cells import is_blank
from ..formats.io.columns import TITLE_ROWS, Column, find_header, widest_row
from ..formats.io.sheets import Row, Sheet
from ..formats.io.tables import read_table
from ..model.clock import clock

ROWS = 8


class Preview(NamedTuple):
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    #: The header that each column is read from, if any. The main columns come first.
    columns: dict[str, str | None]
    required: tuple[str, ...]


def preview_of(sheet: Sheet, columns: Sequence[Column]) -> Preview:
    header, names = find_header(sheet, columns)
    widest = widest_row(sheet)
    if header is None or (len(names) < 2 and len(_filled(header)) < len(_filled(widest))):
        header, found = widest, {}
    else:
        found = {column.name: _text(header, place) for column, place in read_table(sheet, columns).places.items()}
    places = _filled(header)
    rows = [row for row in sheet.rows[: TITLE_ROWS + ROWS] if row.number > header.number][:ROWS]
    return Preview(
        headers=tuple(_text(header, place) for place in places),
        rows=tuple(tuple(_text(row, place) for place in places) for row in rows),
        columns={column.name: found.get(column.name) for column in columns},
        required=tuple(column.name for column in columns if column.required),
    )


def _filled(row: Row) -> list[int]:
    return [place for place, cell in enumerate(row.cells) if not is_blank(cell)]


def _text(row: Row, place: int) -> str:
    cell = row.cell(place)
    return (
        clock(round(cell.total_seconds())) if isinstance(cell, timedelta) else "" if cell is None else str(cell).strip()
    )
