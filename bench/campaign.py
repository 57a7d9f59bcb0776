"""What a campaign is to run: instances, engines and seeds."""

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import chain
from typing import Any, NamedTuple, Self

from ..api import planning
from ..api.own import host_of
from ..formats.storage import to_bytes
from ..model.budget import Budget
from ..model.errors import InputError, located, require_known, require_range, require_unique
from ..model.kinds import Problem
from ..model.network.line import Line
from ..model.network.line_plan import MEASURES, Measure
from ..model.request import SOLVE_ENGINES
from ..model.station.day import Station
from .known import Known
from .own import packed
from .score import Score
from .sources import Source, read_source
from .suites import SUITES

#: The engines that make a front, with the name that `pareto` has for each.
FRONT_ENGINES = {"nsga2": "nsga2", "nsga2-plain": "nsga2", "milp-front": "milp"}
#: What the searches are set against. `prove` is not among them, since it runs a search too.
EXACT_ENGINES = ("milp", "window", "cpsat", "milp-front")
STATION_ENGINES = ("window", "cpsat", "nsga2-plain", "milp-front")
ENGINES = (*SOLVE_ENGINES, "cpsat", *FRONT_ENGINES)
DEFAULT_ENGINES = ("fofi", "anneal", "milp")
DEFAULT_SEEDS, MOST_SEEDS = 3, 1_000
MOST_SECONDS = 10**7
DIGEST_LENGTH = 12

_ENTRY = re.compile(r"(?P<engine>[^:]*)(?::(?P<seconds>\d+(?:\.\d+)?)?(?:x(?P<seeds>\d{1,9}))?)?", re.ASCII)


class Entrant(NamedTuple):
    """An engine, with the seconds and the number of seeds that it gets in place of the campaign's."""

    engine: str
    seconds: float | None = None
    seeds: int | None = None

    @classmethod
    def parse(cls, text: str, own: Collection[str] = ()) -> Self:
        if not (match := _ENTRY.fullmatch(text.strip())):
            raise InputError(
                f"{text!r} is not an engine with its seconds and seeds, such as milp, milp:60 or milp:60x1"
            )
        require_known("engine", match["engine"], (*ENGINES, *own))
        if match["engine"] == "cpsat" and not find_spec("ortools"):
            raise InputError("the cpsat engine needs ortools; install Railfront with its cpsat extra")
        seconds = float(match["seconds"]) if match["seconds"] else None
        seeds = int(match["seeds"]) if match["seeds"] else None
        require_range("seconds", seconds, 0, MOST_SECONDS)
        require_range("seeds", seeds, 1, MOST_SEEDS)
        return cls(match["engine"], seconds, seeds)


class Setting(NamedTuple):
    """All that tells one run from another. `digest` stands for the problem, as the campaign's options leave it."""

    instance: str
    digest: str
    engine: str
    seconds: float | None
    iterations: int | None
    workers: int
    seed: int
    #: The run is ended once it has a plan as good as this.
    stop_at: Score | None = None


class Own(NamedTuple):
    """A user's engine, pickled, and the engine of ours that runs it unless it is a function."""

    pickled: bytes
    host: str | None

    @classmethod
    def of(cls, name: str, engine: object) -> Self:
        with located(f"engine {name!r}"):
            if name in ENGINES or ":" in name or not name or name != name.strip():
                raise InputError("it needs a name of its own, with no colon")
            return cls(packed(engine), host_of(engine))


