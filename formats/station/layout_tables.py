"""A station's layout as tables: its lines, platforms, routes and the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from datetime import timedelta
from typing import Any, TypeVar

from ...model import limits
from ...model.errors import require_known, require_range, require_unique
from ...model.station.day import Approach, Hold, Platform, Route, Rules, Station
from ...model.station.geometry import Geometry
from ..io.cells import Spellings, as_flag, as_name, as_names, as_number, as_seconds, as_time, cell_of, fold
from ..io.columns import Column
from ..io.faults import Faults
from ..io.headings import HEADINGS
from ..io.notices import reading
from ..io.schema import stated
from ..io.sheets import Grid, Sheet
from ..io.tables import Values, grid_of, read_settings, read_table
from .day_json import closure_of, warn_of_lookalikes
from .shape_table import SHAPE_COLUMNS, shape_of, shape_record

T = TypeVar("T")


TABLES = {
    "lines": (
        Column("id", as_name, required=True, aliases=("line", "name"), usual=HEADINGS["line"]),
        Column("keep_order", as_flag),
    ),
    "platforms": (
        Column("id", as_name, required=True, aliases=("platform", "name"), usual=HEADINGS["platform"]),
        Column("length", as_number, usual=HEADINGS["length"]),
        Column("neighbours", as_names, aliases=("neighbors",)),
        Column("covers", as_names),
    ),
    "routes": (
        Column("id", as_name, required=True, aliases=("route", "name"), usual=HEADINGS["route"]),
        Column("line", as_name, required=True, usual=HEADINGS["line"]),
        Column("platform", as_name, required=True, usual=HEADINGS["platform"]),
        Column("duration", as_seconds, required=True, usual=HEADINGS["duration"]),
        Column("kind", lambda cell: fold(as_name(cell))),
        Column("switches", as_names, usual=HEADINGS["switches"]),
        Column("wait", as_seconds),
        Column("categories", as_names),
        Column("tracks", as_names),
    ),
    "holds": (
        Column("route", as_name, required=True),
        Column("resource", as_name, required=True),
        Column("from", as_seconds, required=True),
        Column("to", as_seconds, required=True),
    ),
    "preferences": (Column("direction", as_name, required=True), Column("platforms", as_names, required=True)),
    "closures": (
        Column("resource", as_name, required=True, usual=HEADINGS["resource"]),
        Column("from", as_time, required=True, usual=HEADINGS["start"]),
        Column("to", as_time, required=True, usual=HEADINGS["end"]),
    ),
    "shapes": SHAPE_COLUMNS,
}
_SETTINGS = (
    Column("name", as_name),
    Column("guessed", as_flag),
    Column("credit", as_name),
    *(Column(rule.name, as_seconds) for rule in fields(Rules)),
)


def parse_layout(sheets: Mapping[str, Sheet], name: str) -> Station:
    """From the sheets by their tables' names. One error has the faults of them all."""
    reader = _Reader(sheets)
    lines = reader.rows("lines", lambda row: Approach(**row))
    platforms = reader.rows("platforms", lambda row: Platform(**row))
    routes = reader.with_holds(reader.routes(lines, platforms))
    platforms = platforms or tuple(map(Platform, dict.fromkeys(route.platform for route in routes)))
    spelt = Spellings(platform.id for platform in platforms)
    preferences = reader.rows("preferences", lambda row: (row["direction"], tuple(map(spelt, row["platforms"]))))
    closures, shapes, settings = reader.closures(platforms, routes), reader.rows("shapes", shape_of), reader.settings()
    if reader.faults.messages:
        raise reader.faults.error()
    require_unique("direction", (direction for direction, _ in preferences))
    credit = settings.pop("credit", "")
    station = Station(
        name=settings.pop("name", name),
        guessed=settings.pop("guessed", False),
        rules=Rules(**settings),
        lines=lines or tuple(map(Approach, dict.fromkeys(route.line for route in routes))),
        platforms=tuple(
            replace(p, neighbours=tuple(map(spelt, p.neighbours)), covers=tuple(map(spelt, p.covers)))
            for p in platforms
        ),
        routes=routes,
        preferences=dict(preferences),
        closures=closures,
        geometry=Geometry(shapes, credit) if shapes else None,
    )
    warn_of_lookalikes(station)
    return station


