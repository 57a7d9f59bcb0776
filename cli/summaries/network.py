"""The results for a line or a network, worded for a dispatcher."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ... import api
from ...model.clock import clock, minutes
from ...model.disruption import Disruption
from ...model.errors import listing
from ...model.network.displib import Network
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.network.report import ScenarioReport, TrafficReport
from ...model.plan import Front, Plan
from ...model.report import Conflict
from ...model.result import Result
from ..terminal import MOST_ROWS, Parts, amount, count, table

if TYPE_CHECKING:
    from rich.console import RenderableType


TARDINESS = {
    "weighted": "Weighted tardiness",
    "total": "Total tardiness",
    "max": "Largest tardiness",
    "weighted-max": "Largest weighted tardiness",
}
LATEST_SHOWN = 10


def displib_amount(objective: str, value: float) -> str:
    """A DISPLIB cost is a plain number."""
    return amount(objective, value) if objective == "buffer" else f"{value:,.0f}"


def units(problem: Line | Network) -> Callable[[str, float], str]:
    return amount if isinstance(problem, Line) else displib_amount


def solved(problem: Line | Network, result: Result[Plan], start: Plan | None) -> Parts:
    plan, first = result.plan, "Start" if start else "FOFI"
    yield _title(problem)
    yield from _disruption(plan.disruption)
    if start and plan.disruption != start.disruption:
        first = "Letting it spread"
    columns = {"Before": start.objectives} if start and first != "Start" else {}
    is_first = first == "FOFI" and plan.search is not None and plan.search.engine == "fofi"
    columns |= {first: result.initial} if result.initial and not is_first else {}
    yield from ("", _objectives(problem, plan, columns | {"Plan": plan.objectives}), "")
    if isinstance(problem, Line) and isinstance(plan, LinePlan):
        yield from _decisions(problem, plan, result.alternatives, start)
    report = api.check(problem, plan)
    assert isinstance(report, TrafficReport)
    yield from _details(problem, plan, report)


def checked(problem: Line | Network, plan: Plan | None, report: TrafficReport) -> Parts:
    yield from (_title(problem), *(_disruption(plan.disruption) if plan else ()), "")
    if plan is None and isinstance(problem, Network):
        yield "The problem is well formed. It has no timetable; name a solution to check one."
        return
    if report.conflicts:
        yield from (_conflicts(problem, report.conflicts), "")
    if report.violations:
        yield from report.violations[:MOST_ROWS]
        yield f"and {len(report.violations) - MOST_ROWS:,} more\n" if len(report.violations) > MOST_ROWS else ""
    if plan and report.objectives:
        yield from (_objectives(problem, plan, {"Plan": report.objectives}), "")
    what = "plan" if plan else "timetable"
    if not report.valid:
        kinds = Counter(conflict.kind for conflict in report.conflicts)
        split = f" ({', '.join(f'{number:,} {kind}' for kind, number in kinds.most_common())})" if kinds else ""
        faults = [count(len(report.conflicts), "conflict") + split] if kinds else []
        faults += [count(len(report.violations), "broken rule")] if report.violations else []
        yield f"The {what} is not valid: {' and '.join(faults)}."
        return
    yield f"The {what} is valid."
    if plan:
        yield from _details(problem, plan, report)


def stressed(problem: Line | Network, stored: Plan | Front[Plan], outcomes: Sequence[ScenarioReport]) -> Parts:
    drawn, word = outcomes[0].scenarios, units(problem)
    yield _title(problem)
    yield (
        f"{_label(stored.plans[0] if isinstance(stored, Front) else stored, 'delay')} in "
        f"{count(drawn.count, 'scenario')} with each run up to {drawn.stretch:.0%} longer, and the order kept.\n"
    )
    headers = ["As planned", "Mean", "Deviation", "Mean + deviation", "Worst"]
    rows = [[word("delay", v) for v in (o.planned, o.mean, o.deviation, o.risk, max(o.outcomes))] for o in outcomes]
    if not isinstance(stored, Front):
        yield table(headers, rows)
        return
    best = {"fastest": min(outcomes, key=lambda o: o.mean), "most robust": min(outcomes, key=lambda o: o.risk)}
    marks = [", ".join(title for title, winner in best.items() if winner is outcome) for outcome in outcomes]
    yield table(["Plan", *headers, ""], [[k + 1, *row, marks[k]] for k, row in enumerate(rows)], most=None)


def _title(problem: Line | Network) -> str:
    if isinstance(problem, Line):
        size = count(len(problem.stations), "station")
    else:
        size = count(sum(map(len, problem.trains)), "operation")
    return f"{problem.name}: {count(len(problem.trains), 'train')}, {size}"


def _disruption(known: Disruption) -> Iterator[str]:
    if late := [f"{entry.train} by {minutes(entry.delay)} from {clock(entry.time)}" for entry in reversed(known.late)]:
        yield f"Late: {listing(late)}."
    if closed := [f"{c.place} from {clock(c.start)} to {clock(c.end)}" for c in reversed(known.closures)]:
        yield f"Closed: {listing(closed)}."
    if known.now is not None:
        yield f"It is {clock(known.now)}; what happened before stays."


def _decisions(line: Line, plan: LinePlan, alternatives: Sequence[Plan], start: Plan | None) -> Parts:
    """How the other plans differ, what has changed since the start, and who is to wait for whom."""
    from ...evaluators.network.line_differences import differences
    from ...evaluators.network.line_waits import waits_in

    rows = [(1, amount("delay", plan.objectives["delay"]), "")]
    for number, other in enumerate(alternatives, start=2):
        assert isinstance(other, LinePlan)
        found = differences(line, plan, other)
        rows.append((number, amount("delay", other.objectives["delay"]), listing(found.order or found.times, 3)))
    if alternatives:
        yield from (table(["Plan", _label(plan, "delay"), "Unlike plan 1"], rows, most=None), "")
    if isinstance(start, LinePlan):
        moved = differences(line, start, plan).times
        yield f"Moved: {listing(moved)}.\n" if moved else "No train has moved.\n"
    if plan.log:
        yield from (_log(plan), "")
    elif waits := [wait for wait in waits_in(line, plan) if wait.end >= plan.now]:
        entries = [(clock(w.start), w.train, w.action, minutes(w.end - w.start), w.reason) for w in waits]
        yield from (table(["From", "Train", "Where", "How long", "Why"], entries), "")


def _label(plan: Plan, objective: str) -> str:
    if objective == "delay":
        return TARDINESS[plan.measure] if isinstance(plan, LinePlan) else "Objective value"
    return {"cancellation": "Cancelled, by weight", "buffer": "Buffer time lacking"}.get(
        objective, objective.capitalize()
    )


def _objectives(problem: Line | Network, plan: Plan, columns: Mapping[str, Mapping[str, float]]) -> "RenderableType":
    word, names = units(problem), [name for name, value in columns["Plan"].items() if value or name == "delay"]
    rows = [
        [_label(plan, n), *(word(n, values[n]) if n in values else "" for values in columns.values())] for n in names
    ]
    return table(["", *columns], rows)


def _details(problem: Line | Network, plan: Plan, report: TrafficReport) -> Parts:
    late = sorted(((name, delay) for name, delay in report.delays.items() if delay), key=lambda entry: -entry[1])
    rows = [(name, units(problem)("delay", delay)) for name, delay in late]
    headers = ["Train", "Late by" if isinstance(problem, Line) else "Cost"]
    midway = list(_late_on_the_way(problem, plan)) if isinstance(problem, Line) and isinstance(plan, LinePlan) else []
    none_late = "No train is late at its last stop." if midway else "No train is late."
    yield table(headers, rows, most=LATEST_SHOWN) if rows else none_late
    if midway:
        yield f"Later on the way than at the end: {listing(midway, LATEST_SHOWN // 2)}."
    if isinstance(plan, LinePlan):
        if cancelled := [journey.train for journey in plan.journeys if journey.cancelled]:
            yield f"Cancelled: {listing(cancelled)}."
        if plan.horizon is not None:
            yield f"Conflicts from {clock(plan.horizon)} on are left alone."


def _late_on_the_way(line: Line, plan: LinePlan) -> Iterator[str]:
    """The trains that make up time, worst first, since tardiness counts only at the last stop."""
    found = []
    for train, times in zip(line.trains, plan.times_on(line), strict=True):
        lateness = [time - due for time, due in zip(times, train.times, strict=False)]
        if lateness and (worst := max(lateness)) > max(0, lateness[-1]):
            found.append((-worst, train.id, train.stop_of(lateness.index(worst)).station))
    return (f"train {name} is {minutes(-late)} late at {station}" for late, name, station in sorted(found))


def _conflicts(problem: Line | Network, conflicts: Sequence[Conflict]) -> "RenderableType":
    when = clock if isinstance(problem, Line) else str
    rows = [(c.kind, listing(c.places), when(c.start), " and ".join(c.trains)) for c in conflicts]
    return table(["Conflict", "Place", "At", "Trains"], rows, most=12 * MOST_ROWS)


def _log(plan: LinePlan) -> "RenderableType":
    rows = [
        (
            c.kind,
            listing(c.places),
            clock(c.start),
            " and ".join(c.trains),
            entry.held,
            minutes(entry.delay),
            entry.reason,
        )
        for entry in plan.log
        for c in [entry.conflict]
    ]
    return table(["Conflict", "Place", "At", "Trains", "Held", "By", "Why"], rows)
