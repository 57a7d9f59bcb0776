"""From numbers to a plan that a user reads: with its objectives, its backups and a reason for each setback."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from ...evaluators.station.assignment import Assignment, assignment_of, choices_of
from ...evaluators.station.board import Board
from ...evaluators.station.check import all_objectives
from ...evaluators.station.day import Packed, pack
from ...evaluators.station.reasons import Reasons
from ...evaluators.station.robustness import Gauge
from ...evaluators.station.score import Baseline
from ...model.station.day import Station
from ...model.station.plan import Backup, StationPlan, Visit
from .placement import Placer, find_spot

LEFT_OUT = "left out by choice: it could run, at a cost in the other objectives"


class Describer:
    """Changes are from the platforms that an earlier plan gave, where there is one, and else from the published."""

    def __init__(self, packed: Packed, start: StationPlan | None = None) -> None:
        self.packed, self.board, self.replanned = packed, Board.of(packed.day), start is not None
        self.gauge, self.placer = Gauge.of(self.board), Placer.of(self.board, Baseline.of(packed.day))
        self.platforms = baseline_platforms(packed.station, start)
        self._backup = cache(Backup)
        #: Neighbours on a front have most visits in common, so the last plan's are used again.
        self._last: list[tuple[object, Visit]] = [(None, Visit(""))] * len(packed.trains)

    def describe(self, plan: Assignment) -> StationPlan:
        packed, choices = self.packed, list(choices_of(self.packed, plan))
        expected = ((name, self.platforms[name], now) for name, now, _, _ in choices if name in self.platforms)
        changed = {name: was for name, was, now in expected if now is not None and was != now}
        objectives = all_objectives(packed, self.gauge, plan, changed)
        reasons = cache(lambda: Reasons(packed, self.board))

        def explained(visit: Visit) -> Visit:
            train = packed.station.train_by_id[visit.train]
            if (was := changed.get(train.id)) is not None:
                return replace(visit, was=was, cause=reasons().why_changed(train, was, visit.times))
            could_run = find_spot(self.placer, packed.train_numbers[train.id], math.inf) < math.inf
            return replace(visit, reason=LEFT_OUT if could_run else reasons().why(train))

        spares = choices_of(packed, self.gauge.spare)
        backups = [None if platform is None else self._backup(platform, routes) for _, platform, routes, _ in spares]
        self._last = [
            last if last[0] == choice and last[1].backup is backup else (choice, Visit(*choice, backup))
            for last, choice, backup in zip(self._last, choices, backups, strict=True)
        ]
        visits = [explained(v) if v.platform is None or v.train in changed else v for _, v in self._last]
        return StationPlan(visits=tuple(visits), objectives=objectives, replanned=self.replanned)


def baseline_platforms(station: Station, start: StationPlan | None) -> dict[str, str]:
    """Where each train is expected: as the start has it, or else as published."""
    published = {train.id: train.planned_platform for train in station.trains if train.planned_platform is not None}
    return published | {v.train: v.platform for v in (start.visits if start else ()) if v.platform is not None}


def complete_plan(station: Station, visits: Iterable[Visit], start: StationPlan | None = None) -> StationPlan:
    """The full plan for visits without conflicts. Trains that have none are cancelled."""
    packed = pack(station)
    return Describer(packed, start).describe(assignment_of(packed, visits))