class _Reader:
    """A table with faults gives no rows, and so the names that it defines are not asked for in the others."""

    def __init__(self, sheets: Mapping[str, Sheet]) -> None:
        self.sheets, self.faults = sheets, Faults()

    def rows(self, title: str, make: Callable[[Values], T]) -> tuple[T, ...]:
        if (sheet := self.sheets.get(title)) and sheet.rows:
            with self.faults.noted(), reading(sheet.place):
                table = read_table(sheet, TABLES[title])
                if title == "platforms":
                    require_range("the number of platforms", len(table.rows), 0, limits.PLATFORMS)
                return tuple(table.build(make))
        return ()

    def routes(self, lines: Sequence[Approach], platforms: Sequence[Platform]) -> tuple[Route, ...]:
        line, platform = _finder("line", (line.id for line in lines)), _finder("platform", (p.id for p in platforms))
        return self.rows(
            "routes", lambda row: replace(Route(**row), line=line(row["line"]), platform=platform(row["platform"]))
        )

    def with_holds(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        route, holds = _finder("route", (route.id for route in routes)), defaultdict(list)
        for name, hold in self.rows("holds", lambda r: (route(r["route"]), Hold(r["resource"], r["from"], r["to"]))):
            holds[name].append(hold)
        return tuple(replace(route, holds=tuple(holds[route.id])) for route in routes)

    def closures(self, platforms: Sequence[Platform], routes: Sequence[Route]) -> tuple[Hold, ...]:
        names = [platform.id for platform in platforms]
        for route in routes:
            names += [*route.switches, *(hold.resource for hold in route.holds)]
        resource = _finder("platform or switch", () if self.faults.messages else names)
        return self.rows("closures", lambda row: closure_of(row | {"resource": resource(row["resource"])}))

    def settings(self) -> Values:
        with self.faults.noted():
            return read_settings(self.sheets["settings"], _SETTINGS) if "settings" in self.sheets else {}
        return {}


def _finder(what: str, names: Iterable[str]) -> Callable[[str], str]:
    """Gives a name as it is defined, and refuses an unknown one. Where none is defined, any passes."""
    known = dict.fromkeys(names)
    spelt = Spellings(known)

    def find(name: str) -> str:
        if known:
            require_known(what, spelt(name), known)
        return spelt(name)

    return find


def layout_grids(station: Station) -> dict[str, Grid]:
    """Every table, the empty ones too: they show what can be filled in, and they replace stale files."""
    records: dict[str, list[dict[str, Any]]] = {
        "lines": [asdict(line) for line in station.lines],
        "platforms": [stated(platform) for platform in station.platforms],
        "routes": [stated(route) | {"holds": None} for route in station.routes],
        "holds": [
            {"route": route.id, "resource": hold.resource, "from": hold.start, "to": hold.end}
            for route in station.routes
            for hold in route.holds
        ],
        "preferences": [
            {"direction": name, "platforms": tuple(ranked)} for name, ranked in station.preferences.items()
        ],
        "closures": [
            {"resource": c.resource, "from": timedelta(seconds=c.start), "to": timedelta(seconds=c.end)}
            for c in station.closures
        ],
        "shapes": [shape_record(shape) for shape in station.geometry.shapes] if station.geometry else [],
    }
    grids = {}
    for title, columns in TABLES.items():
        cells = [{key: cell_of(value) for key, value in record.items()} for record in records[title]]
        grids[title] = grid_of([column.name for column in columns], cells)
    settings = [
        ("name", cell_of(station.name)),
        *((rule, value) for rule, value in asdict(station.rules).items() if value is not None),
    ]
    settings += [("guessed", cell_of(True))] if station.guessed else []
    settings += [("credit", cell_of(station.geometry.credit))] if station.geometry and station.geometry.credit else []
    return grids | {"settings": [("setting", "value"), *settings]}
