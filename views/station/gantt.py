"""The platform and switch Gantt charts of a station's plan (Bai 2015, section 6.4.3)."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ...evaluators.station.timeline import Run, Stay
from ...model.clock import clock, minutes
from ...model.edits import is_pinned
from ..blocks import Chart, Handles
from ..gantt import Gantt, Look, Name, Panel, Span
from ..plan import Focus, Window
from ..style import ALARM, BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, VIOLET, text, tooltip
from ..words import period
from .guesses import is_on_guessed_track

if TYPE_CHECKING:
    from .plan import StationView

PLATFORMS, SWITCHES = 0, 1
#: In pixels. A station with many platforms gets low rows, so that more of it is in sight at once.
ROW_HEIGHT, LOW_ROW_HEIGHT, SWITCH_HEIGHT = 36, 28, 14
MANY_PLATFORMS = 12
#: A platform's row has names above this share of its height, and trains below.
NAMES = 0.42
HELD = Look("Held", "rgba(134,140,148,0.25)", NAMES, 0.86, merged=True)
COVERED = Look("Covered", SKY, NAMES, 0.86, hollow=True, pattern="/")
STANDING = Look("Standing", BLUE, NAMES, 0.86, bold=True)
EXPOSED = Look("No backup", ORANGE, NAMES, 0.86, bold=True)
BACKUP = Look("Backup", GREEN, NAMES, 0.86, hollow=True)
COMMERCIAL = Look("Run", GREY, merged=True)
TECHNICAL = Look("Empty run", GREY, hollow=True)
#: At a platform: where the run in ends, and how much lower the run out lies.
RUN_BOTTOM, RUN_OUT = 0.61, 0.25
LATE = Look("Late", RED, 0.86, 1)
CLOSED = Look("Closed", GREY, 0.04, 0.96, hollow=True, pattern="x")
TIGHT = Look("Tight buffer", PINK, NAMES, 0.86)
CHANGED = Look("Platform changed", VIOLET, NAMES, 0.86)
CANCELLED = Look("Cancelled", RED, NAMES, 0.86)
CONFLICT = Look("Conflict", ALARM, NAMES, 0.86)
GUESSED = Look("Conflict on guessed track", GREY, NAMES, 0.86)
SELECTED = Look("", VIOLET, 0, 1, hollow=True, edge=2)
FREE = Look("Free for it", "rgba(0,158,115,0.3)", 0.06, 0.94)


def run_words(run: Run) -> str:
    movement = run.movement
    verb = f"arrives from {movement.line}" if movement.kind == "arrival" else f"leaves for {movement.line}"
    due = f", due {clock(movement.time)}" if run.shift else ""
    return f"{clock(run.time)} {verb}{' empty' if movement.technical else ''} by {run.route.id}{due}"


class StationGantt:
    def __init__(self, view: "StationView", focus: Focus, window: Window) -> None:
        self.view, self.timeline, self.focus = view, view.timeline, focus
        self.station = station = view.day
        self.cancelled = [v for v in view.plan.visits if v.cancelled and v.train in station.train_by_id]
        self.stays = [
            stay
            for stay in self.timeline.stays.values()
            if min(stay.start, stay.runs[0].start) <= window[1] and max(stay.end, stay.runs[-1].end) >= window[0]
        ]
        platforms = list(station.platform_by_id)
        switches = sorted(list(station.resources)[len(platforms) :], key=_naturally) if focus.switches else []
        self.places = {name: (PLATFORMS, row) for row, name in enumerate(platforms)}
        self.places |= {name: (SWITCHES, row) for row, name in enumerate(switches)}
        height = ROW_HEIGHT if len(platforms) <= MANY_PLATFORMS else LOW_ROW_HEIGHT
        panels = [Panel("Platform", platforms + ["Cancelled"] * bool(self.cancelled), height, headroom=7)]
        panels += [Panel("Switch", switches, SWITCH_HEIGHT)] * bool(switches)
        self.gantt = Gantt(panels, window, focus, self._names())

    def chart(self) -> Chart:
        self._draw_holds()
        self._draw_stays()
        self._draw_runs()
        if self.focus.selected in self.station.train_by_id:
            self._draw_selection(self.focus.selected)
        for panel in range(len(self.gantt.panels)):
            self._draw_trouble(panel)
        self.gantt.marks(PLATFORMS, CANCELLED, "x", self._cancellations())
        self.gantt.labels(NAMES)
        if now := self.view.plan.disruption.now:
            self.gantt.now(now)
        title = "Platforms and switches" if self.focus.switches else "Platforms"
        return Chart(title, self.gantt.sketch(), keys=self.gantt.keys, handles=self._handles())

    def _handles(self) -> Handles:
        first, last = self.gantt.window
        spans = [*map(self._extent, self.stays), *self._cancellations()]
        trains = [(s.train, int(s.row), s.start, s.end) for s in spans if s.start <= last and s.end >= first]
        platforms, edges = list(self.station.platform_by_id), self.gantt.edges[PLATFORMS]
        return Handles(trains, platforms, edges, self.station.rules.step, self.focus.selected)

    def _row(self, resource: str) -> int:
        return self.places[resource][1]

    def _extent(self, stay: Stay) -> Span:
        """From its run in to its run out."""
        start, end = min(stay.start, stay.runs[0].start), max(stay.end, stay.runs[-1].end)
        return Span(self._row(stay.platform), start, end, stay.train.id)

    def _draw_holds(self) -> None:
        first, last = self.gantt.window
        spans: dict[Look, list[Span]] = {HELD: [], COVERED: []}
        for platform, start, end, name in self.timeline.platform_holds():
            if start <= last and end >= first:
                own, row, hover = self.timeline.stays[name], self._row(platform), text(f"Held for {name}")
                under = platform in self.station.held_with(own.platform)
                parts = [(start, min(end, own.start)), (max(start, own.end), end)] if under else [(start, end)]
                spans[HELD] += [Span(row, a, b, name, hover) for a, b in parts if a < b]
        for stay in self.stays:
            hover = text(f"Covered by {stay.train.id}, at platform {stay.platform}")
            covered = self.station.platform_by_id[stay.platform].covers
            spans[COVERED] += [Span(self._row(part), stay.start, stay.end, stay.train.id, hover) for part in covered]
        for look, group in spans.items():
            self.gantt.bars(PLATFORMS, look, group)

    def _draw_stays(self) -> None:
        rated = any(platform.neighbours for platform in self.station.platforms)
        spans: dict[Look, list[Span]] = {STANDING: [], EXPOSED: [], BACKUP: []}
        changed = []
        for stay in self.stays:
            name, backup = stay.train.id, self.view.backups.get(stay.train.id)
            fallback = f"Backup: platform {backup}" if backup else "No backup" * rated
            title = f"{name}, platform {stay.platform}"
            hover = tooltip(title, stay.train.category or "", *map(run_words, stay.runs), *self._change(name), fallback)
            span = Span(self._row(stay.platform), stay.start, stay.end, name, hover)
            spans[EXPOSED if rated and not backup else STANDING].append(span)
            changed += [span] * (name in self.view.changed)
            if backup and self.focus.backups:
                spans[BACKUP].append(span._replace(row=self._row(backup), hover=tooltip(f"Backup of {name}")))
        for look, group in spans.items():
            self.gantt.bars(PLATFORMS, look, group)
        self.gantt.marks(PLATFORMS, CHANGED, "circle", changed)

    def _change(self, name: str) -> list[str]:
        former, cause = self.view.changed.get(name), self.view.plan.visit_by_train[name].cause
        return textwrap.wrap(f"Was platform {former}" + f": {cause}" * bool(cause), 70) if former else []

    def _draw_runs(self) -> None:
        spans: dict[tuple[int, Look], list[Span]] = defaultdict(list)
        for stay in self.stays:
            name, row = stay.train.id, self._row(stay.platform)
            for run in stay.runs:
                look, hover = TECHNICAL if run.movement.technical else COMMERCIAL, tooltip(name, run_words(run))
                lane = row + RUN_OUT * (run.movement.kind == "departure")
                spans[PLATFORMS, look].append(Span(lane, run.start, run.end, name, hover))
                if run.shift > 0 and not run.movement.technical:
                    spans[PLATFORMS, LATE].append(Span(row, run.movement.time, run.time, name, hover))
                if self.focus.switches:
                    holds = self.timeline.switch_holds(run)
                    spans[SWITCHES, look] += [Span(self._row(s), start, end, name, hover) for s, start, end in holds]
        for (panel, look), group in spans.items():
            thin = panel == PLATFORMS and look is not LATE
            self.gantt.bars(panel, replace(look, top=NAMES, bottom=RUN_BOTTOM) if thin else look, group)

    def _draw_selection(self, name: str) -> None:
        stay, (start, end) = self.timeline.stays.get(name), self.view.periods[name]
        own = self._extent(stay) if stay else Span(len(self.station.platforms), start, end, name)
        free = [platform for platform, opening in self.view.openings(name).items() if opening.free]
        spans = [own._replace(row=self._row(p), hover=text(f"Platform {p} is free for {name}")) for p in free]
        self.gantt.bars(PLATFORMS, FREE, [span for span in spans if span.row != own.row])
        if stay or self.cancelled:
            self.gantt.frame(SELECTED, own)
        if stay and self.focus.switches:
            holds = [hold for run in stay.runs for hold in self.timeline.switch_holds(run)]
            self.gantt.bars(SWITCHES, SELECTED, [Span(self._row(switch), a, b, name) for switch, a, b in holds])

    def _draw_trouble(self, panel: int) -> None:
        rows = {name: row for name, (where, row) in self.places.items() if where == panel}
        closures = [
            Span(rows[c.resource], c.start, c.end, hover=tooltip(f"{c.resource} is closed", period(c.start, c.end)))
            for c in self.station.covering(self.station.closures)
            if c.resource in rows
        ]
        self.gantt.bars(panel, CLOSED, closures)
        marks = (
            (TIGHT, "diamond", self._squeezes(rows), 9),
            (GUESSED, "hexagram", self._conflicts(panel, rows, guessed=True), 12),
            (CONFLICT, "hexagram", self._conflicts(panel, rows, guessed=False), 17 if panel == PLATFORMS else 12),
        )
        for look, symbol, spans, size in marks:
            self.gantt.marks(panel, look if panel == PLATFORMS else replace(look, top=0.14), symbol, spans, size)

    def _squeezes(self, rows: dict[str, int]) -> Iterator[Span]:
        first, last = self.gantt.window
        for resource, start, end, ahead, behind in self.timeline.squeezes:
            if resource in rows and first <= start <= last:
                hover = tooltip("Tight buffer", f"{behind} follows {ahead} on {resource} after {minutes(end - start)}")
                yield Span(rows[resource], start, end, ahead if ahead in self.focus.marked else behind, hover)

    def _conflicts(self, panel: int, rows: dict[str, int], guessed: bool) -> Iterator[Span]:
        """Among the platforms, a conflict on a switch is marked at the train that runs into it."""
        for conflict in self.view.report.conflicts:
            if is_on_guessed_track(self.station, conflict) == guessed:
                what = f"{' and '.join(conflict.trains)} on {', '.join(conflict.places)}"
                title = GUESSED.name if guessed else f"Conflict: {conflict.kind}"
                hover = tooltip(title, *textwrap.wrap(what, 70), period(conflict.start, conflict.end))
                places = [place for place in conflict.places if place in rows]
                if panel == PLATFORMS and not places:
                    places = [self.timeline.stays[conflict.trains[-1]].platform]
                yield from (Span(rows[place], conflict.start, conflict.end, hover=hover) for place in places)

    def _cancellations(self) -> Iterator[Span]:
        for visit in self.cancelled:
            due = self.station.train_by_id[visit.train].movements[0].time
            hover = tooltip(f"{visit.train}, due {clock(due)}", *textwrap.wrap(visit.reason or "", 70))
            yield Span(len(self.station.platforms), due, due, visit.train, hover)

    def _names(self) -> Iterator[Name]:
        for stay in self.stays:
            train = stay.train.id
            words = train + f" +{minutes(stay.delay).removesuffix(' min')}" * (stay.delay > 0)
            markup = f"<u>{text(words)}</u>" if is_pinned(self.view.problem.train_by_id[train]) else text(words)
            yield Name(self._extent(stay), words, f"<b>{markup}</b>" if train == self.focus.selected else markup)
            if self.focus.backups and (backup := self.view.backups.get(train)):
                yield Name(Span(self._row(backup), stay.start, stay.end, train), f"({train})", text(f"({train})"))
        for span in self._cancellations():
            yield Name(span, span.train, text(span.train))


def _naturally(name: str) -> list[tuple[str, int, str]]:
    """A sort key that puts `a2` before `a10`."""
    return [(letters, len(digits), digits) for letters, digits in re.findall(r"(\D*)(\d*)", name)]
