"""The report on a timetable, a plan or a front, as one HTML file."""

from collections.abc import Sequence

from ..model.kinds import Problem
from ..model.plan import Front, Plan
from . import front as fronts
from .blocks import Block, Blocks, Chart, Heading, Note
from .choice import benefit_table, recommendation, reference_points
from .kinds import View, views_of
from .page import page
from .plan import Focus
from .timetable import timetable_blocks
from .words import disturbances, outline, provenance

#: A report is drawn once and then zoomed into, so it can afford more detail than the dashboard.
MOST_BARS = 3500
PUBLISHED = "As published"


def report(
    problem: Problem,
    result: Plan | Front[Plan] | None = None,
    number: int | None = None,
    *,
    published: Plan | None = None,
    edits: Sequence[str] = (),
) -> str:
    """Of a front, one plan is drawn in full: that of this number, or else the best compromise.

    `published` is the plan that the timetable's own platforms make, and `edits` say what was done to the result.
    """
    references = {PUBLISHED: views_of(problem, published)[0]} if published else {}
    blocks: list[Block] = [Note(f"{outline(problem)}."), *([Note(f"As edited: {'; '.join(edits)}.")] if edits else [])]
    if isinstance(result, Front):
        blocks += _front(problem, result, number or result.knee, references)
    elif result is not None:
        blocks += _plan("The plan", views_of(problem, result)[0])
    for view in references.values():
        if result is None or not view.report.valid:
            blocks += _plan("The timetable's own platforms", view, lists=result is None)
    return page(problem.name, [*blocks, Heading("The timetable"), *timetable_blocks(problem)])


def _front(problem: Problem, front: Front[Plan], number: int, references: dict[str, View]) -> Blocks:
    views = views_of(problem, *front.plans)
    yield Heading("The front")
    if len(front.axes) > 1:
        figure = fronts.scatter(problem, front, front.axes[0], front.axes[1], number, reference_points(references))
        yield Chart("Trade-offs", figure, "Lower is better.")
    if len(fronts.traded(front)) > 2:
        yield Chart("All objectives", fronts.parallel_coordinates(problem, front, number))
    yield Note(recommendation(problem, front, references))
    yield benefit_table(front, views, references)
    yield from _plan(f"Plan {number}", views[number - 1], in_front=True)


def _plan(title: str, view: View, in_front: bool = False, lists: bool = True) -> Blocks:
    yield from (Heading(title), view.facts())
    if made := provenance(view.problem, view.plan, in_front):
        yield Note(made)
    if happened := disturbances(view.plan.disruption, view.places):
        yield Note(f"Disturbances: {'; '.join(happened)}.")
    yield from view.faults()
    chart = view.chart(Focus(most_bars=MOST_BARS))
    yield chart._replace(note=f"{chart.note} Drag to zoom in, and double-click to zoom out.".strip())
    if lists:
        yield from filter(None, [view.track(view.report.conflicts)])
        yield from view.details()
        yield view.trains()
