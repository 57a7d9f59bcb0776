"""The full check of a station's plan."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ...jit import BoolArray, FloatArray, IntArray, kernel
from ...model.errors import listing
from ...model.report import Report
from ...model.station.day import Station
from ...model.station.live import as_disrupted
from ...model.station.plan import OBJECTIVES, StationPlan, Visit
from .assignment import Assignment, Choice, assignment_of
from .board import Board, fits
from .conflicts import hold_table, overlaps
from .day import NONE, Packed, pack
from .robustness import Gauge, measure
from .rules import overtakings, routing_faults, sound_part, visit_faults


def check_plan(station: Station, plan: StationPlan) -> Report:
    """Conflicts, broken rules and objectives. Buffers and backups are only measured in a plan without conflicts."""
    packed = pack(station := as_disrupted(station, plan))
    violations = list(_roll_call(station, plan))
    assignment = assignment_of(packed, plan.visits)
    dropped = np.flatnonzero(sound_part(packed.day, assignment).platform == NONE)
    unsound = {packed.trains[number].id for number in dropped.tolist()}
    for visit in (visit for visit in plan.visits if visit.train in unsound and not visit.cancelled):
        train = station.train_by_id[visit.train]
        if faults := list(routing_faults(station, train, visit)):
            assignment.platform[packed.train_numbers[train.id]] = NONE
        violations += [f"train {train.id}: {fault}" for fault in faults or visit_faults(packed, train, visit)]
    violations += overtakings(packed, assignment)
    conflicts = overlaps(packed, hold_table(packed.day, assignment))
    if conflicts or violations:
        objectives = own_objectives(packed, assignment, plan.changes(station))
        return Report(conflicts=tuple(conflicts), violations=tuple(violations), objectives=objectives)

    gauge = Gauge.of(Board.of(packed.day))
    objectives = all_objectives(packed, gauge, assignment, plan.changes(station))
    violations += _backup_faults(packed, gauge.board, plan.visits)
    for name, claimed in plan.objectives.items():
        if name in objectives and not math.isclose(claimed, objectives[name], abs_tol=1e-6):
            violations.append(f"the plan states a {name} of {claimed}, but it is {objectives[name]}")
    return Report(violations=tuple(violations), objectives=objectives)


def own_objectives(packed: Packed, plan: Assignment, changed: Collection[str]) -> dict[str, float]:
    """The objectives that each train has by itself."""
    trains, movements, running = packed.day.trains, packed.day.movements, plan.platform != NONE
    off_platform = np.zeros(len(trains), np.bool_)
    off_platform[[packed.train_numbers[name] for name in changed]] = True
    late = movements.weight * (plan.time - movements.planned) * running[movements.train]
    return {
        "cancellation": _total(trains.weight * ~running, packed.file_order),
        "delay": _total(late, packed.file_order_of_movements),
        "changes": _total(trains.weight * (off_platform & running), packed.file_order),
        "preference": _total(trains.weight * packed.ranks(plan.platform) * running, packed.file_order),
    }


def _total(values: FloatArray, order: IntArray) -> float:
    """Summed in the file's order, so that another program gets the same last digit."""
    total = float(sum(values[order].tolist()))
    return int(total) if total.is_integer() else total


def all_objectives(packed: Packed, gauge: Gauge, plan: Assignment, changed: Collection[str]) -> dict[str, float]:
    """Every objective of a valid plan. Leaves it on the gauge's board, with its backups."""
    gauge.board.load(plan)
    buffer, _ = measure(gauge)
    exposed = (plan.platform != NONE) & (gauge.spare.platform == NONE)
    backup = _total(packed.day.trains.weight * exposed, packed.file_order)
    values = own_objectives(packed, plan, changed) | {"buffer": buffer, "backup": backup}
    return {name: values[name] for name in OBJECTIVES}


def backup_visit(visit: Visit) -> Choice:
    """What a train does instead when its platform is closed."""
    backup = visit.backup
    return Choice(visit.train, backup.platform, backup.routes, visit.times) if backup else Choice(visit.train)


def _roll_call(station: Station, plan: StationPlan) -> Iterator[str]:
    if [visit.train for visit in plan.visits] != [*station.train_by_id]:
        if missing := [train.id for train in station.trains if train.id not in plan.visit_by_train]:
            yield f"the plan leaves out {listing(missing)}"
        if strangers := [visit.train for visit in plan.visits if visit.train not in station.train_by_id]:
            yield f"the day does not have {listing(strangers)}"
    if running := [v.train for v in plan.visits if v.train in plan.disruption.cancelled and not v.cancelled]:
        yield f"the plan runs {listing(running)}, though it has been told not to"


def _backup_faults(packed: Packed, board: Board, visits: Sequence[Visit]) -> Iterator[str]:
    day, stated = packed.day, [visit for visit in visits if visit.backup and not visit.cancelled]
    spare = sound_part(day, assignment_of(packed, map(backup_visit, stated)))
    trains = np.sort([packed.train_numbers[visit.train] for visit in stated]).astype(np.int64)
    platforms, free = spare.platform[trains], np.zeros(len(trains), np.bool_)
    beside = (platforms != NONE) & day.neighbours[board.plan.platform[trains], platforms]
    _find_free(board, spare, trains, free)
    for index in np.flatnonzero(~(beside & free)).tolist():
        name = packed.trains[trains[index]].id
        if beside[index]:
            yield f"train {name}: its backup on platform {packed.resources[platforms[index]]} is not free"
        else:
            yield f"train {name}: its backup is not a neighbouring platform that it may use, with routes to it"


@kernel
def _find_free(board: Board, spare: Assignment, trains: IntArray, free: BoolArray) -> None:
    for index in range(len(trains)):
        free[index] = spare.platform[trains[index]] != NONE and fits(board, spare, trains[index])
