"""One browser tab: the scenario that it has open, and what it is looking at. The work itself is in the workspace."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import api
from ..bench.results import Results
from ..formats.examples import examples
from ..formats.workspace.scenario import Document, Scenario, Step, results_of
from ..formats.workspace.store import Entry, Workspace, unused
from ..meta.stations import published_plan
from ..model import limits
from ..model.errors import InputError, require_known
from ..model.kinds import Problem
from ..model.station.day import Station
from ..views.plan import Window
from ..views.report import PUBLISHED
from .choices import Choice, choice_of
from .jobs import Job

if TYPE_CHECKING:
    from .opening.forms import Upload
    from .tabs.what_if import News

FIRST_EXAMPLE = "junction-247"
#: The kinds of scenario. Only a what-if is edited in place; an edit of any other begins one.
TIMETABLE, SOLVE, FRONT, OPENED, WHAT_IF = "timetable", "solve", "front", "opened", "what-if"


class Task(NamedTuple):
    """A job, and what to do with its result."""

    title: str
    job: Job
    deliver: Callable[[Any], None]
    #: From what the job reports, to the share that is done and a few words.
    describe: Callable[..., tuple[float, str]]
    #: The one that it is for, if any.
    timetable: str | None = None


class Desk:
    def __init__(self, workspace: Workspace, place: Mapping[str, str] | None = None) -> None:
        """`place` is as the property of that name once gave it."""
        self.workspace = workspace
        #: By page, the search or campaign that is under way.
        self.tasks: dict[str, Task] = {}
        self.message: str | None = None
        self.campaign: Results | None = None
        self.upload: Upload | None = None
        #: What was deleted last, so that it can be brought back.
        self.deleted: Sequence[Scenario] = ()
        #: What a search made while another timetable was open, and the view that shows it.
        self.ready: tuple[Scenario, str] | None = None
        #: A repair that waits to be accepted, after the step that it mends.
        self.proposal: tuple[Step, Step] | None = None
        self.news: list[News] = []
        self.train: str | None = None
        self.window: Window | None = None
        self.number: int | None = None
        self.tab = ""
        self._loaded: dict[Entry, Scenario] = {}
        # Streamlit begins a new run while the one that it has told to stop may still be at work.
        self._turn = threading.RLock()
        self.scenario = self._return_to(place or {})

    def _return_to(self, place: Mapping[str, str]) -> Scenario:
        """The scenario that a reloaded page had open, or else the one that was saved last."""
        entries = sorted(self.workspace.entries(), key=lambda entry: entry.saved)
        wanted = [entry for entry in entries if str(entry.id) == place.get("scenario")]
        example = place.get("timetable", "") in examples() and not wanted
        self.tab, self.train = place.get("view", ""), place.get("train")
        with suppress(ValueError):
            self.number = int(place.get("plan", ""))
        with suppress(ValueError):
            first, last = map(int, place.get("window", "").split("-"))
            self.window = (first, last) if first < last <= limits.HORIZON else None
        with self.attempt():
            if example or entries:
                return self.latest(place["timetable"]) if example else self.load((wanted or entries)[-1])
        return _example(FIRST_EXAMPLE)

    @property
    def place(self) -> dict[str, str]:
        """Where the tab is, for the page's address."""
        scenario, window = self.scenario, "-".join(map(str, self.window or ()))
        found = {"scenario": scenario.id} if scenario.id else {"timetable": scenario.timetable}
        looking = {"plan": self.number, "view": self.tab, "window": window, "train": self.train}
        return {key: str(value) for key, value in (found | looking).items() if value}

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If what is inside is refused, say why and leave the work as it is."""
        with self._turn:
            self.message = None
            try:
                yield
            except InputError as error:
                self.message = str(error)

    @contextmanager
    def working_on(self, timetable: str | None) -> Iterator[None]:
        """If the user has turned to another timetable, that stays open, and what is kept meanwhile is only offered."""
        looking = self.scenario, self.number, self.tab, self.train, self.window, self.news
        try:
            yield
        finally:
            if timetable not in (None, looking[0].timetable) and self.scenario is not looking[0]:
                self.ready = self.scenario, self.tab
                self.scenario, self.number, self.tab, self.train, self.window, self.news = looking

    @property
    def chosen(self) -> Choice | None:
        return choice_of(self.scenario, self.number)

    @property
    def problem(self) -> Problem:
        return self.scenario.step.problem

    @property
    def timetables(self) -> list[str]:
        """Those with work in the workspace, and then the other examples."""
        return list(dict.fromkeys([*(entry.timetable for entry in self.workspace.entries()), *examples()]))

    def entries(self, timetable: str | None = None) -> list[Entry]:
        """The scenarios of a timetable, or else of the open one."""
        return [e for e in self.workspace.entries() if e.timetable == (timetable or self.scenario.timetable)]

    def load(self, entry: Entry) -> Scenario:
        if entry not in self._loaded:
            self._loaded = {known: found for known, found in self._loaded.items() if known.id != entry.id}
            self._loaded[entry] = self.workspace.load(entry.id)
        return self._loaded[entry]

    def latest(self, timetable: str) -> Scenario:
        entries = self.entries(timetable)
        return self.load(max(entries, key=lambda entry: entry.saved)) if entries else _example(timetable)

    def original(self, timetable: str) -> Problem:
        """A timetable as it was before any edit."""
        entries = self.entries(timetable)
        return (self.load(entries[0]) if entries else _example(timetable)).steps[0].problem

    def numbered(self, stem: str, timetable: str) -> str:
        names = [f"{entry.name} " for entry in self.entries(timetable)]
        return next(f"{stem} {n}" for n in count(1) if not any(name.startswith(f"{stem} {n} ") for name in names))

    def show(self, scenario: Scenario, tab: str | None = None) -> None:
        if scenario.timetable != self.scenario.timetable:
            self.train, self.window, self.tab, self.news = None, None, "", []
        if self.ready and self.ready[0].timetable == scenario.timetable:
            self.ready = None
        self.scenario, self.number, self.tab = scenario, None, tab or self.tab

    def keep(self, scenario: Scenario, tab: str | None = None) -> None:
        """Save a scenario and show it. It is shown even if it cannot be saved, so that it can still be exported."""
        self.show(scenario, tab)
        self.scenario = self.workspace.save(scenario)
        if scenario.id not in (None, self.scenario.id):
            self.message = f"{scenario.name} was changed meanwhile, so this version is kept as {self.scenario.name}."

    def begin(self, name: str, problem: Problem, remarks: Sequence[str] = ()) -> None:
        """Open a timetable. Earlier ones stay, even those of a file with the same name."""
        self.keep(_first_scenario(unused(name, self.timetables), problem, remarks), "Timetable")

    def adopt(self, scenario: Scenario) -> None:
        """Keep a scenario from a file. It joins the timetable of its name if that is the same, and else begins one."""
        name = scenario.timetable
        if name in self.timetables and self.original(name) not in (step.problem for step in scenario.steps):
            name = unused(name, self.timetables)
        self.keep(replace(scenario, timetable=name), "Plan")

    def branch(self, source: Scenario, name: str, kind: str, steps: Sequence[Step], tab: str | None = None) -> None:
        """Keep a further scenario of the same timetable. An example is only saved once there is such work on it."""
        if source.id is None and not self.entries(source.timetable):
            self.workspace.save(source)
        steps = tuple(steps)
        self.keep(replace(source, id=None, name=name, kind=kind, steps=steps, position=len(steps) - 1), tab)

    def advance(self, source: Scenario, chosen: Choice, step: Step) -> None:
        """Take a step on from one of a scenario's plans."""
        if source.kind == WHAT_IF:
            self.keep(source.then(step))
        else:
            *earlier, last = source.steps[: source.position + 1]
            words = last.words if earlier else f"begun from {chosen.name}"
            start = replace(last, words=words, results=results_of([chosen.view.plan]))
            self.branch(source, self.numbered("What-if", source.timetable), WHAT_IF, [*earlier, start, step])

    def undo(self, steps: int = 1) -> None:
        """A negative number redoes."""
        if 0 <= (position := self.scenario.position - steps) < len(self.scenario.steps):
            with self.attempt():
                self.keep(replace(self.scenario, position=position))

    def rename(self, name: str) -> None:
        with self.attempt():
            if not name.strip():
                raise InputError("a scenario needs a name")
            self.keep(replace(self.scenario, name=name.strip()))

    def delete(self, entries: Sequence[Entry]) -> None:
        with self.attempt():
            self.deleted = []
            for entry in entries:
                with suppress(InputError):  # a damaged one cannot be brought back
                    self.deleted.append(self.load(entry))
            self.workspace.delete([entry.id for entry in entries])
            self.show(self.latest(self.scenario.timetable if self.entries() else FIRST_EXAMPLE))

    def restore(self) -> None:
        with self.attempt():
            for scenario in self.deleted:
                self.keep(replace(scenario, id=None))
            self.deleted = ()


def _first_scenario(timetable: str, problem: Problem, remarks: Sequence[str] = ()) -> Scenario:
    plan = published_plan(problem) if isinstance(problem, Station) else None
    step = Step("opened", Document.of(problem), results_of([plan]) if plan else None)
    name = PUBLISHED if plan else "Not planned"
    return Scenario(timetable=timetable, name=name, kind=TIMETABLE, steps=(step,), remarks=tuple(remarks))


@lru_cache(maxsize=4)
def _example(name: str) -> Scenario:
    require_known("timetable", name, examples())
    return _first_scenario(name, api.read(examples()[name]))
