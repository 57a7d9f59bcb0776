"""Choosing from a front: what each plan buys, and why one of them is suggested."""

import math
from collections.abc import Mapping, Sequence

from ..model.kinds import Problem
from ..model.plan import Front, Plan
from .blocks import Table
from .front import remarks
from .kinds import View
from .words import objective


def recommendation(problem: Problem, front: Front[Plan], references: Mapping[str, View]) -> str:
    """The suggested plan, and what going from it to each end of the front would gain and cost."""
    if len(front.plans) == 1:
        return "One plan is best on every axis, so there is nothing to trade."
    aims, ours = {axis: objective(problem, axis) for axis in front.axes}, front.plan(front.knee).objectives
    sentences = [f"Plan {front.knee} is suggested: it gives up least overall, if each objective counts alike."]
    if len(front.plans) == 2:
        sentences = [f"There are only two plans, so neither is a compromise. Plan {front.knee} is shown first."]
    for number in sorted(set(front.extremes.values()) - {front.knee}):
        steps = {aim: front.plan(number).objectives[axis] - ours[axis] for axis, aim in aims.items()}
        gains, costs = (
            " and ".join(f"“{aim.label}” by {aim.word(abs(step))}" for aim, step in steps.items() if sign * step > 0)
            for sign in (-1, 1)
        )
        sentences.append(f"Plan {number} would lower {gains or 'nothing'}, but raise {costs or 'nothing'}.")
    for name, view in references.items():
        leads = [ours[axis] - view.objectives.get(axis, math.inf) for axis in front.axes]
        if view.report.valid and min(leads) >= 0 < max(leads):
            sentences.append(f"{name} beats plan {front.knee} on these axes; a longer search may find a better front.")
    return "\n".join(sentences)


def reference_points(references: Mapping[str, View]) -> dict[str, Mapping[str, float]]:
    """What a front's chart shows of other plans. The name of one that cannot run says so."""
    return {name + ", not valid" * (not view.report.valid): view.scores for name, view in references.items()}


def benefit_table(front: Front[Plan], views: Sequence[View], references: Mapping[str, View]) -> Table:
    """A row for each plan that the front is measured against, and then for each of its own."""
    problem, everyone = views[0].problem, [*views, *references.values()]
    always = *front.axes, "changes"
    names = [name for name in views[0].scores if name in always or len({v.scores.get(name) for v in everyone}) > 1]
    benefits = {fact.label: fact.meaning for fact in views[0].benefits}

    def cells(view: View) -> list[str]:
        values = {fact.label: fact.value for fact in view.benefits}
        return [*(view.score_words(name) for name in names), *(values.get(label, "") for label in benefits)]

    remarked = enumerate(zip(views, remarks(problem, front), strict=True), start=1)
    rows = [(name, "" if view.report.valid else "not valid", *cells(view)) for name, view in references.items()]
    rows += [(str(number), remark, *cells(view)) for number, (view, remark) in remarked]
    headers = ("Plan", "Remark", *(objective(problem, name).label for name in names), *benefits)
    note = " ".join(f"{label}: {meaning[0].lower()}{meaning[1:]}" for label, meaning in benefits.items() if meaning)
    return Table("What each plan buys", headers, rows, note)
