"""Watching a job from the page: live progress, Stop, and taking delivery of its result."""

import threading
import time

import streamlit as st

from ..model.errors import listing
from .desk import Desk
from .page.draw import words
from .page.wording import without_flags

SECONDS_BETWEEN_LOOKS = 0.4


def collect(desk: Desk, page: str) -> None:
    """Deliver the page's job if it has ended. Call this before drawing anything that its result changes."""
    if (task := desk.tasks.get(page)) and not task.job.running and desk.tasks.pop(page, None):
        with desk.attempt(), desk.working_on(task.timetable):
            desk.message = task.job.error
            if task.job.result is not None:
                task.deliver(task.job.result)


def wind_up(desk: Desk) -> None:
    """The tab has gone. Its searches stop, and their best plans still reach the workspace."""

    def deliver() -> None:
        for page, task in stopped.items():
            while task.job.running:
                time.sleep(SECONDS_BETWEEN_LOOKS)
            collect(desk, page)

    stopped = dict(desk.tasks)
    for task in stopped.values():
        task.job.stop()
    threading.Thread(target=deliver, daemon=True).start()


def status(desk: Desk, page: str) -> None:
    """The last message and the job under way. They float at the foot of the window, so that no chart jumps."""
    with st.container(key="status", gap="xsmall"):
        if desk.message:
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                words(without_flags(desk.message), "error")
                st.button("Dismiss", on_click=lambda: setattr(desk, "message", None), type="tertiary")
        if desk.deleted:
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                words(f"Deleted {listing(scenario.name for scenario in desk.deleted)}.")
                if st.button("Restore"):
                    desk.restore()
                    st.rerun()
                st.button("Close", on_click=lambda: setattr(desk, "deleted", ()), type="tertiary")
        if ready := desk.ready:
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                words(f"{ready[0].name} of {ready[0].timetable} is ready.")
                if st.button("Open it"):
                    desk.show(*ready)
                    st.rerun()
                st.button("Not now", on_click=lambda: setattr(desk, "ready", None), type="tertiary")
        if page in desk.tasks:
            _watch(desk, page)


@st.fragment(run_every=SECONDS_BETWEEN_LOOKS)
def _watch(desk: Desk, page: str) -> None:
    task = desk.tasks.get(page)
    if task is None or not task.job.running:
        st.rerun()
    job = task.job
    done, news = (0.0, "starting") if job.progress is None else task.describe(*job.progress)
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="progress"):
        with st.container(gap="xsmall"):
            words(f"{task.title}{', stopping' * job.stopping}: {news}")
            st.progress(min(1.0, done))
        if job.stopping:
            st.button("Abandon", on_click=job.abandon, help="End at once, and keep nothing.")
        else:
            st.button("Stop", on_click=job.stop, help="End now, and keep the best so far.")
