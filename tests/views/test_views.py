import json
from bisect import bisect
from dataclasses import replace

import numpy as np
import pytest

import railfront
from railfront.model.disruption import Disruption
from railfront.model.plan import Front, Plan, Search
from railfront.model.station.plan import StationPlan, Visit
from railfront.views import comparison, front
from railfront.views.blocks import Chart, Table
from railfront.views.choice import recommendation
from railfront.views.kinds import views_of
from railfront.views.plan import Focus
from railfront.views.style import chart_json, moments
from railfront.views.timetable import timetable_blocks
from railfront.views.words import provenance
from support.hostile import BOLD, FROZEN, STARRED, hostile_day, hostile_line
from support.stations import plain_day, stop


def view_of(problem, plan=None):
    return views_of(problem, plan or railfront.solve(problem, engine="fofi").plan)[0]


def traces(view, name, **focus):
    return [trace for trace in view.chart(Focus(**focus)).figure.data if trace.name == name]


def as_timetabled(train, platform):
    return Visit(train.id, platform, (f"W{platform}", f"E{platform}"), tuple(m.time for m in train.movements))


def row_at(view, y):
    return bisect(view.chart(Focus()).handles.edges, y) - 1


def table(blocks, title):
    return next(block for block in blocks if isinstance(block, Table) and block.title == title)


@pytest.fixture(scope="module")
def frozen():
    return view_of(railfront.read(FROZEN / "station.json"), railfront.read(FROZEN / "station-plan.json"))


@pytest.mark.parametrize("example", ["junction-peak-40", "through-peak-36"])
def test_each_train_that_runs_stands_on_its_platform_from_its_arrival(example):
    day = railfront.read(example)
    view = view_of(day)
    bars = [*traces(view, "Standing"), *traces(view, "No backup")]
    edges = view.chart(Focus()).handles.edges
    drawn = {
        hover.split("</b>")[0]: (bisect(edges, y) - 1, x)
        for t in bars
        for hover, y, x in zip(t.hovertext, t.y, t.base, strict=True)
    }
    running = [visit for visit in view.plan.visits if not visit.cancelled]
    assert len(drawn) == len(running) > 0
    for visit in running:
        row, start = drawn[f"<b>{visit.train}, platform {visit.platform}"]
        assert day.platforms[row].id == visit.platform
        assert start == moments(visit.times[0])


def test_the_gantt_has_closures_empty_runs_backups_and_cancellations_with_reasons(frozen):
    for name in ("Closed", "Empty run", "Run", "Backup"):
        assert traces(frozen, name, backups=True), name
    assert "too long" in traces(frozen, "Cancelled")[0].hovertext[0]
    assert [row[0] for row in table(frozen.details(), "Cancelled trains").rows] == ["Too long"]


def test_a_window_leaves_out_the_other_trains(frozen):
    (standing,) = traces(frozen, "Standing", window=(18 * 3600, 19 * 3600))
    assert [hover.split(",")[0] for hover in standing.hovertext] == ["<b>RE 8"]


def test_finding_a_train_fades_the_others_but_not_their_keys(frozen):
    chart = frozen.chart(Focus(marked={"RE 8"}))
    drawn = chart.figure.data
    assert {key.meaning for key in chart.keys} == {trace.name for trace in drawn if trace.name}
    assert all(trace.opacity < 1 for trace in drawn if "<b>RE 7" in str(trace.hovertext) and trace.type == "bar")


def test_the_window_at_any_train_holds_it():
    view = view_of(railfront.read("junction-247"))
    for train, (start, end) in view.periods.items():
        first, last = view.window_at(train)
        assert first <= start <= end <= last


def test_the_chart_and_the_list_show_the_conflicts_that_the_check_finds(frozen):
    visits = tuple(Visit("RE 7", "1", ("S1", "N1"), v.times) if v.train == "RE 7" else v for v in frozen.plan.visits)
    line = hostile_line()
    for view in (view_of(frozen.problem, replace(frozen.plan, visits=visits)), view_of(line, line.timetable())):
        conflicts = railfront.check(view.problem, view.plan).conflicts
        assert len(table(view.faults(), "Conflicts").rows) == len(conflicts) > 0
        assert sum(len(trace.x) for trace in traces(view, "Conflict", switches=False)) == len(conflicts)


