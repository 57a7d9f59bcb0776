from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railfront
from railfront.meta.archive import Archive
from railfront.model.plan import Front, Plan
from railfront.model.station.day import Platform, Rules
from support import stations as naive
from support.stations import plain_day, random_day, seeds, stop


def nondominated(points):
    points = set(points)
    return sorted(
        p for p in points if not any(q != p and all(map(float.__le__, map(float, q), map(float, p))) for q in points)
    )


@given(st.lists(st.lists(st.tuples(*[st.integers(0, 5)] * 3), max_size=8), max_size=4))
def test_the_archive_keeps_just_the_nondominated(batches):
    archive = Archive(3)
    for batch in batches:
        archive.add(batch, np.array(batch, float).reshape(-1, 3))
    assert archive.genomes == nondominated(point for batch in batches for point in batch)


@settings(max_examples=12)
@given(seeds)
def test_tiny_fronts_equal_brute_force(seed):
    day = random_day(seed, trains=4, minutes=20, max_delay=0, slack=0)
    scores = [naive.objectives(day, plan) for plan in naive.all_plans(day)]
    least = min(score["cancellation"] for score in scores)
    expected = nondominated((s["buffer"], s["backup"]) for s in scores if s["cancellation"] == least)
    assert railfront.pareto(day, iterations=100_000, workers=1).points == expected


def test_a_front_is_complete_checked_and_repeatable():
    day = railfront.read("through-peak-36")
    front, again = (railfront.pareto(day, iterations=400_000, workers=2) for _ in range(2))
    assert [plan.visits for plan in front.plans] == [plan.visits for plan in again.plans]
    assert front.points == nondominated(front.points)
    assert len(front.plans) >= 5
    for plan in front.plans:
        assert plan.objectives["cancellation"] == 0
        assert sum(visit.backup is None for visit in plan.visits) == plan.objectives["backup"]


def test_an_allowance_buys_robustness():
    day = railfront.read("through-peak-36")
    front = railfront.pareto(day, iterations=300_000, allow={"cancellation": 2})
    assert max(plan.objectives["cancellation"] for plan in front.plans) == 2
    assert front.points[0][0] < 3270  # the least buffer penalty with every train running
    assert all(visit.reason for plan in front.plans for visit in plan.visits if visit.cancelled)


def test_an_allowance_of_delay_is_spent_where_it_buys_buffer(shared):
    day = railfront.read(shared / "data/real-throats/koeln-988.json")
    day = replace(day, trains=tuple(sorted(day.trains, key=lambda train: train.movements[0].time)[:200]))
    held, loose = (railfront.pareto(day, iterations=600_000, workers=1, allow={"delay": more}) for more in (0, 600))
    assert max(plan.objectives["delay"] for plan in loose.plans) <= held.plans[0].objectives["delay"] + 600
    assert loose.points[0][0] < held.points[0][0] - 150


def test_a_large_days_front_starts_from_a_plan_that_is_polished_all_day():
    day = railfront.generate(trains=1300, platforms=30, load=0.2)
    rough = railfront.solve(day, iterations=100_000, workers=1, polish=0).plan
    front = railfront.pareto(day, iterations=400_000, workers=1)
    for hours in (slice(300), slice(500, 800), slice(1000, None)):
        exposed = (sum(visit.backup is None for visit in plan.visits[hours]) for plan in (front.plans[0], rough))
        assert 4 * next(exposed) < next(exposed)


def test_a_front_of_cancellation_and_delay_on_a_real_throat(shared):
    day = railfront.read(shared / "data/real-throats/waterloo-895.json")
    day = replace(day, trains=tuple(sorted(day.trains, key=lambda train: train.movements[0].time)[60:140]))
    front = railfront.pareto(day, axes=["cancellation", "delay"], iterations=150_000, workers=1)
    assert front.points[0][0] == 0
    assert len(front.plans) >= 5


def test_empty_movements_shift_to_gain_buffer():
    first = stop("A", 10, 15)
    empty = stop("B", 11, 25)
    empty = replace(empty, movements=(replace(empty.movements[0], technical=True), empty.movements[1]))
    front = railfront.pareto(plain_day([first, empty], rules=Rules(600, buffer=120)), iterations=30_000)
    assert front.points[0][0] == 0


@pytest.mark.parametrize("axes", [("cancellation", "delay"), ("cancellation", "delay", "buffer", "backup")])
def test_goals_can_be_axes(axes):
    front = railfront.pareto(railfront.read("junction-peak-40"), axes=axes, iterations=200_000)
    assert front.points == nondominated(front.points)
    assert front.points[0][0] == 0
    assert min(point[1] for point in front.points) == 0


@pytest.mark.parametrize(
    ("changes", "axes", "words"),
    [
        ({}, ["bufer", "backup"], "did you mean 'buffer'"),
        ({}, ["buffer"], "two to four axes"),
        ({}, ["buffer", "buffer"], "appears twice"),
        ({}, ["buffer", "delay"], "--max-delay"),
        ({"rules": Rules()}, None, "--buffer 120"),
        ({"platforms": (Platform("1"), Platform("2"))}, None, "no platform has neighbours"),
    ],
)
def test_useless_axes_say_what_to_change(changes, axes, words):
    with pytest.raises(railfront.InputError, match=words):
        railfront.pareto(replace(plain_day([stop("A", 10, 15)], rules=Rules(buffer=60)), **changes), axes=axes)


def test_extremes_and_knee():
    front = Front(("a", "b"), tuple(Plan(objectives={"a": a, "b": b}) for a, b in [(0, 9), (10, 8), (20, 2), (90, 0)]))
    assert (front.extremes, front.knee) == ({"a": 1, "b": 4}, 3)
    with pytest.raises(railfront.InputError, match="plans 1 to 4"):
        front.plan(5)
