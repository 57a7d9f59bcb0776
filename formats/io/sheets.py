"""A grid of cells, and the CSV file that holds one."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import islice
from typing import NamedTuple

from ...model import limits
from ...model.clock import clock
from ...model.errors import InputError
from .cells import Cell, is_blank

#: What a writer takes: rows of cells, the first being the header.
Grid = Sequence[Sequence[Cell]]

SEPARATORS = ",;\t|"
#: Text that a spreadsheet would run as a formula. Counting earlier apostrophes in keeps the guard reversible.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SNIFFED_LINES = 50
_CODE_FENCE = "```"


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]

    def cell(self, place: int) -> Cell:
        """A row may end before its header does."""
        return self.cells[place] if place < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its number in the file. `separator` is a CSV file's."""

    name: str
    rows: Sequence[Row]
    separator: str | None = None
    #: The headers that the user gave for columns, by name. An empty one leaves its column unread.
    named: Mapping[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        """Its name in a message. A CSV file read alone has none but the file's."""
        if self.separator is None:
            return f"sheet {self.name!r}"
        return self.name and f"{self.name}.csv"

    @property
    def point_is_decimal(self) -> bool:
        """Where commas part the cells, `1.234` is not a thousand."""
        return self.separator == ","


def read_csv(text: str, name: str) -> Sheet:
    separator = separator_of(text)
    text = text.rstrip(f"{separator}\r\n")  # a spreadsheet may add a million empty rows
    _require_rows(max(text.count("\n"), text.count("\r")))
    if text.count(separator) > limits.VALUES:
        raise InputError(f"it has more cells than the limit of {limits.VALUES:,}")
    try:
        rows = _rows(text, separator)
    except InputError:
        rows = _rows(re.sub(rf'" +(?=[{separator}\r\n]|$)', '"', text), separator)
    return Sheet(name, rows, separator)


def _require_rows(rows: int) -> None:
    if rows > limits.CSV_ROWS:
        raise InputError(f"it has more rows than the limit of {limits.CSV_ROWS:,} for a CSV file; use JSON")


def separator_of(text: str) -> str:
    """The mark that Excel's `sep=` line names, or else the one that parts the most lines alike."""
    if hint := re.match(rf"sep=([{SEPARATORS}])", text):
        return hint[1]

    def regularity(separator: str) -> tuple[int, int]:
        lines = csv.reader(io.StringIO(text[: 2**16], newline=""), delimiter=separator, skipinitialspace=True)
        widths = Counter(len(cells) for cells in islice(lines, _SNIFFED_LINES) if len(cells) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    return max(SEPARATORS, key=regularity)


def _rows(text: str, separator: str) -> list[Row]:
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    guarded = "'" in text
    rows, number = [], 0
    try:
        for number, cells in enumerate(lines, start=1):
            if "".join(cells).strip() and not (len(cells) == 1 and cells[0].startswith(_CODE_FENCE)):
                rows.append(Row(number, [_unguarded(cell) for cell in cells] if guarded else cells))
    except csv.Error as error:
        raise InputError(f"row {number + 1}: not valid CSV ({error}); look for a stray quotation mark") from None
    return rows


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def filled(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if not all(map(is_blank, row.cells))]


def filled_cells(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if not is_blank(cell)]


def csv_bytes(grid: Grid) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs. An apostrophe keeps text from running as a formula."""
    _require_rows(len(grid) - 1)
    file = io.StringIO()
    csv.writer(file).writerows([_csv_cell(cell) for cell in row] for row in grid)
    return file.getvalue().encode("utf-8-sig", errors="backslashreplace")


def _csv_cell(cell: Cell) -> Cell:
    match cell:
        case str() if FORMULA.match(cell):
            return f"'{cell}"
        case bool():
            return "yes" if cell else "no"
        case timedelta():
            return clock(round(cell.total_seconds()))
    return cell
