"""Beside a station's plan: what is wrong with it and its repair, the track, and the selected train."""

from collections.abc import Sequence

import streamlit as st

from ...model.clock import clock
from ...model.report import Conflict
from ...views.comparison import difference_table
from ...views.page import table_html
from ...views.words import count
from ..choices import Choice
from ..editing import Editor
from ..page.bound import optional_choice
from ..page.chart import chart
from ..page.draw import words
from ..searches import PAGE
from ..settings import Settings
from .train import new_train_form, train_form
from .window import select

MOST_FAULTS = 3
#: Of the window's height.
TRACK_SHARE = 0.28
HOW_TO = (
    "Drag a train to another platform or time. In the chart, the arrow keys select; with Shift they move, and Enter "
    "drops. Delete cancels, P pins, and Ctrl+Enter repairs."
)


def beside(editor: Editor, settings: Settings, *, by_chart: bool, with_track: bool = False) -> None:
    desk, view = editor.desk, editor.view
    with st.container(key="beside"):
        if proposal := editor.proposal:
            _proposal(editor, proposal)
            return
        with st.container():
            for note in editor.chosen.step.notes:
                words(note, "note")
            conflicts = () if view.report.valid else _faults(editor, settings)
        with st.container():
            if desk.train:
                train_form(editor, desk.train)
            else:
                words(HOW_TO if by_chart else "Click a train to edit it.", "note")
                new_train_form(editor)
        if with_track:
            track = view.track(conflicts, [desk.train] if desk.train else [], inset=True)
            chart(track._replace(share=TRACK_SHARE), "track")


def _faults(editor: Editor, settings: Settings) -> Sequence[Conflict]:
    """Gives the conflicts at the time of the one that is chosen, which is at first the selected train's."""
    desk, view, report = editor.desk, editor.view, editor.view.report
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="verdict"):
        words(view.verdict, "error")
        meaning = "Keep the trains that you placed, and change as few others as can be. You see the changes first."
        if st.button("Repair", type="primary", disabled=PAGE in desk.tasks, help=meaning, shortcut="Mod+Enter"):
            editor.repair(settings)
    for sentence in report.violations[:MOST_FAULTS]:
        words(sentence, "note")
    named = {
        f"{clock(c.start)} {' and '.join(c.trains)} on {view.places.get(c.places[0], c.places[0])}": c
        for c in report.conflicts
    }
    own = [name for name, conflict in named.items() if desk.train in conflict.trains]
    chosen = st.session_state.get("conflict") if st.session_state.get("conflict") in own else next(iter(own), None)

    def look(name: str | None) -> None:
        st.session_state.conflict = name
        select(desk, view, named[name].trains[-1] if name else None)
        desk.window = view.window_on([named[name]] if name else [], desk.window)

    if named:
        optional_choice("Go to a conflict", named, chosen, look)
    first, last = (named[chosen].start, named[chosen].end) if chosen else desk.window or view.span
    return [conflict for conflict in report.conflicts if conflict.start < last and first < conflict.end]


def _proposal(editor: Editor, proposal: Choice) -> None:
    changes = difference_table(editor.view, proposal.view, ("Was", "Now"))
    before, after = ({fact.label: fact.value for fact in view.facts().facts} for view in (editor.view, proposal.view))
    effects = [f"{label}: {before[label]} → {now}" for label, now in after.items() if before.get(label, now) != now]
    words(f"The repair changes {count(len(changes.rows), 'train')}", "caption")
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Accept", type="primary", on_click=editor.settle, args=(True,), shortcut="Mod+Enter")
        st.button("Discard", on_click=editor.settle, args=(False,))
    st.html(table_html(changes))
    words("\n".join([*effects, *proposal.step.notes]), "note")
