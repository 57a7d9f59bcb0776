"""The keywords of the public functions, for their typed overloads. A test holds them to the real signatures."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, SupportsFloat, TypedDict

from ..model.network.line_plan import Measure
from ..model.plan import Plan
from ..model.result import Progress, Result
from .arguments import Duration, Names, Number, Seconds, Time, Whole

#: An objective's name, or a function of a plan.
Axis = str | Callable[[Any], SupportsFloat]


class SearchOptions(TypedDict, total=False):
    engine: object
    seconds: Seconds | None
    iterations: Whole | None
    seed: Whole
    workers: Whole | None
    population: Whole | None
    max_delay: Duration | None
    technical_slack: Duration | None
    buffer: Duration | None
    min_dwell: Duration | None
    start: Plan | Result[Plan] | None
    measure: Measure | None
    weights: Sequence[Number]
    progress: Callable[[Progress], None] | None
    stop: Callable[[], bool] | None


class SolveOptions(SearchOptions, total=False):
    tenure: Whole | None
    window: Whole | None
    horizon: Time | None
    disturbance: tuple[str, Duration, Time] | None
    plans: Whole
    now: Time | None
    late: Sequence[tuple[str, Duration, Time]]
    cancel: Names
    close: Sequence[tuple[str, Time, Time]]
    fresh: bool
    change_cost: Seconds
    polish: Seconds | None
    blend: Mapping[str, Number] | None


class ParetoOptions(SearchOptions, total=False):
    axes: Sequence[Axis] | None
    allow: Mapping[str, Seconds] | None


class StressOptions(TypedDict, total=False):
    scenarios: Whole | None
    seed: Whole
    share: Number | None
    mean_delay: Seconds | None
    distribution: str | None
    punctual: Duration | None
    stretch: Number | None
    min_dwell: Duration | None
