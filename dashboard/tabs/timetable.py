"""The problem before any plan."""

from functools import lru_cache

import streamlit as st

from ...formats.workspace.scenario import Document, Step
from ...model.station.day import Station
from ...views.blocks import Block
from ...views.timetable import timetable_blocks
from ...views.words import count, outline
from ..desk import TIMETABLE, Desk
from ..page.draw import draw, words
from ..page.wording import without_flags
from ..searches import COMPILING
from ..settings import Settings


def timetable_tab(desk: Desk, settings: Settings) -> None:
    above, charts, below = st.container(), st.container(), st.container()
    with above if desk.problem.trains else below:
        if desk.scenario.kind != TIMETABLE:  # or else the heading says it
            words(f"{outline(desk.problem)}.")
        if remarks := desk.scenario.remarks:
            with st.expander(f"{count(len(remarks), 'remark')} on reading it", expanded=True):
                words("\n".join(f"• {without_flags(remark)}" for remark in remarks))
    with charts:
        with st.spinner(COMPILING):
            blocks = _blocks(desk.scenario.step.timetable, **settings.overrides(desk.problem))
        draw(blocks, "timetable")


@lru_cache(maxsize=4)
def _blocks(timetable: Document, **rules: int) -> list[Block]:
    problem = Step("", timetable).problem
    return list(timetable_blocks(problem.with_rules(rules) if isinstance(problem, Station) else problem))
