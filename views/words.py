"""Objectives, conflicts and counts as a planner reads them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ..model.clock import clock, minutes
from ..model.disruption import Disruption
from ..model.errors import listing
from ..model.kinds import Problem
from ..model.limits import FOREVER
from ..model.network.line import Line
from ..model.network.line_plan import LinePlan
from ..model.plan import Plan
from ..model.report import Conflict
from ..model.station.day import Station
from .blocks import Table


class Objective(NamedTuple):
    label: str
    meaning: str = ""
    #: Its values are seconds, and are shown as minutes.
    timed: bool = True

    def word(self, value: float) -> str:
        return minutes(value) if self.timed else f"{value:,.3f}".rstrip("0").removesuffix(".")

    def plotted(self, value: float) -> float:
        return value / 60 if self.timed else value

    @property
    def axis_title(self) -> str:
        return f"{self.label} (min)" if self.timed else self.label


_BUFFER = Objective("Buffer lacking", "Over pairs of trains that follow closer than the buffer: what they lack of it.")
_STATION = {
    "cancellation": Objective("Cancelled", "The trains that do not run, each counted by its weight.", timed=False),
    "delay": Objective("Delay", "How late the movements with passengers are, summed by weight."),
    "changes": Objective("Platform changes", "The trains that are off their former platform, by weight.", timed=False),
    "published": Objective("Off published platform", "The trains that are so, by weight.", timed=False),
    "buffer": _BUFFER,
    "backup": Objective("Without a backup", "The trains with no free neighbouring platform, by weight.", timed=False),
    "preference": Objective("Off preference", "Steps down the trains' lists of platforms, by weight.", timed=False),
}
_LINE = {
    "cancellation": Objective("Cancelled", "The trains that do not run.", timed=False),
    "delay": Objective("Delay", "How late trains reach their last stops, by the chosen measure."),
    "buffer": _BUFFER,
    "risk": Objective("Risk", "The mean delay plus its deviation when running times vary."),
}
_NETWORK = {
    "delay": Objective("Cost", "The problem's own objective: the price of its delays.", timed=False),
    "buffer": _BUFFER,
}
MEASURE_NAMES = {
    "weighted": "Sum, weighted by priority",
    "total": "Sum over all trains",
    "max": "Worst train",
    "weighted-max": "Worst train, weighted by priority",
}
RULE_NAMES = {
    "max_delay": "Most delay",
    "buffer": "Buffer",
    "technical_slack": "Empty runs may shift by",
    "min_dwell": "Least dwell",
}


def objective(problem: Problem, name: str) -> Objective:
    known = _STATION if isinstance(problem, Station) else _LINE if isinstance(problem, Line) else _NETWORK
    return known.get(name) or Objective(name, timed=False)


def scores(problem: Problem, objectives: Mapping[str, float]) -> list[str]:
    """A phrase for each objective, such as `delay 9 min`."""
    worded = [(objective(problem, name), value) for name, value in objectives.items()]
    return [f"{aim.label.lower()} {aim.word(value)}" for aim, value in worded]


def disturbances(disruption: Disruption, places: Mapping[str, str] | None = None) -> list[str]:
    """A phrase for each thing that has happened. `places` has the words for each that can be closed."""
    named = places or {}
    return [
        *([f"it is {clock(disruption.now)}"] if disruption.now else []),
        *(f"{late.train} is {minutes(late.delay)} late" for late in disruption.late),
        *(f"{train} is cancelled" for train in disruption.cancelled),
        *(f"{named.get(c.place, c.place)} is closed from {period(c.start, c.end)}" for c in disruption.closures),
    ]


def place_words(station: Station, name: str) -> str:
    """A platform or a switch by its kind and name, unless the name begins with a kind."""
    if name.lower().startswith(("platform ", "switch ", "track ")):
        return name
    return f"{'platform' if name in station.platform_by_id else 'switch'} {name}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def outline(problem: Problem) -> str:
    """What a problem is, and how large."""
    trains = count(len(problem.trains), "train")
    if isinstance(problem, Station):
        platforms, routes = count(len(problem.platforms), "platform"), count(len(problem.routes), "route")
        return f"A station with {trains}, {platforms} and {routes}"
    if isinstance(problem, Line):
        return f"A line with {trains} and {count(len(problem.stations), 'station')}"
    return f"A DISPLIB network with {trains} and {count(sum(map(len, problem.trains)), 'operation')}"


def provenance(problem: Problem, plan: Plan, in_front: bool = False) -> str:
    """The terms on which a plan was made, how it was found, and what is proven of it."""
    sentences = [f"Delay: {MEASURE_NAMES[plan.measure].lower()}."] if isinstance(plan, LinePlan) else []
    if plan.rules:
        rules = (f"{RULE_NAMES.get(rule, rule).lower()} {minutes(value)}" for rule, value in plan.rules.items())
        sentences.append(f"Rules: {', '.join(rules)}.")
    if search := plan.search:
        proof = "Proven optimal."
        if search.status != "optimal":
            proof = "Not proven optimal."
        elif isinstance(problem, Station) and not in_front:
            proof = "Cancellations and delay are proven least."
        sentences.append(f"{proof} Found in {search.seconds:.1f} s (engine {search.engine}, seed {search.seed}).")
    return " ".join(sentences)


def period(start: int, end: int) -> str:
    return f"{clock(max(0, start))} to {'the end' if end >= FOREVER else clock(end)}"


def conflict_table(
    title: str, conflicts: Sequence[Conflict], kind: str = "Kind", place: Callable[[str], str] = str
) -> Table:
    rows = [(period(c.start, c.end), " and ".join(c.trains), listing(map(place, c.places)), c.kind) for c in conflicts]
    return Table(title, ("When", "Trains", "Where", kind), rows)
