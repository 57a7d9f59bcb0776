"""From any file, or its bytes, to what it holds: one of our own formats, or something to import."""

import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypedDict, Unpack, cast

from ..formats.documents import parse_document
from ..formats.examples import example_inputs
from ..formats.io.archives import is_zip, open_zip
from ..formats.io.cells import fold
from ..formats.io.columns import with_columns
from ..formats.io.csv_sets import USE_IMPORT_CIF, read_archive, read_folder
from ..formats.io.files import read_bytes, require_size
from ..formats.io.json_text import load_json
from ..formats.io.notices import reading, warn
from ..formats.io.sheets import Sheet, read_csv
from ..formats.io.text import decode
from ..formats.io.workbooks import is_workbook, read_workbook
from ..formats.station.day_tables import timetable_among
from ..formats.station.timetable_columns import COLUMNS
from ..formats.tabular import parse_sheets
from ..model.errors import InputError, unknown
from ..model.kinds import Item, Problem
from ..model.network.line import Line
from ..model.station.day import Station
from .imported import Imported
from .lines.builder import ImportedLine
from .lines.table import CALL_COLUMNS, calls_among, line_from_table
from .lines.track import Track
from .osm.recognition import map_format
from .preview import Preview, preview_of
from .quick_layout import QuickLayout
from .repeating import over_days
from .sections.document import is_sections, parse_sections
from .timetables.fitting import Fitting, Layout

#: A layout, the file or example that has one, or a quick one such as `through:6:2`.
LayoutSource = Layout | str | os.PathLike[str]

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_STARTS_AS_JSON = re.compile(r"\s*(?:\{|\[\s*[\[\]{\d\"])")


class ReadOptions(TypedDict, total=False):
    #: For a timetable alone, with the layout's line for any of its names that is not one.
    layout: LayoutSource | None
    lines: Mapping[str, str] | None
    encoding: str | None
    #: The header of each column that is not known by a usual one.
    columns: Mapping[str, str] | None
    days: int | None


def read_path(source: Path, **options: Unpack[ReadOptions]) -> Item:
    """Read a file, a folder of CSV files, or the bundled example of that name. A timetable alone needs a layout."""
    fitting = _fitting(options)
    with reading(source):
        content, name = _load(source, options.get("encoding"))
        return over_days(_item(content, name, fitting, options.get("columns") or {}), options.get("days"))


def read_upload(data: bytes, file_name: str, **options: Unpack[ReadOptions]) -> Item:
    fitting, path = _fitting(options), Path(file_name)
    with reading(file_name):
        content = _content(data, path, options.get("encoding"))
        return over_days(_item(content, path.stem, fitting, options.get("columns") or {}), options.get("days"))


def read_content(content: list[Sheet] | str, name: str, **options: Unpack[ReadOptions]) -> Item:
    """From tables, or JSON text, that were never in a file."""
    return over_days(_item(content, name, _fitting(options), options.get("columns") or {}), options.get("days"))


def preview(data: bytes, file_name: str, *, encoding: str | None = None) -> Preview | None:
    """The first rows of a file's timetable, and the columns that are found in it. Other files give `None`."""
    with reading(file_name):
        if isinstance(sheets := _content(data, Path(file_name), encoding), str):
            return None
        if calls := calls_among(sheets):
            return preview_of(calls, CALL_COLUMNS)
        sheet = None if any(fold(sheet.name) == "railway" for sheet in sheets) else timetable_among(sheets)
        return preview_of(sheet, COLUMNS) if sheet and sheet.rows else None


def read_calls(
    source: Path, track: Track, between: tuple[str, str] | None = None, **options: Unpack[ReadOptions]
) -> ImportedLine:
    """Read a table of calls as a line with this track."""
    with reading(source):
        content, name = _load(source, options.get("encoding"))
        if isinstance(content, str) or not (sheets := with_columns(content, options.get("columns") or {})):
            raise InputError("it is not a table of trains, stations, arrivals and departures")
        line, assumptions = line_from_table(calls_among(sheets) or sheets[0], name, track, between)
        return ImportedLine(cast(Line, over_days(line, options.get("days"))), assumptions)