class Trial(NamedTuple):
    """A run that is still to be made. It holds its problem, so that it can be sent to another machine."""

    setting: Setting
    problem: Problem
    options: Mapping[str, Any]
    #: The best known value. A plan that beats it is sent back.
    record: Score | None = None
    own: Own | None = None


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What holds for every run, unless its engine has seconds or seeds of its own."""

    seeds: int | None = None
    seconds: float | None = None
    iterations: int | None = None
    workers: int = 1
    max_delay: int | None = None
    measure: Measure | None = None
    known: Mapping[str, Known] = field(default_factory=dict)
    stop_at_best: bool = False
    own: Mapping[str, Own] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_range("seconds", self.seconds, 0, MOST_SECONDS)
        require_range("seeds", self.seeds, 1, MOST_SEEDS)
        Budget(iterations=self.iterations, workers=self.workers)  # refuses what no run would take
        if self.measure is not None:
            require_known("measure", self.measure, MEASURES)

    def overruling(self, entrant: Entrant) -> Entrant:
        """A suite's entrant, less what these terms give instead."""
        seconds = entrant.seconds if self.seconds is None and self.iterations is None else None
        return Entrant(entrant.engine, seconds, None if self.seeds else entrant.seeds)

    def trials(self, name: str, problem: Problem, entrants: Iterable[Entrant]) -> Iterator[Trial]:
        """The runs on an instance, of the engines that can take it."""
        options = _options(problem, self.max_delay, self.measure)
        digest = hashlib.sha256(to_bytes(problem) + repr(options).encode()).hexdigest()[:DIGEST_LENGTH]
        record = self.known.get(name, Known()).score
        for engine, own_seconds, seeds in entrants:
            if engine in STATION_ENGINES and not isinstance(problem, Station):
                continue
            seconds = self.seconds if own_seconds is None else own_seconds
            if seconds is None and self.iterations is None:
                seconds = planning.DEFAULT_SECONDS
            own = self.own.get(engine)
            stop_at = record if self.stop_at_best and (own.host if own else engine) not in FRONT_ENGINES else None
            for seed in range(1 if engine == "fofi" else seeds or self.seeds or DEFAULT_SEEDS):
                setting = Setting(name, digest, engine, seconds, self.iterations, self.workers, seed, stop_at)
                yield Trial(setting, problem, options, record, own)


@dataclass(frozen=True)
class Campaign:
    trials: tuple[Trial, ...]
    known: Mapping[str, Known] = field(default_factory=dict)
    about: str = ""

    @classmethod
    def of(
        cls,
        sources: Iterable[Source] = (),
        *,
        suite: str | None = None,
        engines: Sequence[str] = (),
        own: Mapping[str, object] | None = None,
        **given: Any,
    ) -> Self:
        """Each engine on each instance, on the given `Terms`. A suite brings its engines, unless others are named.

        The user's `own` engines join them, and need be named only to get their own seconds or seeds.
        """
        terms = Terms(own={name: Own.of(name, engine) for name, engine in (own or {}).items()}, **given)
        named = [Entrant.parse(entry, terms.own) for entry in engines]
        usual = named or list(map(Entrant, DEFAULT_ENGINES))
        lineups = [(name, problem, usual) for source in sources for name, problem in read_source(source)]
        if suite is not None:
            require_known("suite", suite, SUITES)
            for name, problem, entries in SUITES[suite].lineups():
                lineups.append((name, problem, named or [terms.overruling(Entrant.parse(entry)) for entry in entries]))
        require_unique("instance", (name for name, _, _ in lineups))
        joining = [Entrant(name) for name in terms.own if all(entrant.engine != name for entrant in named)]
        runs = (terms.trials(name, problem, [*entrants, *joining]) for name, problem, entrants in lineups)
        trials = {trial.setting: trial for trial in chain.from_iterable(runs)}
        if not trials:
            cause = "these engines take only stations" if lineups else "name files, folders or examples, or a suite"
            raise InputError(f"there is nothing to run: {cause}")
        known = {name: terms.known[name] for name, _, _ in lineups if name in terms.known}
        if terms.stop_at_best and not any(setting.stop_at for setting in trials):
            raise InputError("no run has a best known value to stop at; give --best a file that names the instances")
        return cls(tuple(trials.values()), known, SUITES[suite].about if suite else "")


def _options(problem: Problem, max_delay: int | None, measure: Measure | None) -> dict[str, Any]:
    if isinstance(problem, Station) and max_delay is not None:
        problem.with_rules(options := {"max_delay": max_delay})  # refuses one that is out of range
        return options
    return {"measure": measure} if isinstance(problem, Line) and measure else {}