@pytest.mark.parametrize(
    "visit",
    [
        Visit("RE 7", "nowhere", ("S2", "N2"), (0, 60)),
        Visit("RE 7", "2", ("S2", "nothing"), (0, 60)),
        Visit("RE 7", "2", ("S2",), (0,)),
        Visit("RE 7", "2", ("S2", "N2"), (90_000, 60)),
        Visit("stranger", "2", ("S2", "N2"), (0, 60)),
    ],
)
def test_a_plan_that_breaks_the_rules_is_still_drawn(frozen, visit):
    others = (other for other in frozen.plan.visits if other.train != visit.train)
    view = view_of(frozen.problem, StationPlan(visits=(visit, *others)))
    assert table(view.faults(), "Broken rules").rows
    assert view.chart(Focus(backups=True)).figure.data
    assert table(view.details(), "Cancelled trains").rows
    assert visit.train in comparison.differing_trains(view, frozen)


def test_a_day_without_trains_is_drawn():
    day = plain_day([])
    assert list(timetable_blocks(day))
    assert not view_of(day, StationPlan(visits=())).chart(Focus()).figure.data


def test_a_line_has_its_timetable_dashed_and_its_plan_solid():
    view = view_of(hostile_line())
    paths = [trace for trace in view.chart(Focus()).figure.data if str(trace.name).startswith("Priority")]
    solid = {time for trace in paths if trace.line.dash == "solid" for time in trace.x}
    dashed = {time for trace in paths if trace.line.dash != "solid" for time in trace.x}
    moved = [train for train in view.problem.trains if view.times[train.id] != train.times]
    assert solid == set(moments([time for times in view.times.values() for time in times]))
    assert dashed == set(moments([time for train in moved for time in train.times]))
    assert len({trace.line.color for trace in paths}) == len({train.priority for train in view.problem.trains})
    assert table(view.details(), "Who waits").rows
    assert all("loses" in view.describe(train.id) for train in moved)


def test_a_network_has_a_bar_for_each_occupation():
    view = view_of(railfront.read(FROZEN / "displib.json"), railfront.read(FROZEN / "displib-solution.json"))
    bars = [trace for trace in view.chart(Focus()).figure.data if trace.type == "bar"]
    assert sum(len(trace.y) for trace in bars) == len(view.report.occupations) > 0


@pytest.mark.parametrize("make", [hostile_day, hostile_line])
def test_no_name_reaches_a_chart_as_markup(make):
    view = view_of(make())
    blocks = [view.chart(Focus()), view.chart(Focus(most_bars=0)), *view.details(), *timetable_blocks(view.problem)]
    charts = [chart_json(block.figure) for block in blocks if isinstance(block, Chart)]
    assert not any("<" in chart for chart in charts)
    words = str([json.loads(chart, object_hook=lambda part: part | {"customdata": "never shown"}) for chart in charts])
    assert "&lt;b&gt;x&lt;/b&gt;" in words
    assert STARRED in words
    assert BOLD not in words
    assert "<img" not in words


def test_every_point_of_a_front_carries_its_number_and_all_its_objectives():
    points = [(0, 9, 60), (120, 5, 0), (180, 7, 30), (600, 4, 0)]
    names = ("buffer", "backup", "delay")
    plans = Front(names, tuple(Plan(objectives=dict(zip(names, point, strict=True))) for point in points))
    staircase, dots = front.scatter(hostile_day(), plans, "buffer", "backup", chosen=2).data
    assert list(zip(dots.customdata, dots.x, dots.y, strict=True)) == [(1, 0, 9), (2, 2, 5), (3, 3, 7), (4, 10, 4)]
    assert "delay 1 min" in dots.hovertext[0]
    assert list(staircase.y) == [9, 5, 4]
    others, chosen = front.parallel_coordinates(hostile_day(), plans, chosen=2).data
    assert (set(others.customdata), set(chosen.customdata)) == ({1, 3, 4}, {2})
    assert np.allclose(chosen.y[:3], [0.2, 0.2, 0])


def test_a_comparison_names_the_trains_that_differ_and_the_better_plan(frozen):
    visits = tuple(Visit("RE 8") if visit.train == "RE 8" else visit for visit in frozen.plan.visits)
    other = view_of(frozen.problem, StationPlan(visits=visits))
    assert comparison.differing_trains(frozen, other) == ["RE 8"]
    assert comparison.score_table(frozen, other).rows[0] == ("Cancelled", "1", "2", "A, by 1")


def test_a_proof_is_claimed_only_for_what_it_covers(frozen):
    assert "Cancellations and delay are proven least." in provenance(frozen.problem, frozen.plan)
    assert "Not proven optimal." in provenance(frozen.problem, replace(frozen.plan, search=Search("tabu")))


def test_a_train_is_drawn_on_the_parts_that_its_platform_covers():
    view = view_of(railfront.read(FROZEN.parent / "cases" / "plans" / "long-bay.json"))
    rows = [platform.id for platform in view.problem.platforms]
    whole = [v for v in view.plan.visits if v.platform and view.problem.platform_by_id[v.platform].covers]
    (covered,) = traces(view, "Covered")
    assert whole
    assert {(name, rows[row_at(view, y)]) for name, y in zip(covered.customdata, covered.y, strict=True)} == {
        (visit.train, part) for visit in whole for part in view.problem.platform_by_id[visit.platform].covers
    }


