"""The chosen plan by itself. A station's can be edited, in its Gantt chart or beside its lists."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ...views.comparison import differing_trains
from ...views.kinds import View
from ...views.plan import Focus
from ..choices import Choice
from ..desk import Desk
from ..editing import Editor
from ..page.chart import chart
from ..page.draw import draw, kept, keys, words
from ..settings import Settings
from .beside import beside
from .window import find_train, select, time_window, train_selection

#: More switches than this make a long, slow chart, so they are not shown unasked.
MANY_SWITCHES = 30
#: A chart beside a panel, and the pixels that its clock then gets on a small screen.
COLUMNS, NARROW = (7, 3), 620


def plan_chart(desk: Desk, view: View, key: str, **options: Any) -> None:
    """A chart in which a click selects a train. Unless the chart outlines that one, the others fade."""
    block = view.chart(view.selecting(Focus(desk.window, **options), desk.train))
    pick: Callable[[str], None] = partial(select, desk, view)
    keys(block)
    chart(block, key, **{"picked" if block.handles else "clicked": pick})
    if block.note:
        words(block.note, "note")


def diagram_tab(desk: Desk, chosen: Choice) -> None:
    view = chosen.view
    with st.container(horizontal=True, vertical_alignment="center"):
        find_train(desk, view)
        time_window(desk, view)
    plan_chart(desk, view, "gantt")
    with st.container():
        for note in (*chosen.step.notes, *([f"{desk.train}: {view.describe(desk.train)}"] if desk.train else [])):
            words(note)
    draw([*view.faults(), *view.details()], "details", train_selection(desk, view))


def platforms_tab(editor: Editor, settings: Settings) -> None:
    desk, view, proposal = editor.desk, editor.view, editor.proposal
    with st.container(horizontal=True, vertical_alignment="center", key="tools"):
        find_train(desk, view)
        window = time_window(desk, view)
        with st.popover("Show"):
            few = len(view.problem.resources) - len(view.problem.platforms) <= MANY_SWITCHES
            options: dict[str, Any] = {
                "width": NARROW,
                "switches": st.toggle("Switches", few, **kept(desk.scenario.timetable, "switches")),
                "backups": st.toggle("Backups", help="Show where each train could go.", **kept("backups")),
            }
            with_track = st.toggle("Track", True, **kept("with track"))
    top, (left, right) = st.container(), st.container(key="columns").columns(COLUMNS)
    with left:
        listeners: dict[str, Callable[[Any], None]] = {"picked": partial(select, desk, view)}
        if proposal:
            marked = {*differing_trains(proposal.view, view), *editor.chosen.step.placed}
            block = proposal.view.chart(Focus(window, marked, selected=desk.train, **options))
        else:
            block = view.chart(Focus(window, selected=desk.train, **options))
            commands = {"cancel": editor.cancel, "pin": editor.toggle_pin}
            listeners["dropped"] = lambda drop: editor.drop(*drop)
            listeners["commanded"] = lambda order: commands[order[1]](order[0])
        chart(block, "gantt", **listeners)
    with top:
        keys(block)
    with right:
        beside(editor, settings, by_chart=True, with_track=with_track)


def lists_tab(editor: Editor, settings: Settings) -> None:
    desk, view = editor.desk, editor.view
    left, right = st.container(key="columns").columns(COLUMNS)
    with left:
        draw([view.trains(), *list(view.faults())[1:], *view.details()], "lists", train_selection(desk, view))
    with right:
        beside(editor, settings, by_chart=False)
