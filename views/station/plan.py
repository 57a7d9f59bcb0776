"""A station's plan: its Gantt chart and the lists that go with it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

from ...evaluators.station.check import check_plan
from ...evaluators.station.day import Packed, pack
from ...evaluators.station.drills import stress_station
from ...evaluators.station.timeline import Timeline
from ...model import edits
from ...model.clock import clock, minutes
from ...model.proof import Proof
from ...model.report import Conflict, Report
from ...model.station.day import Station, Train
from ...model.station.drills import Disturbances
from ...model.station.live import as_disrupted
from ...model.station.plan import OBJECTIVES, StationPlan, Visit
from ..blocks import Blocks, Chart, Fact, Facts, Table
from ..plan import Focus, PlanView, Window
from ..words import count, objective, place_words
from .capacity import capacity_blocks
from .changes import change_table, difference, due, former_platform
from .gantt import StationGantt
from .guesses import GUESSED, is_on_guessed_track, station_conflicts
from .openings import Opening, opening
from .track import track_sketch

#: The names that fit along one platform's row.
TRAINS_PER_ROW = 3
#: Every plan of a front meets these same days of late trains.
USUAL_TROUBLE = Disturbances(scenarios=200)


class StationView(PlanView[Station, StationPlan]):
    def _check(self) -> Report:
        return check_plan(self.problem, self.plan)

    @cached_property
    def day(self) -> Station:
        """The day under the plan's rules and disturbances."""
        return self._packed.station

    @cached_property
    def _packed(self) -> Packed:
        return pack(as_disrupted(self.problem, self.plan))

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self._packed, self.plan)

    @cached_property
    def backups(self) -> Mapping[str, str]:
        """Each train's backup platform. Of trains that conflict, the last is left out, so that the rest are rated."""
        if not (left_out := {conflict.trains[-1] for conflict in self.report.conflicts}):
            return self.timeline.backups
        rest = tuple(visit for visit in self.plan.visits if visit.train not in left_out)
        return Timeline(self._packed, replace(self.plan, visits=rest)).backups

    @cached_property
    def objectives(self) -> Mapping[str, float]:
        """Without those that no plan for this day could have."""
        moot = {
            "changes": not (self.plan.replanned or self._is_published),
            "preference": not any(train.is_ranked for train in self.problem.trains),
        }
        return {name: value for name, value in super().objectives.items() if not moot.get(name)}

    @property
    def scores(self) -> Mapping[str, float]:
        found = super().scores
        return {name: found[name] for name in (*OBJECTIVES, *found) if name in found}

    @cached_property
    def common_scores(self) -> Mapping[str, float]:
        """A replan counts its changes from the plan before it. Here all count from the published platforms, if any."""
        if not self._is_published:
            return self.scores
        trains = self.problem.train_by_id
        off = sum(trains[name].weight for name in replace(self.plan, replanned=False).changes(self.problem))
        return dict(("published", off) if name == "changes" else (name, value) for name, value in self.scores.items())

    @cached_property
    def _is_published(self) -> bool:
        return any(train.planned_platform for train in self.problem.trains)

    def facts(self) -> Facts:
        facts = super().facts().facts
        if self.plan.replanned and self._is_published:
            usual = objective(self.problem, "changes").label
            meaning = f"Since the plan before. Off their published platform: {self.score_words('published')}."
            facts = [Fact("New platform changes", f.value, meaning) if f.label == usual else f for f in facts]
        return Facts(facts)

    @cached_property
    def estimates(self) -> Mapping[str, float]:
        """Two trains that conflict count as lacking the whole buffer."""
        if self.report.valid:
            return {}
        stays, wanted = self.timeline.stays, self._packed.day.buffer
        pairs = {frozenset(conflict.trains) for conflict in self.report.conflicts if len(conflict.trains) > 1}
        gaps = {frozenset((s.ahead, s.behind)): s.end - s.start for s in self.timeline.squeezes} | dict.fromkeys(
            pairs, 0
        )
        return {
            "buffer": sum(wanted - gap for gap in gaps.values()),
            "backup": sum(stay.train.weight for name, stay in stays.items() if name not in self.backups),
        }

    @cached_property
    def changed(self) -> dict[str, str]:
        """The trains that have changed platform, with the one that each had."""
        visits = self.plan.visit_by_train
        formers = {name: former_platform(stay.train, visits[name]) for name, stay in self.timeline.stays.items()}
        return {name: former for name, former in formers.items() if former}

    @cached_property
    def benefits(self) -> Sequence[Fact]:
        if not self.report.valid:
            return ()
        drills = stress_station(self.problem, self.plan, USUAL_TROUBLE)
        trouble = f"when {USUAL_TROUBLE.share:.0%} of the trains start late, by {minutes(USUAL_TROUBLE.mean_delay)}"
        stranded = sum(len(closure.stranded) for closure in drills.closures)
        return [
            Fact("Knock-on delay", minutes(drills.delays.mean), f"What trains pass to others in a day, {trouble}."),
            Fact(
                "Punctual",
                f"{drills.delays.punctuality:.1%}",
                f"No more than {minutes(USUAL_TROUBLE.punctual)} late on such a day.",
            ),
            Fact("Stranded", f"{stranded:,}", "The trains with nowhere to go if their platform closes."),
        ]

    @cached_property
    def periods(self) -> Mapping[str, Window]:
        planned = {train.id: (train.movements[0].time, train.movements[-1].time) for train in self.problem.trains}
        return planned | {name: (stay.runs[0].start, stay.runs[-1].end) for name, stay in self.timeline.stays.items()}

    @property
    def legible(self) -> int:
        return TRAINS_PER_ROW * len(self.problem.platforms)

    def times(self, name: str) -> tuple[int, ...]:
        """Those of a train's movements: in the plan, or else in the timetable."""
        if stay := self.timeline.stays.get(name):
            return tuple(run.time for run in stay.runs)
        return tuple(movement.time for movement in self.problem.train_by_id[name].movements)

    def openings(self, name: str) -> dict[str, Opening]:
        """The platforms that a train can reach, and what is in its way at each."""
        if name not in self._openings:
            train, times = self.problem.train_by_id[name], self.times(name)
            reachable = edits.reachable_platforms(self.problem, train)
            self._openings[name] = {p: opening(self.timeline, train, times, p) for p in reachable}
        return self._openings[name]

    @cached_property
    def _openings(self) -> dict[str, dict[str, Opening]]:
        return {}

    def moved(self, name: str, platform: str, times: Sequence[int]) -> edits.Edited:
        """The day and the plan with a train put there, by the routes that meet the fewest others."""
        train = self.problem.train_by_id[name]
        edits.require_reachable(self.problem, train, platform)
        edits.require_in_order(train, times)
        return edits.move_train(self.problem, self.plan, opening(self.timeline, train, times, platform).visit)

    def added(self, train: Train) -> edits.Edited:
        """The day and the plan with a further train, on the first of its platforms where it meets the fewest."""
        view = type(self)(edits.add_train(self.problem, train), self.plan)
        found = view.openings(train.id)
        best = min(view.problem.usable_platforms(train), key=lambda p: len(found[p].on_platform | found[p].on_the_way))
        edited = edits.move_train(view.problem, self.plan, found[best].visit)
        return edited._replace(words=f"{train.id} is added, and{edited.words.removeprefix(train.id)}")

    def chart(self, focus: Focus) -> Chart:
        return StationGantt(self, focus, focus.window or self.span).chart()

    def track(self, conflicts: Sequence[Conflict], trains: Collection[str] = (), inset: bool = False) -> Chart:
        return Chart("The track", track_sketch(self.problem, self.plan, trains, conflicts, inset=inset))

    def selecting(self, focus: Focus, train: str | None) -> Focus:
        return replace(focus, selected=train)

    def proof_blocks(self, proof: Proof) -> Blocks:
        yield from super().proof_blocks(proof)
        yield from capacity_blocks(self.problem, proof)

    def conflicts(self, some: Sequence[Conflict] | None = None) -> Table:
        return station_conflicts("Conflicts", self.problem, some or self.report.conflicts)

    @cached_property
    def places(self) -> Mapping[str, str]:
        return {name: place_words(self.problem, name) for name in self.problem.resources}

    def present(self, time: int) -> dict[str, list[int]]:
        """The trains that are at the station, each with the numbers of its movements that are under way."""
        return {
            name: [number for number, run in enumerate(stay.runs) if run.start <= time < run.end]
            for name, stay in self.timeline.stays.items()
            if min(stay.start, stay.runs[0].start) <= time < max(stay.end, stay.runs[-1].end)
        }

    def summary(self, name: str) -> str:
        """What there is to know of a train besides its platform and times."""
        train, visit = self.problem.train_by_id[name], self.plan.visit_by_train.get(name, Visit(name))
        stay, former = self.timeline.stays.get(name), self.changed.get(name)
        ends = (f"{'from' if m.kind == 'arrival' else 'to'} {m.line}{' empty' * m.technical}" for m in train.movements)
        facts = [train.category, train.length and f"{train.length:g} m", " ".join(ends)]
        facts += [stay and stay.delay > 0 and f"{minutes(stay.delay)} late, due {clock(due(train))}"]
        change = f" Was platform {former}{f': {visit.cause}' * bool(visit.cause)}." * bool(former)
        fault = "" if stay else f" It is {self.describe(name)}."
        words = ", ".join(str(fact) for fact in facts if fact)
        return f"{words[0].upper()}{words[1:]}.{change}{fault}"

    @property
    def verdict(self) -> str:
        guessed = sum(is_on_guessed_track(self.problem, conflict) for conflict in self.report.conflicts)
        return super().verdict + f" {GUESSED}: {guessed:,} of the conflicts." * bool(guessed)

    def trains(self) -> Table:
        headers = ("Train", "Category", "Platform", "Published", "Arrives", "From", "Leaves", "To", "Late by", "Backup")
        rows = [
            (train.id, *self._cells(train))
            for train in sorted(self.problem.trains, key=lambda train: self.times(train.id))
        ]
        return Table("Trains", headers, rows).without_empty_columns()

    def _cells(self, train: Train) -> Iterator[str]:
        stay = self.timeline.stays.get(train.id)
        yield train.category or ""
        yield stay.platform + " (pinned)" * edits.is_pinned(train) if stay else "cancelled"
        yield train.planned_platform or ""
        for kind in ("arrival", "departure"):
            runs = [(m, time) for m, time in zip(train.movements, self.times(train.id), strict=True) if m.kind == kind]
            yield ", ".join(clock(time) for _, time in runs)
            yield ", ".join(movement.line + " (empty)" * movement.technical for movement, _ in runs)
        yield minutes(stay.delay) if stay and stay.delay > 0 else ""
        yield self.backups.get(train.id, "")

    def change_table(self) -> Table:
        return change_table(self.timeline, self.plan)

    def details(self) -> Blocks:
        trains, timeline = self.problem.train_by_id, self.timeline
        if cancelled := [visit for visit in self.plan.visits if visit.cancelled and visit.train in trains]:
            rows = [(v.train, clock(trains[v.train].movements[0].time), v.reason or "") for v in cancelled]
            yield Table("Cancelled trains", ("Train", "Due", "Reason"), rows)
        if (changes := self.change_table()).rows:
            note = f"{count(len(self.changed), 'train')} on another platform." * bool(self.changed)
            yield changes._replace(note=note).without_empty_columns()
        if late := sorted((stay for stay in timeline.stays.values() if stay.delay > 0), key=lambda stay: -stay.delay):
            delays = [(s.train.id, minutes(s.delay), s.platform, clock(due(s.train))) for s in late]
            yield Table("Late trains", ("Train", "Late by", "Platform", "Due"), delays, "The worst first.")
        if timeline.squeezes:
            gaps = [
                (clock(s.start), s.ahead, s.behind, self.places[s.resource], minutes(s.end - s.start))
                for s in timeline.squeezes
            ]
            note = f"Pairs of trains that follow closer than {minutes(timeline.packed.day.buffer)}, tightest first."
            yield Table("Tight buffers", ("Time", "Ahead", "Train", "On", "Gap"), gaps, note)

    def is_for_its_problem(self) -> bool:
        return not self.problem.trains or any(visit.train in self.problem.train_by_id for visit in self.plan.visits)

    def differing(self, other: Self) -> list[str]:
        ours, theirs = self.plan.visit_by_train, other.plan.visit_by_train
        return [*self.plan.moved_from(other.plan), *sorted(ours.keys() ^ theirs.keys())]

    def contrast(self, other: Self, train: str) -> tuple[str, str]:
        ours, theirs = (view.plan.visit_by_train.get(train) for view in (self, other))
        return difference(ours, theirs) if ours and theirs else super().contrast(other, train)

    def describe(self, train: str) -> str:
        visit: Visit | None = self.plan.visit_by_train.get(train)
        if visit is None:
            return "not in the plan"
        if visit.cancelled:
            return f"cancelled: {visit.reason}" if visit.reason else "cancelled"
        runs = (f"{clock(time)} by route {route}" for time, route in zip(visit.times, visit.routes, strict=True))
        return f"platform {visit.platform}: {', '.join(runs)}"