def test_a_conflict_on_guessed_track_is_told_from_one_on_a_platform():
    day = replace(plain_day([stop("A", 480, 490), stop("B", 480, 500), stop("C", 495, 505)]), guessed=True)
    visits = map(as_timetabled, day.trains, "122")
    view = view_of(day, StationPlan(visits=tuple(visits)))
    assert [(row[1], row[3]) for row in view.conflicts().rows] == [
        ("B and C", "platform"),
        ("A and B", "guessed track"),
    ]
    assert [len(traces(view, name, switches=False)[0].x) for name in ("Conflict", "Conflict on guessed track")] == [
        1,
        1,
    ]
    assert "1 of the conflicts" in view.verdict


def test_a_train_that_does_not_stop_is_more_than_a_hairline_and_its_category_is_listed():
    view = view_of(plain_day([stop("A", 480, 480, category="goods"), stop("B", 600, 660)]))
    (strokes,) = [t for t in view.chart(Focus()).figure.data if t.type == "scatter" and t.marker.symbol == "line-ns"]
    assert (len(strokes.x), strokes.marker.line.width) == (1, 5)
    assert view.trains().rows[0][:2] == ["A", "goods"]


def test_the_suggested_plan_is_set_against_the_ends_of_its_front_and_against_a_better_plan(frozen):
    points = [(6000, 19), (6120, 15), (6600, 14)]
    plans = Front(("buffer", "backup"), tuple(Plan(objectives={"buffer": a, "backup": b}) for a, b in points))
    words = recommendation(frozen.problem, plans, {"Mine": frozen})
    assert words.startswith("Plan 2 is suggested")
    assert "Plan 1 would lower “Buffer lacking” by 2 min, but raise “Without a backup” by 4." in words
    assert "Mine beats plan 2" in words


def test_a_plan_that_lacks_an_objective_of_the_front_is_not_said_to_beat_it_but_is_still_drawn():
    view = view_of(hostile_line())
    plans = Front(("delay", "buffer"), tuple(Plan(objectives={"delay": 10**6 + k, "buffer": 9 - k}) for k in range(3)))
    assert "beats" not in recommendation(view.problem, plans, {"Mine": view})
    figure = front.scatter(view.problem, plans, "delay", "buffer", 2, {"Mine": view.scores})
    assert [note.text for note in figure.layout.annotations] == ["Mine"]
    assert figure.layout.xaxis.range[0] < figure.layout.shapes[0].x0 == view.scores["delay"] / 60


def test_trains_that_follow_closely_are_named_in_further_lanes_unless_it_is_an_overview():
    day = plain_day([stop(f"S-Bahn {k}", 480 + 5 * k, 481 + 5 * k) for k in range(24)], platforms=1)
    view = view_of(day, StationPlan(visits=tuple(as_timetabled(train, "1") for train in day.trains)))
    chart = view.chart(Focus(width=600, switches=False))
    (names,) = (trace for trace in chart.figure.data if trace.text)
    pixels = 600 * np.array(names.x) / 1000 / (view.span[1] - view.span[0])
    assert sum(room > 5 * len(name) for room, name in zip(pixels, names.text, strict=True)) >= 22
    assert 0 < min(names.y) < max(names.y) < chart.handles.edges[1]
    assert view.chart(Focus((0, 86_400), width=600)).handles.edges == [0, 1]


def test_changes_are_compared_from_the_published_platforms_even_after_a_replan():
    day = plain_day([stop(name, 480 + k, 500 + k, planned_platform="1") for name, k in (("A", 0), ("B", 5))])
    before = StationPlan(visits=tuple(map(as_timetabled, day.trains, "12")))
    one, other = views_of(day, replace(before, replanned=True), before)
    assert ("Off published platform", "1", "1", "equal") in comparison.score_table(one, other).rows
    assert ("New platform changes", "0") in [fact[:2] for fact in one.facts().facts]


def test_the_window_goes_to_now_and_to_where_most_of_some_trains_are():
    day = plain_day([stop(f"T{k}", 300 + 10 * k, 302 + 10 * k) for k in range(60)], platforms=1)
    plan = StationPlan(visits=tuple(as_timetabled(train, "1") for train in day.trains))
    first, last = view_of(day, replace(plan, disruption=Disruption(now=40_000))).window_at()
    assert first < 40_000 < last
    view, some = view_of(day, plan), ["T0", "T40", "T41", "T42"]
    assert view.window_with(some, view.window_at("T0")) == view.window_at("T40")
    assert view.window_with(some, view.span) == view.window_with([], view.span) == view.span
