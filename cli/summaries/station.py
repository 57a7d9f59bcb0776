"""A station's results, worded for a planner."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ... import api
from ...model.clock import clock, minutes
from ...model.disruption import Disruption
from ...model.errors import listing
from ...model.limits import FOREVER
from ...model.plan import Front
from ...model.report import Conflict, Report, Survey
from ...model.result import Result
from ...model.station.day import Station
from ...model.station.drills import StationStress
from ...model.station.plan import StationPlan
from ..terminal import MOST_ROWS, Parts, amount, count, table

if TYPE_CHECKING:
    from rich.console import RenderableType


LABELS = {
    "cancellation": "Cancelled (by weight)",
    "delay": "Delay (weighted)",
    "changes": "Platform changes (by weight)",
    "buffer": "Buffer time lacking",
    "backup": "Without a backup (by weight)",
    "preference": "Steps down the lists of platforms",
}
BAR_WIDTH = 20


def solved(station: Station, result: Result[StationPlan], start: StationPlan | None) -> Parts:
    plan = result.plan
    columns: dict[str, Mapping[str, float]] = {}
    published = None
    if start is None and any(train.planned_platform for train in station.trains):
        survey = api.check(station.with_rules(plan.rules))
        if isinstance(survey, Survey) and (published := survey.published):
            columns["Timetable"] = published.objectives
    if result.initial:
        columns["Start, repaired" if start else "Greedy"] = result.initial
    yield from (_title(station), *_disruption(plan.disruption), "")
    yield from (_objectives(station, plan, columns | {"Plan": plan.objectives}), "")
    if published and not published.valid:
        faults = count(len(published.conflicts), "conflict"), count(len(published.violations), "broken rule")
        yield f"The timetable's own platforms give {' and '.join(faults)}; this plan has none."
        yield from _doubts(station, published)
    if start:
        moved = plan.moved_from(start)
        yield f"Moved: {count(len(moved), 'train')}" + (f" ({listing(moved)})." if moved else ".")
    yield from _details(station, plan)


def checked(station: Station, plan: StationPlan | None, report: Report) -> Parts:
    yield from (_title(station), "")
    if isinstance(report, Survey):
        yield from _survey(station, report)
        if report.published:
            yield from ("", "The timetable's own platforms:", "", *_verdict(station, None, report.published))
    else:
        yield from _disruption(plan.disruption) if plan else ()
        yield from _verdict(station, plan, report)
        if plan and report.valid:
            yield from _details(station, plan)


def _title(station: Station) -> str:
    return f"{station.name}: {count(len(station.trains), 'train')}, {count(len(station.platforms), 'platform')}"


def _disruption(disruption: Disruption) -> Parts:
    if disruption.now is not None:
        yield f"It is {clock(disruption.now)}; what began before stays."
    if disruption.late:
        yield f"Reported late: {listing(f'{late.train} by {minutes(late.delay)}' for late in disruption.late[::-1])}."
    if closures := [f"{c.place} from {clock(c.start)} to {clock(c.end)}" for c in disruption.closures[::-1]]:
        yield f"Closed: {listing(closures)}."


def _doubts(station: Station, report: Report) -> Parts:
    if station.guessed and (on_switches := sum(conflict.kind == "switch" for conflict in report.conflicts)):
        yield f"The track is a guess, so {count(on_switches, 'conflict')} on switches may not be real."


def _objectives(
    station: Station, plan: StationPlan | None, columns: Mapping[str, Mapping[str, float]]
) -> "RenderableType":
    """Those on which no plan of this day can differ are left out."""
    shown = {
        "changes": bool(plan and plan.replanned) or any(train.planned_platform for train in station.trains),
        "preference": any(train.is_ranked for train in station.trains),
    }
    rows = [
        [label, *(amount(name, values[name]) if name in values else "" for values in columns.values())]
        for name, label in LABELS.items()
        if shown.get(name, True) and any(name in values for values in columns.values())
    ]
    return table(["", *columns], rows)


def _details(station: Station, plan: StationPlan) -> Parts:
    running = [(station.train_by_id[visit.train], visit) for visit in plan.visits if not visit.cancelled]
    shifts = [(t.id, m, time - m.time) for t, v in running for m, time in zip(t.movements, v.times, strict=True)]
    if late := [(shift, name) for name, movement, shift in shifts if shift and not movement.technical]:
        worst, name = max(late)
        yield f"Late: {count(len({name for _, name in late}), 'train')}, at worst {name} by {minutes(worst)}."
    if empty := [abs(shift) for _, movement, shift in shifts if shift and movement.technical]:
        yield f"Shifted: {count(len(empty), 'empty movement')}, by {minutes(sum(empty))} in all."
    if waits := [wait for _, visit in running for name in visit.routes if (wait := station.route_by_id[name].wait)]:
        yield f"Waiting in the throat: {count(len(waits), 'movement')}, {minutes(sum(waits))} in all."
    if (limit := plan.disruption.max_delay) is not None:
        yield f"The limit on delay is {minutes(limit)}. Only trains that were reported late or had come in exceed it."
    if changes := plan.changes(station):
        changed = [(train, visit) for train, visit in running if train.id in changes]
        rows = [(t.id, clock(v.times[0]), changes[t.id], v.platform or "", v.cause or "") for t, v in changed]
        yield from (
            f"Platform changes: {count(len(rows), 'train')}.",
            "",
            table(["Train", "At", "Was", "Now", "Cause"], rows),
            "",
        )
    if cancelled := [visit for visit in plan.visits if visit.cancelled]:
        reasons = [(v.train, clock(station.train_by_id[v.train].movements[0].time), v.reason or "") for v in cancelled]
        yield from ("", table(["Cancelled", "Planned", "Reason"], reasons))
        if station.guessed:
            yield "The track is a guess, which may be what is in their way."
    else:
        yield "Every train runs."


def _verdict(station: Station, plan: StationPlan | None, report: Report) -> Parts:
    if report.conflicts:
        yield from (_conflicts(report.conflicts, "Conflict"), "", *_doubts(station, report))
    yield from _sentences(report.violations)
    yield from (_objectives(station, plan, {"Plan": report.objectives}), "")
    faults = count(len(report.conflicts), "conflict"), count(len(report.violations), "other broken rule")
    yield "The plan is valid." if report.valid else f"The plan is not valid: {', '.join(faults)}."


def _sentences(violations: Sequence[str]) -> Parts:
    if violations:
        yield from violations[:MOST_ROWS]
        yield f"and {len(violations) - MOST_ROWS:,} more\n" if len(violations) > MOST_ROWS else ""


def _conflicts(conflicts: Sequence[Conflict], heading: str) -> "RenderableType":
    def length(conflict: Conflict) -> str:
        return "to the end" if conflict.end >= FOREVER else minutes(conflict.end - conflict.start)

    rows = [(c.kind, listing(c.places), clock(c.start), length(c), " and ".join(c.trains)) for c in conflicts]
    return table([heading, "Place", "From", "Length", "Trains"], rows, most=8 * MOST_ROWS)


def _survey(station: Station, survey: Survey) -> Parts:
    def load(share: float) -> str:
        return f"{share:4.0%} {'#' * round(BAR_WIDTH * min(1, share))}"

    rows = []
    for period, share in enumerate(survey.platforms.shares):
        busiest = max(survey.throat, key=lambda switch: switch.shares[period], default=None)
        throat = (load(busiest.shares[period]), busiest.name) if busiest and busiest.shares[period] else ("", "")
        rows.append((clock(survey.start + period * survey.period), load(share), *throat))
    yield from (table(["From", "Platforms", "Throat", "Busiest switch"], rows, most=None), "")
    yield f"At {clock(survey.peak_time)}, {survey.peak_trains} trains want the {len(station.platforms)} platforms."
    yield from _sentences(survey.violations)
    if survey.conflicts:
        yield from ("Clashes that no choice of routes avoids:", "", _conflicts(survey.conflicts, "Costs a"))
    elif not survey.violations:
        yield "No two trains clash whatever their routes."


def stressed(station: Station, stored: StationPlan | Front[StationPlan], outcomes: Sequence[StationStress]) -> Parts:
    drawn = outcomes[0].delays.disturbances
    yield _title(station)
    yield (
        f"Delay drill: {count(drawn.scenarios, 'scenario')} in which {drawn.share:.0%} of trains start late, by "
        f"{minutes(drawn.mean_delay)} on average ({drawn.distribution}). "
        f"Punctual is up to {minutes(drawn.punctual)} late.\n"
    )
    if not outcomes[0].delays.has_slack:
        yield "No stay has slack, so a late train leaves as late as it came. Set a least dwell with --min-dwell.\n"
    headers = ["Knock-on, mean", "Deviation", "95th percentile", "Punctual", "Rerouted", "Stranded", "Collisions"]
    if isinstance(stored, Front):
        rows = [
            [number, *(amount(axis, plan.objectives[axis]) for axis in stored.axes), *_totals(outcome)]
            for number, (plan, outcome) in enumerate(zip(stored.plans, outcomes, strict=True), start=1)
        ]
        yield table(["Plan", *map(str.capitalize, stored.axes), *headers], rows, most=None)
        yield "\nThe last three columns add up the closure of each platform in turn."
        return
    delays, closures = outcomes[0].delays, outcomes[0].closures
    yield table(headers[:4], [_totals(outcomes[0])[:4]])
    if delays.spreaders:
        yield from ("", table(["Spreads most", "Mean knock-on"], [(t, minutes(s)) for t, s in delays.spreaders]))
    yield "\nClosure drill: each platform closed in turn, and its trains sent to their backups.\n"
    by_platform = [
        (c.platform, len(c.rerouted), len(c.stranded), listing((" with ".join(pair) for pair in c.collisions), 3))
        for c in closures
    ]
    total = ("All", *_totals(outcomes[0])[4:])
    yield table(["Platform", "Rerouted", "Stranded", "Backups that collide"], [*by_platform, total], most=None)


def _totals(outcome: StationStress) -> list[object]:
    delays, closures = outcome.delays, outcome.closures
    return [
        *map(minutes, (delays.mean, delays.deviation, delays.percentile_95)),
        f"{delays.punctuality:.1%}",
        sum(len(closure.rerouted) for closure in closures),
        sum(len(closure.stranded) for closure in closures),
        sum(len(closure.collisions) for closure in closures),
    ]
