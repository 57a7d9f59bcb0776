"""Replanning from the chosen plan as the day goes, or as it might, so that as little as possible moves."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import streamlit as st

from ... import api
from ...formats.workspace.scenario import Document, Step, results_of
from ...model import edits
from ...model.clock import clock, parse_clock
from ...model.disruption import Closure
from ...model.errors import located
from ...model.kinds import Problem
from ...model.network.line import Line
from ...model.plan import Plan
from ...model.result import Result
from ...views.comparison import differing_trains
from ...views.kinds import View
from ...views.words import disturbances
from ..choices import Choice, views
from ..desk import Desk
from ..page.draw import kept, words
from ..searches import PAGE, start
from ..settings import Settings
from .plan import COLUMNS, NARROW, plan_chart
from .train import named
from .window import bring_into_sight, time_window


class News(NamedTuple):
    """Something that has happened: in words, and as an entry for a keyword of `solve` or a change to the problem."""

    words: str
    entries: dict[str, Any]
    apply: Callable[[Any], Problem] = lambda problem: problem


#: A form draws its fields, and gives what makes news of them once they are sent.
Form = Callable[[Desk, View], Callable[[], News]]


def what_if_tab(desk: Desk, chosen: Choice, settings: Settings) -> None:
    left, right = st.container(key="columns").columns(COLUMNS)
    with left:
        with st.container(horizontal=True, vertical_alignment="center"):
            time_window(desk, chosen.view)
        plan_chart(desk, chosen.view, "replanned", switches=False, width=NARROW)
    with right:
        _new_change(desk, chosen.view)
        with st.container(border=True):
            _replanning(desk, chosen, settings)


def _new_change(desk: Desk, view: View) -> None:
    forms = _FORMS | ({"Add a train": _add} if isinstance(view.problem, Line) else {})
    kind = st.radio("Change", forms, horizontal=True, label_visibility="collapsed", **kept(len(forms), "change"))
    make = forms[kind](desk, view) if view.periods else None
    if make and st.button("Add this change"):
        with desk.attempt():
            _edited(view.problem, [*desk.news, news := make()])
            desk.news.append(news)


def _replanning(desk: Desk, chosen: Choice, settings: Settings) -> None:
    known = chosen.view.plan.disruption
    words("\n".join(f"• {news.words}" for news in desk.news) or "Add one or more changes, then replan.", "advice")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "What has begun before this time stays as it is. Leave it empty to plan ahead."
        usual = clock(known.now) if known.now else ""
        now = st.text_input("Now", usual, placeholder="HH:MM", help=meaning, width=80).strip()
        fresh = st.toggle("Search afresh", help="Let trains move that the changes do not reach.", **kept("fresh"))
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Replan", type="primary", disabled=not (desk.news or now) or PAGE in desk.tasks):
            with desk.attempt():
                _replan(desk, chosen, settings, now, fresh)
        st.button("Drop the last", disabled=not desk.news, on_click=lambda: setattr(desk, "news", desk.news[:-1]))
    if happened := disturbances(known, chosen.view.places):
        words(f"In this plan, {'; '.join(happened)}.", "note")
    for note in chosen.step.notes:
        words(note, "advice")


def _edited(problem: Problem, news: list[News]) -> Problem:
    return reduce(lambda edited, item: item.apply(edited), news, problem)


def _replan(desk: Desk, chosen: Choice, settings: Settings, now_text: str, fresh: bool) -> None:
    scenario, view, news = desk.scenario, chosen.view, list(desk.news)
    with located("Now"):
        now = parse_clock(now_text) if now_text else None
    problem, entries = _edited(view.problem, news), defaultdict(list)
    for keyword, entry in (pair for item in news for pair in item.entries.items()):
        entries[keyword].append((*entry, now or 0) if keyword == "late" else entry)
    deeds = ", ".join(item.words for item in news) or "replanned"

    def deliver(found: Result[Plan]) -> None:
        timetable = chosen.step.timetable if problem is view.problem else Document.of(problem)
        said = f"at {clock(now)}, {deeds}" if now else deeds
        step = Step(said, timetable, results_of([found.plan]), notes=found.concessions)
        desk.news = [item for item in desk.news if item not in news]
        desk.advance(scenario, chosen, step)
        (replanned,) = views(step)
        bring_into_sight(desk, replanned, differing_trains(replanned, view))

    options = settings.for_solve(problem, view.plan) | {"plans": 1, "now": now, "fresh": fresh} | entries
    start(desk, "Replanning", problem, partial(api.solve, problem, start=view.plan, **options), deliver)


def _train(desk: Desk, view: View) -> str:
    """At first the selected train, or else the next to come."""
    names, now = sorted(view.periods, key=view.periods.__getitem__), view.plan.disruption.now or 0
    usual = desk.train or next((name for name in names if view.periods[name][0] >= now), names[-1])
    return st.selectbox("Train", names, names.index(usual))


def _delay(desk: Desk, view: View) -> Callable[[], News]:
    with st.container(horizontal=True, gap="xsmall"):
        name, late = _train(desk, view), st.number_input("Late by (min)", 1, 1440, 10, width=100)
    words(f"As planned: {view.describe(name)}", "note")
    return lambda: News(f"{name} is {late} min late", {"late": (name, 60 * late)})


def _cancel(desk: Desk, view: View) -> Callable[[], News]:
    name = _train(desk, view)
    words(f"As planned: {view.describe(name)}", "note")
    return lambda: News(f"{name} is cancelled", {"cancel": name})


def _close(desk: Desk, view: View) -> Callable[[], News]:
    first = view.plan.disruption.now or (desk.window or view.window_at())[0]
    with st.container(horizontal=True, gap="xsmall"):
        place = st.selectbox("Close", view.places, format_func=view.places.__getitem__)
        ends = st.text_input("From", clock(first), width=70), st.text_input("Until", clock(first + 3600), width=70)

    def make() -> News:
        closure = Closure(place, *map(parse_clock, ends))
        words = f"{view.places[place]} is closed from {clock(closure.start)} to {clock(closure.end)}"
        return News(words, {"close": (place, closure.start, closure.end)})

    return make


def _add(desk: Desk, view: View) -> Callable[[], News]:
    with st.container(horizontal=True, gap="xsmall"):
        name, like = st.text_input("Name", "Extra"), st.selectbox("Runs like", view.periods)
    leaves = st.text_input("Sets off at", clock(view.periods[like][0] + 900))
    return lambda: News(
        f"{named(name)} is added at {leaves}, running like {like}",
        {},
        lambda line: edits.add_service(line, named(name), like, parse_clock(leaves)),
    )


_FORMS: dict[str, Form] = {"Delay a train": _delay, "Cancel a train": _cancel, "Close a place": _close}
