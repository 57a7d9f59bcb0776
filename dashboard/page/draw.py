"""Blocks on the page. Streamlit reads most text as Markdown, so a user's own words only ever go through here."""

from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from ...views.blocks import Block, Chart, Facts, Heading, Note, Table
from ...views.page import block_html, keys_html
from .chart import chart
from .wording import without_flags

ROW_HEIGHT = 30
#: The half row shows that a table goes on.
MOST_ROWS_IN_SIGHT = 10.5
ROWS_MEASURED = 8
#: In pixels.
LETTER, WIDEST_COLUMN = 6, 460


class Selection(NamedTuple):
    """In any table with this column, the row that has this value is selected, and a click changes it."""

    column: str
    value: str | None
    change: Callable[[str], None]


def words(text: str, style: str = "plain") -> None:
    """Text exactly as typed, in one of the styles of main.css."""
    role = {"error": 'role="alert"', "title": 'role="heading" aria-level="1"', "summary": f'title="{escape(text)}"'}
    st.html(f'<div class="railfront-{style}" {role.get(style, "")}>{escape(text)}</div>')


def draw(blocks: Iterable[Block], key: str, selection: Selection | None = None) -> None:
    for index, block in enumerate(blocks):
        match block:
            case Heading(text):
                words(text, "title")
            case Note(text, warning):
                words(without_flags(text), "error" if warning else "plain")
            case Facts():
                st.html(block_html(block))
            case Chart(title, _, note):
                _caption(title, note)
                keys(block)
                chart(block, f"{key}-{index}")
            case Table(title, _, rows, note):
                _caption(f"{title} ({len(rows):,})" if title and len(rows) > MOST_ROWS_IN_SIGHT else title, note)
                _table(block, f"{key}-{index}-{title}", selection)


def keys(block: Chart) -> None:
    if block.keys:
        st.html(keys_html(block.keys))


def _table(table: Table, key: str, selection: Selection | None) -> None:
    height = round(ROW_HEIGHT * min(len(table.rows), MOST_ROWS_IN_SIGHT if table.title else 20.5)) + 36
    frame = pd.DataFrame(table.rows, columns=list(table.headers))
    frame = frame.astype({name: str for name, kind in frame.dtypes.items() if kind.kind == "O"})
    columns = {name: st.column_config.Column(width=_width(frame[name]), alignment="left") for name in frame}
    options: dict[str, Any] = {"column_config": columns}
    if selection and selection.column in table.headers:
        options |= _selecting(frame[selection.column].astype(str).tolist(), key, selection)
    st.dataframe(frame, hide_index=True, row_height=ROW_HEIGHT, height=height, **options)


def _width(column: pd.Series) -> int | None:
    """Streamlit fits a column to the usual length in its first rows, and would cut any longer cell."""
    letters = column.astype(str).str.len()
    first = letters[:ROWS_MEASURED]
    fitted = max([len(str(column.name)), *first[first <= 2 * first.mean()]])
    if letters.empty or letters.max() <= fitted + 2:
        return None
    return min(WIDEST_COLUMN, round(LETTER * letters.max()) + 20)


def _selecting(values: list[str], key: str, selection: Selection) -> dict[str, Any]:
    def clicked() -> None:
        state = st.session_state[key]["selection"]
        for row in [*(row for row, _ in state["cells"]), *state["rows"]][:1]:
            selection.change(values[row])

    rows = [values.index(selection.value)] if selection.value in values else []
    st.session_state[key] = {"selection": {"rows": rows, "columns": [], "cells": []}}
    return {"key": key, "on_select": clicked, "selection_mode": ["single-row", "single-cell"]}


def _caption(title: str, note: str) -> None:
    if title or note:
        heading = f'<span class="railfront-caption" role="heading" aria-level="2">{escape(title)}</span>'
        st.html(f'{heading if title else ""}<span class="railfront-note">{escape(without_flags(note))}</span>')


def kept(*key: object) -> dict[str, Any]:
    """Arguments for a widget that keeps its value while it is out of sight."""
    return {"key": ":".join(map(str, key)), "persist_state": "session"}
