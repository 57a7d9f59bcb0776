"""Above every view: which scenario is open, what was changed in it, and how good its plan is."""

from functools import partial

import streamlit as st

from ..views.words import count, disturbances, outline, provenance
from .choices import Choice
from .desk import Desk
from .downloads import download_menu
from .page.bound import choice
from .page.draw import draw, words


def header(desk: Desk, chosen: Choice | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="heading"):
        words(desk.problem.name, "title")
        _scenario_list(desk)
        if chosen and (size := len(chosen.step.plans)) > 1:
            choose = partial(setattr, desk, "number")
            looks = {"format_func": "Plan {}".format, "label_visibility": "collapsed", "width": 110}
            choice("Plan", range(1, size + 1), chosen.number, choose, **looks)
        _history_buttons(desk)
        download_menu(desk, chosen)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="scores"):
        if chosen:
            with st.container(width="content"):
                draw([chosen.view.facts()], "scores")
        words(_summary(desk, chosen), "summary")


def _scenario_list(desk: Desk) -> None:
    entries = {entry.name: entry for entry in desk.entries()}
    names = list(dict.fromkeys([*entries, desk.scenario.name]))

    def switch(name: str) -> None:
        with desk.attempt():
            desk.show(desk.load(entries[name]))

    choice("Scenario", names, desk.scenario.name, switch, label_visibility="collapsed", width=210)


def _history_buttons(desk: Desk) -> None:
    position, last = desk.scenario.position, len(desk.scenario.steps) - 1
    st.button("Undo", on_click=desk.undo, disabled=position == 0, shortcut="Mod+Z")
    st.button("Redo", on_click=desk.undo, args=(-1,), disabled=position == last, shortcut="Mod+Shift+Z")


def _summary(desk: Desk, chosen: Choice | None) -> str:
    """The latest edit comes first, since a long list is cut short."""
    if chosen is None:
        return f"{outline(desk.problem)}." + " Press Solve for a plan." * bool(desk.problem.trains)
    if edits := desk.scenario.edits:
        return f"{count(len(edits), 'edit')}{', the last first' * (len(edits) > 1)}: {'; '.join(reversed(edits))}."
    plan = chosen.view.plan
    happened = "; ".join(disturbances(plan.disruption, chosen.view.places))
    made = provenance(desk.problem, plan, in_front=bool(chosen.step.front))
    return " ".join(filter(None, [happened and f"Disturbances: {happened}.", made])) or f"{outline(desk.problem)}."
