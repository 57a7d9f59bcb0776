"""The rules and settings of a search, at the side of the page."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ..model import limits
from ..model.clock import parse_clock
from ..model.errors import InputError, located
from ..model.kinds import Problem
from ..model.network.line import Line
from ..model.network.line_plan import MEASURES
from ..model.plan import Plan
from ..model.request import FRONT_ENGINES, SOLVE_ENGINES
from ..model.station.day import Station
from ..model.station.plan import OBJECTIVES
from ..views.words import MEASURE_NAMES, RULE_NAMES, objective
from .page.draw import kept

RULES = {
    "max_delay": "How late a movement may be.",
    "buffer": "The wanted gap between two trains on a platform or switch.",
    "technical_slack": "How far a run to or from the depot may move.",
    "min_dwell": "A late train's stay may shrink to this.",
}


@dataclass
class Settings:
    """Keywords for searches: `terms` for all, `solving` for those of one best plan, and `trading` for fronts."""

    rules: dict[str, int] = field(default_factory=dict)
    terms: dict[str, Any] = field(default_factory=dict)
    solving: dict[str, Any] = field(default_factory=dict)
    trading: dict[str, Any] = field(default_factory=dict)

    def overrides(self, problem: Problem, start: Plan | None = None) -> dict[str, Any]:
        """The rules that differ from the problem's, or from those that the start was made under."""
        if not isinstance(problem, Station):
            return {}
        rules = problem.with_rules(start.usual_rules if start else {}).rules
        return {name: value for name, value in self.rules.items() if value != getattr(rules, name)}

    def for_solve(self, problem: Problem, start: Plan | None = None) -> dict[str, Any]:
        return self.overrides(problem, start) | self.terms | self.solving

    def for_front(self, problem: Problem, start: Plan | None = None) -> dict[str, Any]:
        return self.overrides(problem, start) | self.terms | self.trading


def main_settings(name: str, problem: Problem) -> Settings:
    """`name` is the timetable's, under which the fields that belong to it keep their values."""
    settings = Settings()
    if isinstance(problem, Station):
        for place, rule in zip(
            st.columns([11, 9], gap="xsmall", vertical_alignment="bottom"), ("max_delay", "buffer"), strict=True
        ):
            with place:
                settings.rules |= _rule(name, problem, rule)
    if isinstance(problem, Line):
        label = MEASURE_NAMES.__getitem__
        settings.terms["measure"] = st.selectbox("Delay to minimise", MEASURES, format_func=label, **kept("measure"))
    settings.terms["seconds"] = st.number_input("Search for (s)", 1, 3600, 5, **kept("seconds"))
    return settings


def more_settings(name: str, problem: Problem, settings: Settings) -> None:
    if isinstance(problem, Station):
        settings.rules |= _rule(name, problem, "technical_slack") | _rule(name, problem, "min_dwell")
        meaning = "So much delay is accepted to keep a train on its platform."
        cost = st.number_input("Delay worth a change (min)", 0, 600, help=meaning, **kept("change cost"))
        settings.solving["change_cost"] = 60 * cost
    settings.trading = _trading(name, problem)
    engine = st.selectbox("Engine for Solve", SOLVE_ENGINES, None, placeholder="the best measured", **kept("engine"))
    settings.solving["engine"] = engine
    settings.terms["seed"] = st.number_input("Seed", 0, 2**31, **kept("seed"))
    if isinstance(problem, Line):
        _line_options(name, settings)


def _rule(name: str, station: Station, rule: str) -> dict[str, int]:
    label, usual = f"{RULE_NAMES[rule]} (min)", getattr(station.rules, rule)
    minutes = None if usual is None else usual / 60
    value = st.number_input(label, 0.0, limits.DURATION / 60, minutes, 1.0, "%g", help=RULES[rule], **kept(name, rule))
    return {} if value is None else {rule: round(60 * value)}


def _trading(name: str, problem: Problem) -> dict[str, Any]:
    """The options of a front. Its axes are at first the usual ones, as far as plans can differ on them."""
    if isinstance(problem, Station):
        options, usual = list(OBJECTIVES), ["buffer", "delay"]
        if any(train.planned_platform for train in problem.trains):
            usual = ["changes", "buffer"]
        elif any(platform.neighbours for platform in problem.platforms):
            usual = ["buffer", "backup"]
    else:
        options, usual = ["delay", "buffer", *["risk", "cancellation"] * isinstance(problem, Line)], ["delay", "buffer"]
    labels = {axis: objective(problem, axis).label for axis in options}
    axes = st.multiselect("Trade off", options, usual, format_func=labels.__getitem__, **kept(name, "axes"))
    allow = {}
    if isinstance(problem, Station):
        meaning = "Objectives that are not traded are held at the best found, plus this."
        if "cancellation" not in axes:
            allow["cancellation"] = st.number_input("Further cancellations allowed", 0, help=meaning, **kept("spare"))
        if "delay" not in axes:
            allow["delay"] = 60 * st.number_input("Further delay allowed (min)", 0, help=meaning, **kept("slack"))
    engine = st.selectbox("Engine for trade-offs", FRONT_ENGINES, **kept("front engine"))
    return {"axes": axes, "allow": allow, "engine": engine}


def _line_options(name: str, settings: Settings) -> None:
    settings.solving["plans"] = st.number_input("Best plans to keep", 1, 20, 3, **kept("plans"))
    horizon = st.text_input("Leave conflicts alone from", placeholder="HH:MM", **kept(name, "horizon"))
    weights = st.text_input("Weights by priority", placeholder="such as 0.75, 0.2, 0.05", **kept(name, "weights"))
    with located("Leave conflicts alone from"):
        settings.solving["horizon"] = parse_clock(horizon) if horizon.strip() else None
    try:
        settings.terms["weights"] = [float(weight) for weight in weights.split(",") if weight.strip()]
    except ValueError:
        raise InputError(f"Weights by priority: {weights!r} is not numbers with commas between them") from None
