"""Starting a search, whose plans become a scenario."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from .. import api
from ..formats.workspace.scenario import Document, Scenario, Step, results_of
from ..model.errors import InputError
from ..model.kinds import Problem
from ..model.plan import Front, Plan
from ..model.result import Progress, Result
from ..model.station.day import Station
from ..views.words import count, scores
from .choices import Choice
from .desk import FRONT, SOLVE, Desk, Task
from .jobs import Job
from .page.draw import words
from .runs import solve_and_trade
from .settings import Settings, main_settings, more_settings

PAGE = "planning"
COMPILING = "Working. The first time after an install, this takes up to a minute."
#: In seconds, the most that is spent on a plain solve to set beside a front.
BESIDE_A_FRONT = 5


def search_panel(desk: Desk) -> Settings:
    name, problem = desk.scenario.timetable, desk.problem
    if isinstance(problem, Station) and desk.chosen:  # after a reload, the rules are at first those of the plan
        problem = problem.with_rules(desk.chosen.view.plan.usual_rules)
    settings, idle = main_settings(name, problem), PAGE not in desk.tasks
    buttons = st.container(horizontal=True, gap="xsmall")
    try:
        with st.expander("More settings"):
            more_settings(name, problem, settings)
    except InputError as error:
        words(str(error), "error")
        idle = False
    if buttons.button("Solve", type="primary", disabled=not idle, width="stretch", help="Cancel and delay least."):
        _solve(desk, settings)
    if buttons.button("Find trade-offs", disabled=not idle, width="stretch", help="A front of plans to choose among."):
        _trade(desk, settings)
    return settings


def start(desk: Desk, title: str, problem: Problem, task: Callable[..., Any], deliver: Callable[[Any], None]) -> None:
    if PAGE not in desk.tasks:
        desk.tasks[PAGE] = Task(title, Job(task), deliver, partial(_news, problem), desk.scenario.timetable)
    desk.message = None
    st.rerun()


def _disturbed_plan(desk: Desk) -> Plan | None:
    """What has happened to the chosen plan holds for any search that follows it."""
    plan = desk.chosen and desk.chosen.view.plan
    return plan if plan and plan.disruption else None


def _plain_solve(desk: Desk, settings: Settings) -> partial[Any]:
    plan = _disturbed_plan(desk)
    return partial(api.solve, desk.problem, start=plan, fresh=bool(plan), **settings.for_solve(desk.problem, plan))


def _solve(desk: Desk, settings: Settings) -> None:
    deliver = partial(_keep, desk, desk.scenario)
    start(desk, f"Planning {desk.scenario.timetable}", desk.problem, _plain_solve(desk, settings), deliver)


def _trade(desk: Desk, settings: Settings) -> None:
    """A front is measured against a plain solve, so one is made first if there is none."""
    source, problem, plan = desk.scenario, desk.problem, _disturbed_plan(desk)
    trade = partial(api.pareto, problem, start=plan, **settings.for_front(problem, plan))
    solved = (desk.load(entry).step.timetable for entry in desk.entries() if entry.kind == SOLVE)
    brief = partial(_plain_solve(desk, settings), seconds=min(settings.terms["seconds"], BESIDE_A_FRONT))
    task = trade if source.step.timetable in solved else partial(solve_and_trade, brief, trade)

    def deliver(found: Front[Plan] | tuple[Result[Plan], Front[Plan]]) -> None:
        for each in found if isinstance(found, tuple) else [found]:
            _keep(desk, source, each)

    start(desk, f"Planning {source.timetable}", problem, task, deliver)


def prove(desk: Desk, chosen: Choice, settings: Settings) -> None:
    """Under the plan's own terms, whatever the settings are now."""
    source, view = desk.scenario, chosen.view
    task = partial(api.solve, view.problem, engine="prove", start=view.plan, seconds=settings.terms["seconds"])

    def deliver(found: Result[Plan]) -> None:
        _keep(desk, source, replace(found, plan=view.proven_by(found.plan)), "Proof")

    start(desk, f"Proving {chosen.name}", view.problem, task, deliver)


def _keep(desk: Desk, source: Scenario, found: Result[Plan] | Front[Plan], tab: str = "Plan") -> None:
    """The new scenario has the source's edits behind it, if any of them still bears on it."""
    if isinstance(found, Front):
        kind, stem, plan = FRONT, "Front", found.plans[0]
        step = Step("trade-offs were found", source.step.timetable, Document.of(found))
    else:
        kind, stem, plan = SOLVE, "Proof" if found.proof else "Solve", found.plan
        step = Step(
            "solved afresh",
            source.step.timetable,
            results_of([plan, *found.alternatives]),
            notes=found.concessions,
            proof=found.proof,
        )
    edited = plan.disruption or source.step.timetable != source.steps[0].timetable
    earlier: Sequence[Step] = source.steps[: source.position + 1] if edited and source.position else ()
    name = desk.numbered(stem, source.timetable) + " (stopped early)" * found.interrupted
    desk.branch(source, name, kind, [*earlier, step], "Front" if kind == FRONT else tab)


def _news(problem: Problem, progress: Progress) -> tuple[float, str]:
    if progress.compiling:
        return progress.done, "compiling. This happens once after an install, and takes up to a minute."
    best = count(progress.plans, "plan") if progress.plans > 1 else ", ".join(scores(problem, progress.objectives))
    floors = f"; proven no lower than {', '.join(scores(problem, progress.floors))}" * bool(progress.floors)
    return progress.done, f"{best} after {progress.seconds:.0f} s{floors}"
