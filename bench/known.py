"""Best known values, which results are judged by and which no engine sees."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path
from typing import Any

from ..formats.io.cells import as_name, as_number, fold, is_none
from ..formats.io.files import read_bytes
from ..formats.io.json_text import load_json
from ..formats.io.sheets import read_csv
from ..formats.io.text import decode
from ..model.errors import InputError, located, require_known, require_range
from ..model.network.line_plan import MEASURES
from .score import Score

GREATEST = 10**18


@dataclass(frozen=True)
class Known:
    score: Score | None = None
    proven: bool = False
    front: tuple[tuple[float, float], ...] = ()
    #: A proven floor under the delay of a plan that cancels nothing.
    bound: float = 0


def read_known(source: str, measure: str | None = None) -> dict[str, Known]:
    """The values in a CSV or JSON file, or in one group as `FILE#GROUP`. Of two for an instance, the first holds."""
    name, _, group = (source, "", "") if Path(source).exists() else source.partition("#")
    known: dict[str, Known] = {}
    with located(name):
        text = decode(read_bytes(Path(name)))
        entries = _rows(text, group) if name.lower().endswith(".csv") else _document(text, group, measure)
        for instance, entry in entries:
            earlier = known.get(instance, entry)
            known[instance] = replace(earlier if earlier.score else entry, front=earlier.front or entry.front)
    return known


def _rows(text: str, group: str) -> Iterator[tuple[str, Known]]:
    """A table of records, grouped by its column `library`. A row with no best value is passed over."""
    sheet = read_csv(text, "")
    table = list(dropwhile(lambda row: not {"instance", "bestknown"} <= set(map(fold, row.cells)), sheet.rows))
    if not table:
        raise InputError("expected the columns instance and best_known, and best_bound if there are bounds")
    headers = list(map(fold, table[0].cells))
    rows = {row.number: defaultdict(str, zip(headers, map(str, row.cells), strict=False)) for row in table[1:]}
    if group:
        require_known("library", group, {cells["library"] for cells in rows.values()})

    def value(cell: str) -> float:
        return 0 if is_none(cell) else _number(as_number(cell, point_is_decimal=sheet.point_is_decimal))

    for number, cells in rows.items():
        if group in ("", cells["library"]) and not is_none(cells["bestknown"]):
            with located(f"row {number}"):
                best, bound = value(cells["bestknown"]), value(cells["bestbound"])
                require_range("best_bound", bound, 0, best)
                yield as_name(cells["instance"]), Known(Score(0, best), best == bound, bound=bound)


def _document(text: str, group: str, measure: str | None) -> Iterator[tuple[str, Known]]:
    if not isinstance(document := load_json(text), dict):
        raise InputError("expected a record in { }, with a value for each instance's name")
    if group:
        require_known("group", group, document)
        document = {group: document[group]}
    return _entries(document, ("delay", "published", measure or "weighted"))


def _entries(group: dict[str, Any], keys: tuple[str, ...]) -> Iterator[tuple[str, Known]]:
    for name, entry in group.items():
        with located(repr(name)):
            if isinstance(entry, list):
                if not all(isinstance(point, list) and len(point) == 2 for point in entry):
                    raise InputError("a front is a list of pairs, such as [[3270, 20], [3300, 19]]")
                yield name, Known(front=tuple((_number(first), _number(second)) for first, second in entry))
            elif not isinstance(entry, dict):
                yield name, Known(Score(0, _number(entry)))
            elif stated := [entry[key] for key in keys if key in entry]:
                cancellation = _number(entry.get("cancellation", 0))
                yield name, Known(Score(cancellation, _number(stated[0])), entry.get("proven") is True)
            elif "cancellation" in entry:
                raise InputError("'delay' is missing")
            elif not entry.keys() & set(MEASURES):
                yield from _entries(entry, keys)


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"expected a number, not {str(value)[:40]!r}")
    require_range("the value", value, 0, GREATEST)
    return value
