"""Choosing among the plans of one search: a front, or a best plan and its alternatives."""

from collections.abc import Mapping

import streamlit as st

from ...model.plan import Front, Plan
from ...views import front as fronts
from ...views.blocks import Chart
from ...views.choice import benefit_table, recommendation, reference_points
from ...views.comparison import differing_trains
from ...views.kinds import View
from ...views.words import objective
from ..choices import Choice, choice_of, views
from ..desk import SOLVE, TIMETABLE, Desk
from ..page.chart import chart
from ..page.draw import Selection, draw, kept, words
from .plan import plan_chart
from .window import time_window

HINT = "Lower is better. Click a plan, or its row, to choose it. Drag to zoom in."
#: Of the window's height, for the front's chart.
SHARE = 0.35


def front_tab(desk: Desk, chosen: Choice) -> None:
    def choose(number: str | int) -> None:
        if str(number).isdigit():
            desk.number = int(number)

    selection, plans = Selection("Plan", str(chosen.number), choose), views(chosen.step)
    if front := chosen.step.front:
        references = _references(desk)
        left, right = st.columns([3, 2], gap="medium")
        with right:
            words(recommendation(desk.problem, front, references), "advice")
            figure = _figure(desk, chosen, front, references)
            words(HINT, "note")
        with left:
            chart(figure._replace(share=SHARE), "front", clicked=choose)
        with st.spinner("Running the drills"):
            draw([benefit_table(front, plans, references)], "benefits", selection)
    else:
        draw(chosen.view.alternatives(plans), "alternatives", selection)
    with st.container(horizontal=True, vertical_alignment="center"):
        time_window(desk, chosen.view)
    marked = () if front else set(differing_trains(chosen.view, plans[0]))
    plan_chart(desk, chosen.view, "chosen", switches=False, marked=marked)


def _references(desk: Desk) -> dict[str, View]:
    """The published plan and the latest plain solve, where they are for the front's own timetable."""
    found = {}
    for entry in desk.entries():
        choice = choice_of(desk.load(entry)) if entry.kind in (TIMETABLE, SOLVE) else None
        if choice and choice.step.timetable == desk.scenario.step.timetable:
            found[entry.kind] = entry.name, choice.view
    return dict(found.values())


def _figure(desk: Desk, chosen: Choice, front: Front[Plan], references: Mapping[str, View]) -> Chart:
    problem, names, key = desk.problem, fronts.objectives_of(front), desk.scenario.id
    titles = {name: objective(problem, name).label for name in names}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        across, up = (
            st.selectbox(side, names, min(index, len(names) - 1), titles.__getitem__, **kept(key, side))
            for index, side in enumerate(("Across", "Up"))
        )
    many = len(fronts.traded(front)) > 2
    if many and st.toggle("All at once", help="Parallel coordinates: a line for each plan.", **kept(key, "all")):
        return Chart("The front", fronts.parallel_coordinates(problem, front, chosen.number))
    return Chart("The front", fronts.scatter(problem, front, across, up, chosen.number, reference_points(references)))
