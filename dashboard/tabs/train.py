"""The row of one train at a station, to be edited, and the form for a new one."""

import streamlit as st

from ...model.clock import clock, parse_clock
from ...model.edits import is_pinned
from ...model.errors import InputError, listing
from ...model.station.day import Movement, Train
from ..editing import Editor
from ..page.draw import words

MOST_LISTED = 12


def train_form(editor: Editor, name: str) -> None:
    view, train = editor.view, editor.view.problem.train_by_id[name]
    openings, stay = view.openings(name), view.timeline.stays.get(name)
    free = [platform for platform, opening in openings.items() if opening.free]
    words(name, "caption")
    words(f"{view.summary(name)} Free for it: {listing(free, MOST_LISTED) or 'no platform'}.", "note")
    if not openings:
        return
    platforms = {f"{platform}: {opening.words}": platform for platform, opening in openings.items()}
    present = next(
        (label for label, p in platforms.items() if p == (stay.platform if stay else next(iter(free), ""))), None
    )
    # The fields are set anew on each run. Within a form, there is none while the user types.
    keys = [f"time {index}" for index in range(len(train.movements))]
    st.session_state.update(dict(zip(keys, map(clock, view.times(name)), strict=True)))
    st.session_state["platform"] = present or next(iter(platforms))

    def apply() -> None:
        with editor.desk.attempt():
            times = [parse_clock(st.session_state[key]) for key in keys]
            editor.move(name, platforms[st.session_state["platform"]], times)

    with st.form("train row", border=False):
        with st.container(horizontal=True, gap="xsmall"):
            st.selectbox("Platform", platforms, key="platform")
            for key, movement in zip(keys, train.movements, strict=True):
                st.text_input("Arrives" if movement.kind == "arrival" else "Leaves", key=key, width=76)
        with st.container(horizontal=True, gap="xsmall"):
            st.form_submit_button("Apply" if stay else "Run it", on_click=apply)
            pin = "Unpin" if is_pinned(train) else "Pin"
            st.form_submit_button(pin, on_click=editor.toggle_pin, args=(name,), disabled=not stay)
            st.form_submit_button("Cancel train", on_click=editor.cancel, args=(name,), disabled=not stay)


def new_train_form(editor: Editor) -> None:
    station, (first, _) = editor.view.problem, editor.desk.window or editor.view.span
    categories = sorted({category for route in station.routes for category in route.categories or ()})

    def train() -> Train:
        answers = {
            str(key).removeprefix("new "): value
            for key, value in st.session_state.items()
            if str(key).startswith("new ")
        }
        movements = (
            Movement("arrival", answers["from"], parse_clock(answers["arrives"])),
            Movement("departure", answers["to"], parse_clock(answers["leaves"])),
        )
        return Train(named(answers["name"]), movements, length=answers["length"], category=answers.get("category"))

    usual = station.trains[0].movements if station.trains else ()
    lines = list(station.line_by_id)
    with st.popover("Add a train"), st.form("new train", border=False):
        st.text_input("Name", "Extra", key="new name")
        for end, (line, time), after in ((0, ("From", "Arrives"), 600), (-1, ("To", "Leaves"), 1200)):
            with st.container(horizontal=True):
                st.selectbox(line, lines, lines.index(usual[end].line) if usual else 0, key=f"new {line.lower()}")
                st.text_input(time, clock(first + after), key=f"new {time.lower()}")
        with st.container(horizontal=True):
            st.number_input("Length (m)", 0, step=50, key="new length")
            if categories:
                st.selectbox("Category", categories, key="new category")
        st.form_submit_button("Add", type="primary", on_click=editor.add, args=(train,))


def named(name: str) -> str:
    if not name.strip():
        raise InputError("the train needs a name")
    return name.strip()