def read_layout(source: LayoutSource | None, encoding: str | None = None) -> Layout | None:
    if not isinstance(source, str | os.PathLike):
        return source
    if isinstance(source, str) and (quick := QuickLayout.parse(source)):
        return quick
    with reading(source):
        layout = _item(*_load(Path(source), encoding), None, {})
    if not isinstance(layout, Station):
        raise InputError(f"{source}: it is not a station, so it has no layout")
    return layout


def read_sections(
    source: Path | bytes,
    file_name: str = "",
    *,
    whole_routes: bool = False,
    overrides: Mapping[str, Any] | None = None,
    encoding: str | None = None,
) -> Imported:
    """Read a track plan. `overrides` replace keys of the file, such as `waits` or `section_time`."""
    with reading(file_name or (source if isinstance(source, Path) else "")):
        data = read_bytes(find(source)) if isinstance(source, Path) else source
        require_size(len(data))
        document = load_json(decode(data, encoding))
        if not is_sections(document):
            raise InputError("it is not a track plan, which has 'external', 'platforms', 'internal' and 'connectors'")
        name = source.stem if isinstance(source, Path) else Path(file_name).stem
        return parse_sections({**document, **(overrides or {})}, name, whole_routes=whole_routes)


def find(source: Path) -> Path:
    """The path itself, or the file of the example that it names."""
    try:
        if source.exists():
            return source
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if source.suffix or len(source.parts) > 1:
        raise InputError("no such file")
    if str(source) not in (bundled := example_inputs()):
        raise unknown("file or example", str(source), bundled)
    return bundled[str(source)]


def _fitting(options: ReadOptions) -> Fitting | None:
    layout, lines = read_layout(options.get("layout"), options.get("encoding")), options.get("lines") or {}
    if layout is None and lines:
        raise InputError("--line names the lines of a layout; give one with --layout")
    return None if layout is None else Fitting(layout, lines)


def _load(source: Path, encoding: str | None) -> tuple[list[Sheet] | str, str]:
    """What a file or a folder holds, and its name."""
    if (path := find(source)).is_dir():
        return read_folder(path, encoding), path.resolve().name
    return _content(read_bytes(path), path, encoding), path.stem


def _content(data: bytes, path: Path, encoding: str | None) -> list[Sheet] | str:
    """A file's tables, or else its JSON text."""
    require_size(len(data))
    if data.startswith(_OLD_WORKBOOK):
        raise InputError("this is an old .xls workbook, or one with a password; save it as a plain .xlsx")
    if map_format(data):
        raise InputError("it is a map; make a layout of it with `railfront import osm`")
    if is_zip(data):
        with open_zip(io.BytesIO(data)) as archive:
            tables = None if is_workbook(archive) else read_archive(archive, encoding)
        return tables or read_workbook(data)
    text = decode(data, encoding)
    if not text.strip():
        raise InputError("it is empty")
    if text.startswith("HDTPS"):
        raise InputError(USE_IMPORT_CIF)
    is_json = _STARTS_AS_JSON.match(text) or (path.suffix.lower() == ".json" and "{" in text)
    return text if is_json else [read_csv(text, "")]


def _item(content: list[Sheet] | str, name: str, fitting: Fitting | None, columns: Mapping[str, str]) -> Item:
    if isinstance(content, list):
        sheets = with_columns(content, columns)
        if fitting is None and (calls := calls_among(sheets)):
            line, assumptions = line_from_table(calls, name)
            warn(" ".join(["read as a line; `railfront import line` takes its track.", *assumptions]))
            return line
        return parse_sheets(sheets, name, fitting)
    document = load_json(content)
    item = parse_sections(document, name).station if is_sections(document) else parse_document(document, name)
    if fitting is not None and isinstance(item, Problem):
        raise InputError("it has a layout of its own; --layout is for a timetable table")
    if columns:
        raise InputError("it has no columns; --column is for a table")
    return item
