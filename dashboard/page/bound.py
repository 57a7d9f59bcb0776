"""Widgets that show a value which the desk keeps, and report when the user changes it.

With each request, a browser sends the values of all its widgets, and it may be a run behind. If the server wrote a new
value into a widget, the old one could come back and pass for the user's choice. So the widget is replaced instead.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import streamlit as st

Change = Callable[[Any], None]


class _Edition(NamedTuple):
    number: int
    shape: object
    first: Any


def bound(name: str, value: object, change: Change, shape: object = None) -> tuple[Any, dict[str, Any]]:
    """The widget's default, and its other arguments. `shape` is whatever else makes it another widget to Streamlit."""
    state = st.session_state
    edition = state.get(f"{name} edition", _Edition(0, shape, value))
    key = f"{name} {edition.number}"
    if key not in state or state[key] != value or edition.shape != shape:
        edition = state[f"{name} edition"] = _Edition(edition.number + 1, shape, value)
        key = f"{name} {edition.number}"

    def changed() -> None:
        if state[f"{name} edition"].number == edition.number:  # Streamlit also calls back for a widget that has gone
            change(state[key])

    return edition.first, {"key": key, "on_change": changed}


def choice(label: str, options: Iterable[Any], value: object, change: Change, **looks: Any) -> None:
    options = list(options)
    st.selectbox(label, options, options.index(value), **bound(label, value, change)[1], **looks)


def optional_choice(label: str, options: Iterable[str], value: str | None, change: Change, **looks: Any) -> None:
    """It can be cleared, and then shows its label."""
    _, arguments = bound(label, value, change)
    if arguments["key"] not in st.session_state:  # only a list without a default can be cleared
        st.session_state[arguments["key"]] = value
    st.selectbox(label, options, None, placeholder=label, label_visibility="collapsed", **arguments, **looks)
