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

    def describe(self, plan: Assignment) -> StationPlan:
        packed, choices = self.packed, list(choices_of(self.packed, plan))
        expected = ((name, self.platforms.get(name, now), now) for name, now, _, _ in choices if self.platforms)
        changed = {name: was for name, was, now in expected if was and now and was != now}
        objectives = all_objectives(packed, self.gauge, plan, changed)
        reasons = cache(lambda: Reasons(packed, self.board))

        def explained(visit: Visit) -> Visit:
            train = packed.station.train_by_id[visit.train]
            if was := changed.get(train.id):
                return replace(visit, was=was, cause=reasons().why_changed(train, was, visit.times))
            could_run = find_spot(self.placer, packed.train_numbers[train.id], math.inf) < math.inf
            return replace(visit, reason=LEFT_OUT if could_run else reasons().why(train))

        spares = choices_of(packed, self.gauge.spare)
        backups = [self._backup(platform, routes) if platform else None for _, platform, routes, _ in spares]
        plain = (Visit(*choice, backup) for choice, backup in zip(choices, backups, strict=True))
        visits = [explained(visit) if visit.platform is None or visit.train in changed else visit for visit in plain]
        return StationPlan(visits=tuple(visits), objectives=objectives, replanned=self.replanned)


def baseline_platforms(station: Station, start: StationPlan | None) -> dict[str, str]:
    """Where each train is expected: as the start has it, or else as published."""
    published = {train.id: train.planned_platform for train in station.trains if train.planned_platform is not None}
    return published | {v.train: v.platform for v in (start.visits if start else ()) if v.platform is not None}


def complete_plan(station: Station, visits: Iterable[Visit], start: StationPlan | None = None) -> StationPlan:
    """The full plan for visits without conflicts. Trains that have none are cancelled."""
    packed = pack(station)
    return Describer(packed, start).describe(assignment_of(packed, visits))
