"""The track at full width, at a chosen time."""

from datetime import timedelta

import streamlit as st

from ...model.clock import clock
from ...views.station.plan import StationView
from ..desk import Desk
from ..page.draw import draw, kept
from .window import clock_format, find_train, moment, seconds

#: In pixels, and as a share of the window's height.
HEIGHT, SHARE = 480, 0.66


def track_tab(desk: Desk, view: StationView) -> None:
    first, last = view.span
    own = [conflict.start for conflict in view.report.conflicts if desk.train in (None, *conflict.trains)]
    usual = next(
        iter(own), view.times(desk.train)[0] if desk.train else sum(desk.window or view.window_at()) // 120 * 60
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        find_train(desk, view)
        ends = moment(first), moment(last), moment(min(max(usual, first), last))
        key = kept(desk.scenario.timetable, desk.train, "moment")
        step, shown = timedelta(minutes=1), clock_format(first, last)
        time = seconds(st.slider("Time", *ends, step=step, format=shown, label_visibility="collapsed", **key))
    conflicts = [conflict for conflict in view.report.conflicts if conflict.start < time + 60 and time < conflict.end]
    clashing = {name: list(range(len(view.times(name)))) for conflict in conflicts for name in conflict.trains}
    track = view.track(conflicts, [desk.train] if desk.train else view.present(time) | clashing)
    track.drawing.layout["height"] = HEIGHT
    whole = f"The trains at {clock(time)}, and the routes then in use{' or in conflict' * bool(conflicts)}."
    told = f"The routes of {desk.train}." if desk.train else whole
    draw([track._replace(title="", note=told, share=SHARE)], "whole track")
    if conflicts:
        draw([view.conflicts(conflicts)], "conflicts now")
