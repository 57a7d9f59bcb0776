"""Editing a station's plan by hand, and repairing it. Each deed is one step, which can be undone."""

from collections.abc import Callable, Sequence
from functools import partial

from .. import api
from ..formats.workspace.scenario import Document, Step, results_of
from ..model import edits
from ..model.result import Result
from ..model.station.day import Station, Train
from ..model.station.plan import StationPlan
from ..views.station.plan import StationView
from ..views.words import count
from .choices import Choice
from .desk import Desk
from .searches import start
from .settings import Settings


class Editor:
    def __init__(self, desk: Desk, chosen: Choice) -> None:
        assert isinstance(chosen.view, StationView)
        self.desk, self.scenario, self.chosen, self.view = desk, desk.scenario, chosen, chosen.view

    def move(self, name: str, platform: str, times: Sequence[int]) -> None:
        visit = self.view.plan.visit_by_train.get(name)
        if visit is None or (visit.platform, visit.times) != (platform, tuple(times)):
            self._edit(name, partial(self.view.moved, name, platform, times), places=True)

    def drop(self, name: str, platform: str | None, shift: int) -> None:
        """A train is put down so many seconds later, at a platform or among the cancelled."""
        if platform is None:
            self.cancel(name)
        else:
            self.move(name, platform, [time + shift for time in self.view.times(name)])

    def add(self, make: Callable[[], Train]) -> None:
        with self.desk.attempt():
            train = make()
            self._edit(train.id, partial(self.view.added, train), places=True)
            if not self.desk.message:
                self.desk.window = self.desk.chosen and self.desk.chosen.view.window_at(train.id)

    def cancel(self, name: str) -> None:
        if name not in self.view.plan.disruption.cancelled:
            self._edit(name, partial(edits.cancel_train, self.view.problem, self.view.plan, name))

    def toggle_pin(self, name: str) -> None:
        station, plan, original = self.view.problem, self.view.plan, self.scenario.steps[0].problem
        assert isinstance(original, Station)
        if edits.is_pinned(station.train_by_id[name]):
            self._edit(name, partial(edits.unpin_train, station, plan, name, original))
        else:
            self._edit(name, partial(edits.pin_train, station, plan, name))

    def _edit(self, name: str, make: Callable[[], edits.Edited], places: bool = False) -> None:
        step = self.chosen.step
        with self.desk.attempt():
            words, station, plan = make()
            timetable = step.timetable if station is self.view.problem else Document.of(station)
            placed = (*(other for other in step.placed if other != name), name) if places else step.placed
            self.desk.advance(self.scenario, self.chosen, Step(words, timetable, results_of([plan]), placed))
            self.desk.train = name
            if edited := self.desk.chosen:
                own = [conflict for conflict in edited.view.report.conflicts if name in conflict.trains]
                self.desk.window = edited.view.window_on(own, self.desk.window)

    def repair(self, settings: Settings) -> None:
        """Search for the fewest changes that mend the plan. They are only proposed."""
        view, step = self.view, self.chosen.step
        held = edits.holding(view.problem, view.plan, step.placed, view.report.conflicts)

        def propose(found: Result[StationPlan]) -> None:
            plan = edits.repaired(view.problem, view.plan, found.plan)
            words = f"repaired by changing {count(len(plan.moved_from(view.plan)), 'train')}"
            self.desk.proposal = step, Step(words, step.timetable, results_of([plan]), notes=found.concessions)

        task = partial(api.solve, held, start=view.plan, polish=0, **settings.terms)
        start(self.desk, "Repairing", view.problem, task, propose)

    @property
    def proposal(self) -> Choice | None:
        mended, step = self.desk.proposal or (None, None)
        return Choice("Repaired", step, 1) if step and mended is self.chosen.step else None

    def settle(self, accepted: bool) -> None:
        if accepted and (proposal := self.proposal):
            with self.desk.attempt():
                self.desk.advance(self.scenario, self.chosen, proposal.step)
        self.desk.proposal = None
