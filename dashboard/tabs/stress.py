"""Plans under the stress drills."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import streamlit as st

from ... import api
from ...model.clock import clock
from ...model.network.report import Scenarios
from ...model.station.day import Station
from ...model.station.drills import DISTRIBUTIONS, Disturbances
from ...views.kinds import View
from ...views.stress import Outcome, stress_blocks
from ..choices import Choice
from ..page.draw import draw, kept, words


def stress_tab(chosen: Choice) -> None:
    drills({chosen.name: chosen})


def drills(choices: Mapping[str, Choice]) -> None:
    sound = {name: choice.view for name, choice in choices.items() if choice.view.report.valid}
    if len(sound) < len(choices):
        st.write("A plan that breaks a rule cannot be put through the drills.")
    if sound:
        problem = next(iter(sound.values())).problem
        with st.container(horizontal=True):
            settings = _lateness() if isinstance(problem, Station) else _running_times()
        with st.spinner("Running the drills"):
            outcomes = {name: _outcome(view, **settings) for name, view in sound.items()}
        for name, view in sound.items():
            if now := view.plan.disruption.now:
                words(f"In {name}, nothing is disturbed before {clock(now)}, which makes its figures better.", "note")
        draw(stress_blocks(problem, outcomes), "drills")


@lru_cache(maxsize=16)
def _outcome(view: View, **settings: Any) -> Outcome:
    return api.stress(view.problem, view.plan, **settings)


def _lateness() -> dict[str, Any]:
    usual = Disturbances()
    share = st.number_input("Trains that start late (%)", 0, 100, round(100 * usual.share), 5, **kept("share"))
    mean = st.number_input("Late by, on average (min)", 0, 600, int(usual.mean_delay // 60), **kept("mean"))
    spread = st.selectbox("Spread of that lateness", DISTRIBUTIONS, **kept("distribution"))
    dwell = st.number_input("Least dwell (min)", 0, 600, None, placeholder="the plan's", **kept("drill dwell"))
    return {
        "share": share / 100,
        "min_dwell": None if dwell is None else 60 * dwell,
        "mean_delay": 60 * mean,
        "distribution": spread,
        "scenarios": st.number_input("Days drawn", 1, 20_000, usual.scenarios, 100, **kept("scenarios")),
    }


def _running_times() -> dict[str, Any]:
    usual = Scenarios()
    stretch = st.number_input("Runs are longer by up to (%)", 0, 1000, round(100 * usual.stretch), 5, **kept("stretch"))
    return {
        "stretch": stretch / 100,
        "scenarios": st.number_input("Days drawn", 1, 20_000, usual.count, 100, **kept("draws")),
    }
