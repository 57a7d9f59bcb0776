"""Which train and which hours are looked at. Both stay as they are from view to view, and from plan to plan."""

from collections.abc import Collection
from datetime import datetime, timedelta

import streamlit as st

from ...model.limits import DAY
from ...views.kinds import View
from ...views.plan import STEP, Window
from ..desk import Desk
from ..page.bound import bound, optional_choice
from ..page.draw import Selection

MIDNIGHT = datetime(1970, 1, 1)


def select(desk: Desk, view: View, train: str | None) -> None:
    desk.train = train or None
    bring_into_sight(desk, view, [train] if train else [])


def train_selection(desk: Desk, view: View) -> Selection:
    return Selection("Train", desk.train, lambda train: select(desk, view, train))


def bring_into_sight(desk: Desk, view: View, trains: Collection[str]) -> None:
    desk.window = view.window_with(trains, desk.window)


def find_train(desk: Desk, view: View) -> None:
    optional_choice("Find a train", view.periods, desk.train, lambda train: select(desk, view, train), width=170)


def moment(seconds: int) -> datetime:
    return MIDNIGHT + timedelta(seconds=seconds)


def seconds(time: datetime) -> int:
    return int((time - MIDNIGHT).total_seconds())


def clock_format(first: int, last: int) -> str:
    return "[day] DDD HH:mm" if last > min(first + DAY, 1.5 * DAY) else "HH:mm"


def time_window(desk: Desk, *views: View) -> Window:
    desk.window = window = desk.window or views[0].window_at()
    whole = min(view.span[0] for view in views), max(view.span[1] for view in views)
    first, last = min(whole[0], window[0]), max(whole[1], window[1])

    def slide(ends: tuple[datetime, datetime]) -> None:
        start, end = map(seconds, ends)
        desk.window = start, max(end, start + STEP)

    def shift(direction: int) -> None:
        start, end = window
        step = min(max(direction * max(1, (end - start) * 3 // 4 // STEP) * STEP, first - start), last - end)
        desk.window = start + step, end + step

    ends, sliding = bound("hours", tuple(map(moment, window)), slide, (first, last))
    st.slider(
        "Time window",
        moment(first),
        moment(last),
        ends,
        step=timedelta(seconds=STEP),
        format=clock_format(first, last),
        label_visibility="collapsed",
        **sliding,
    )
    with st.container(horizontal=True, gap="xxsmall", width="content"):
        st.button("Earlier", on_click=shift, args=(-1,), disabled=window[0] <= first)
        st.button("Later", on_click=shift, args=(1,), disabled=window[1] >= last)
        st.button("All", on_click=lambda: setattr(desk, "window", whole), disabled=window == whole)
    return window
