"""The chosen plan against another."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ...views import comparison
from ...views.plan import Focus
from ...views.words import count
from ..choices import Choice, choice_of
from ..desk import Desk
from ..page.chart import chart
from ..page.draw import draw, kept, keys, words
from .stress import drills
from .window import bring_into_sight, select, time_window, train_selection

#: In pixels, what each chart's clock gets on a small screen.
WIDTH = 430


def compare_tab(desk: Desk, chosen: Choice) -> None:
    others = _others(desk, chosen)
    if not others:
        st.write("There is one plan so far. Solve again, find trade-offs, make an edit or open a saved plan.")
        return
    left, right = st.columns(2, gap="large")
    with left:
        keeping = kept(desk.scenario.id, desk.scenario.position, "other")
        other = others[st.selectbox("Compare this plan (A) with (B)", others, **keeping)]()
        for note in chosen.step.notes:
            words(note, "note")
    assert other is not None
    with right:
        draw([comparison.score_table(chosen.view, other.view)], "compared")
    trains = comparison.differing_trains(chosen.view, other.view)
    if st.session_state.get("pair") != (chosen.view, other.view):
        st.session_state.pair = chosen.view, other.view
        bring_into_sight(desk, chosen.view, trains)
    with left, st.container(horizontal=True, vertical_alignment="center"):
        window = time_window(desk, chosen.view, other.view)
    focus = Focus(window, set(trains), beside=True, width=WIDTH, switches=False, selected=desk.train)
    blocks = [choice.view.chart(focus) for choice in (chosen, other)]
    with left:
        words(
            f"They differ in {count(len(trains), 'train')}, listed below. The others are faded." * bool(trains), "note"
        )
    keys(blocks[0]._replace(keys=list(dict.fromkeys(key for block in blocks for key in block.keys))))
    for column, letter, choice, block in zip(st.columns(2), "AB", (chosen, other), blocks, strict=True):
        with column:
            words(f"{letter}: {choice.name}", "caption")
            event = "picked" if block.handles else "clicked"
            chart(block, f"side-{letter}", **{event: partial(select, desk, choice.view)})
    draw(comparison.difference_blocks(chosen.view, other.view), "differences", train_selection(desk, chosen.view))
    drills({"A": chosen, "B": other})


def _others(desk: Desk, chosen: Choice) -> dict[str, Callable[[], Choice | None]]:
    """The scenario's own past and its other plans, and then the other scenarios, the latest first."""
    scenario, own = desk.scenario, []
    earlier = {"Before the last edit": scenario.position - 1, "Before all edits": 0}
    for name, position in list(earlier.items())[: scenario.position]:
        own += [Choice(name, scenario.steps[position], 1)] * bool(scenario.steps[position].results)
    numbers = range(1, len(chosen.step.plans) + 1)
    own += [choice for n in numbers if n != chosen.number and (choice := choice_of(scenario, n))]
    rest = [
        found
        for entry in reversed(desk.entries())
        if entry.id != scenario.id and (found := desk.load(entry)).step.results
    ]
    return {choice.name: partial(Choice, *choice) for choice in own} | {s.name: partial(choice_of, s) for s in rest}
