"""The scenarios of the workspace in one table, and the name and history of the open one."""

import streamlit as st

from ...views.blocks import Table
from ...views.comparison import scenario_table
from ..choices import choice_of
from ..desk import Desk
from ..page.bound import bound
from ..page.draw import Selection, draw, kept, words

MOST_AT_FIRST = 8


def scenarios_tab(desk: Desk) -> None:
    scenario, entries = desk.scenario, desk.entries()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name, renaming = bound("name", scenario.name, desk.rename)
        st.text_input("Name of this scenario", name, **renaming)
        doomed = {"Delete it": [e for e in entries if e.id == scenario.id], "Delete all of this timetable": entries}
        for label, chosen in doomed.items():
            if st.button(label, disabled=not chosen):
                desk.delete(chosen)
                st.rerun()
    _comparison(desk)
    _history(desk)
    words(f"Every scenario is saved as it changes, in {desk.workspace.path}", "note")


def _history(desk: Desk) -> None:
    scenario = desk.scenario
    if len(scenario.steps) > 1:
        rows = [(str(k), step.words, "undone" * (k > scenario.position)) for k, step in enumerate(scenario.steps)]
        table = Table("Edits", ("Step", "What was done", " "), rows, "Click one to go back or forward to it.")
        table = table.without_empty_columns()
        going = Selection("Step", str(scenario.position), lambda step: desk.undo(scenario.position - int(step)))
        draw([table], "history", going)


def _comparison(desk: Desk) -> None:
    timetable = desk.scenario.timetable
    entries = {e.name if e.timetable == timetable else f"{e.timetable}: {e.name}": e for e in desk.workspace.entries()}
    usual = [entry.name for entry in desk.entries()[-MOST_AT_FIRST:] if desk.load(entry).step.results]
    label, key = "Scenarios to compare", kept(timetable, *usual, "columns")
    names = st.multiselect(label, entries, usual, placeholder=label, label_visibility="collapsed", **key)
    scenarios = {name: desk.load(entries[name]) for name in names}
    with st.spinner("Checking the plans"):
        choices = {name: choice for name, scenario in scenarios.items() if (choice := choice_of(scenario))}
        views = {name + choice.name.removeprefix(scenarios[name].name): choice.view for name, choice in choices.items()}
        edits = dict(zip(views, (scenarios[name].position for name in choices), strict=True))
        if views:
            draw([scenario_table(views, edits)], "scenarios")
