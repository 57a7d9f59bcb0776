"""The planning page: the timetable and its settings at the side, the open scenario on top, and views of it below."""

from collections.abc import Callable

import streamlit as st

from ..model.errors import InputError
from ..model.network.displib import Network
from ..views.station.plan import StationView
from . import tasks
from .choices import Choice
from .desk import Desk
from .editing import Editor
from .header import header
from .opening.uploads import reading_page, source_panel
from .page.bound import bound
from .page.draw import words
from .page.wording import without_flags
from .searches import PAGE, search_panel
from .settings import Settings
from .tabs.compare import compare_tab
from .tabs.front import front_tab
from .tabs.plan import diagram_tab, lists_tab, platforms_tab
from .tabs.proof import proof_tab
from .tabs.scenarios import scenarios_tab
from .tabs.stress import stress_tab
from .tabs.timetable import timetable_tab
from .tabs.track import track_tab
from .tabs.what_if import what_if_tab

Tabs = dict[str, Callable[[], None]]


def planning_page(desk: Desk) -> None:
    tasks.collect(desk, PAGE)
    with st.sidebar:
        source_panel(desk)
        settings = search_panel(desk)
    if desk.upload and desk.upload.asking:
        reading_page(desk, desk.upload)
    else:
        _body(desk, settings)


@st.fragment
def _body(desk: Desk, settings: Settings) -> None:
    try:
        chosen = desk.chosen
        if chosen and desk.train not in chosen.view.periods:
            desk.train = None
        if chosen:
            _think_ahead(chosen)
        header(desk, chosen)
        _show(desk, _tabs(desk, chosen, settings))
    except InputError as error:
        words(without_flags(str(error)), "error")
    tasks.status(desk, PAGE)
    if st.query_params.to_dict() != desk.place:
        st.query_params.from_dict(desk.place)


def _think_ahead(chosen: Choice) -> None:
    """Check the plan before anything is sent. The browser goes through the whole page anew after each pause."""
    chosen.view.facts()


def _tabs(desk: Desk, chosen: Choice | None, settings: Settings) -> Tabs:
    always = {"Timetable": lambda: timetable_tab(desk, settings), "Scenarios": lambda: scenarios_tab(desk)}
    if chosen is None:
        return always
    tabs: Tabs = {"Plan": lambda: diagram_tab(desk, chosen)}
    if isinstance(chosen.view, StationView):
        editor = Editor(desk, chosen)
        tabs["Plan"] = lambda: platforms_tab(editor, settings)
        tabs |= {"Lists": lambda: lists_tab(editor, settings), "Track": lambda: track_tab(desk, editor.view)}
    if len(chosen.step.plans) > 1 or chosen.step.front:
        tabs["Front" if chosen.step.front else "Alternatives"] = lambda: front_tab(desk, chosen)
    if not isinstance(desk.problem, Network):
        tabs["What if"] = lambda: what_if_tab(desk, chosen, settings)
    return (
        tabs
        | {
            "Compare": lambda: compare_tab(desk, chosen),
            "Stress": lambda: stress_tab(chosen),
            "Proof": lambda: proof_tab(desk, chosen, settings),
        }
        | always
    )


def _show(desk: Desk, tabs: Tabs) -> None:
    current = desk.tab if desk.tab in tabs else next(iter(tabs))
    first, switching = bound("tab", current, lambda name: setattr(desk, "tab", name), list(tabs))
    places = st.tabs(list(tabs), default=first, **switching)
    for place, fill in zip(places, tabs.values(), strict=True):
        if place.open:
            with place:
                fill()
