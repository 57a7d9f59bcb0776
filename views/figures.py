"""The one chart that says most of a problem or a result, for a notebook."""

from collections.abc import Sequence

import plotly.graph_objects as go

from ..model.errors import InputError
from ..model.kinds import Problem
from ..model.plan import Front, Plan
from ..model.station.day import Station
from .blocks import Blocks, Chart
from .front import parallel_coordinates, scatter
from .kinds import views_of
from .plan import Focus
from .report import MOST_BARS
from .station.track import track_sketch
from .stress import Outcome, stress_blocks
from .timetable import timetable_blocks


def of_problem(problem: Problem) -> go.Figure:
    return track_sketch(problem).figure() if isinstance(problem, Station) else _first(timetable_blocks(problem))


def of_plan(problem: Problem, plan: Plan) -> go.Figure:
    (view,) = views_of(problem, plan)
    if not view.is_for_its_problem():
        raise InputError(f"the plan is for other trains than those of {problem.name}")
    return view.chart(Focus(most_bars=MOST_BARS)).figure


def of_front(problem: Problem, front: Front[Plan]) -> go.Figure:
    if len(front.axes) == 2:
        return scatter(problem, front, front.axes[0], front.axes[1], front.knee)
    return parallel_coordinates(problem, front, front.knee)


def of_drills(problem: Problem, drills: Sequence[Outcome]) -> go.Figure:
    return _first(stress_blocks(problem, {f"Plan {number}": drill for number, drill in enumerate(drills, start=1)}))


def _first(blocks: Blocks) -> go.Figure:
    for block in blocks:
        if isinstance(block, Chart):
            return block.figure
    raise InputError("a DISPLIB problem has no timetable to draw; give a plan too")
