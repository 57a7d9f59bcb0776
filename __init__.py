"""Plan trains through busy stations and over lines."""

from .api import (
    Benchmark,
    change,
    check,
    figure,
    generate,
    import_cif,
    import_gtfs,
    import_gtfs_line,
    import_layout,
    import_line,
    import_osm,
    import_sections,
    pareto,
    read,
    solve,
    stress,
    table,
    write,
)
from .bench.public import benchmark
from .model.errors import InputError, NoPlanError
from .model.network.displib import Network, NetworkPlan
from .model.network.line import Line
from .model.network.line_plan import LinePlan
from .model.network.report import ScenarioReport
from .model.plan import Front, Plan
from .model.report import Report
from .model.result import Progress, Result
from .model.station.day import Station
from .model.station.drills import StationStress
from .model.station.plan import StationPlan

__all__ = [
    "Benchmark",
    "Front",
    "InputError",
    "Line",
    "LinePlan",
    "Network",
    "NetworkPlan",
    "NoPlanError",
    "Plan",
    "Progress",
    "Report",
    "Result",
    "ScenarioReport",
    "Station",
    "StationPlan",
    "StationStress",
    "benchmark",
    "change",
    "check",
    "figure",
    "generate",
    "import_cif",
    "import_gtfs",
    "import_gtfs_line",
    "import_layout",
    "import_line",
    "import_osm",
    "import_sections",
    "pareto",
    "read",
    "solve",
    "stress",
    "table",
    "write",
]
