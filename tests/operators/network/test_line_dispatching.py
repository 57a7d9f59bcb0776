import random

import numpy as np
import pytest

import railfront
from railfront.model.errors import InputError
from railfront.model.network.line import Line, Meetpoint
from railfront.model.network.service import Service, Stop
from railfront.model.request import Request
from railfront.operators.network.fofi import dispatch
from support.lines import faults, open_space, random_line
from support.networks import random_network


def opposing(priority):
    trains = (
        Service("up", (Stop("A", None, 0), Stop("B", 600)), priority),
        Service("down", (Stop("B", None, 300), Stop("A", 900))),
    )
    return Line("meet", (Meetpoint("A"), Meetpoint("B")), trains)


@pytest.mark.parametrize(("priority", "entry"), [(1, ("down", 480, "less delay")), (2, ("up", 1080, "lower priority"))])
def test_priority_decides_a_meet_and_then_the_smaller_delay(priority, entry):
    _, (resolution,) = dispatch(opposing(priority))
    assert (resolution.held, resolution.delay, resolution.reason) == entry
    assert (resolution.conflict.kind, resolution.conflict.places) == ("meet", ("A–B",))


def test_fofi_takes_the_earliest_conflict_first_and_leaves_none():
    for seed in range(80):
        line = random_line(seed, trains=6)
        times, log = dispatch(line)
        assert not faults(line, times)
        assert log[0].conflict.start == railfront.check(line).conflicts[0].start


def test_fofi_keeps_its_log_in_the_plan():
    plan = railfront.solve(railfront.read("afonso-2"), engine="fofi").plan
    assert plan.objectives["delay"] == 4431
    assert plan.log


def test_a_longer_first_run_is_absorbed_as_in_el_amraouis_second_case():
    line = railfront.read("el-amraoui-windows")
    plan = railfront.solve(line, measure="total", iterations=500, workers=1).plan
    result = railfront.solve(line, start=plan, disturbance=("3", 300, 1), iterations=500, workers=1)
    assert sum(journey.times[-1] for journey in result.plan.journeys) == 147 * 60
    assert result.initial["delay"] > result.plan.objectives["delay"]


@pytest.mark.parametrize("seed", range(40))
def test_replanning_keeps_the_past_and_takes_the_delay(seed):
    line, rng = random_line(seed, trains=5), random.Random(seed)
    before = railfront.solve(line, iterations=200, workers=1).plan
    late = rng.choice(before.journeys)
    now = rng.randint(0, late.times[-1])
    result = railfront.solve(line, start=before, disturbance=(late.train, 420, now), iterations=200, workers=1)
    again = railfront.solve(line, start=result, iterations=100, workers=1)
    for plan in (result.plan, again.plan):
        for old, new in zip(before.journeys, plan.journeys, strict=True):
            assert [time for time in old.times if time < now] == [time for time in new.times if time < now]
        struck = sum(time < now for time in late.times)
        assert plan.journey_by_train[late.train].times[struck] >= late.times[struck] + 420
    assert result.initial["delay"] >= before.objectives["delay"]
    assert seed % 2 or result.plan.objectives["delay"] <= result.initial["delay"]


def test_a_late_train_recovers_by_running_faster_and_dwelling_less():
    stops = Stop("A", None, 0), Stop("B", 600, 900, min_run=540, min_dwell=200), Stop("C", 1500, min_run=560)
    line = Line("alone", tuple(map(Meetpoint, "ABC")), (Service("1", stops),))
    result = railfront.solve(line, start=line.timetable(), disturbance=("1", 300, 0), engine="fofi")
    assert result.plan.journeys[0].times == (300, 840, 1040, 1600)
    assert (result.initial["delay"], result.plan.objectives["delay"]) == (300, 100)


def test_a_disturbance_needs_a_plan_and_a_train_that_is_still_to_run():
    line = opposing(1)
    plan = railfront.solve(line, engine="fofi").plan
    for start, disturbance, fault in [
        (None, ("up", 60, 0), "needs the plan"),
        (plan, ("upp", 60, 0), "did you mean 'up'"),
        (plan, ("up", 60, 3600), "no longer running at 01:00"),
    ]:
        with pytest.raises(InputError, match=fault):
            railfront.solve(line, start=start, disturbance=disturbance, engine="fofi")


@pytest.mark.parametrize("seed", range(30))
def test_children_are_valid_and_a_plan_crossed_with_itself_stays(seed):
    problem = random_line(seed // 2, 7, 5) if seed % 2 else random_network(seed, 7, 8, "abcdef", tight=False)
    space, rng = open_space(problem, Request(engine="ga")), np.random.default_rng(seed)
    mother, father = (space.scatter(space.greedy(), rng) for _ in range(2))
    for _ in range(5):
        child = space.cross(mother, father, rng)
        assert railfront.check(problem, space.plan(child)).valid
        twin = space.cross(child, child, rng)
        assert space.rank(twin) <= space.rank(child)
