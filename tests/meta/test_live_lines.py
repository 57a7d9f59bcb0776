"""Chains of random news on a line, held to the rules of live replanning and to brute force."""

import math
import random

import pytest

import railfront
from railfront.model.network.line_plan import MEASURES
from support import live_lines as live
from support.lines import faults, least_tardiness, random_line, with_details


def solve(line, iterations=600, **options):
    return railfront.solve(line, iterations=iterations, workers=1, **options)


def chain(line, plan, seed, length, **options):
    """Each plan, the news that follows it and the result, as the day goes."""
    rng, now = random.Random(seed), 0
    step = 2 * max(journey.times[-1] for journey in plan.journeys) // (60 * length + 60)
    for _ in range(length):
        news = live.random_news(rng, line, plan, now := now + 60 * rng.randint(0, step))
        result = solve(line, start=plan, **news, **options)
        yield plan, news, result
        plan = result.plan


def assert_live_rules(whole, before, news, result):
    plan, now, known = result.plan, news["now"], result.plan.disruption
    line = live.without_cancelled(whole, plan)
    old, new = live.times_for(line, before), live.times_for(line, plan)
    assert [[t for t in own if t < now] for own in old] == [[t for t in own if t < now] for own in new]
    assert not faults(line, new)
    assert not live.intruders(line, new, known, now)

    assert known.late[: len(before.disruption.late)] == before.disruption.late
    assert len(known.late) == len(before.disruption.late) + len(news["late"])
    assert {*before.disruption.closures} <= {*known.closures}
    floors = live.floors(line, before, known)
    assert all(time >= floor for pair in zip(new, floors, strict=True) for time, floor in zip(*pair, strict=True))
    for name, delay, _ in (late for late in news["late"] if late[0] in line.train_by_id):
        was, will_be = (next(t for t in p.journey_by_train[name].times if t >= now) for p in (before, plan))
        assert will_be >= was + delay

    for journey in before.journeys:
        goes = journey.cancelled or (journey.train in news["cancel"] and journey.times[0] >= now)
        assert plan.journey_by_train[journey.train].cancelled == goes
    for (train, event), due in live.limits_under_way(line, before, known).items():
        assert new[train][event] <= due or any(repr(line.trains[train].id) in s for s in result.concessions)


def assert_moved_for_a_reason(whole, before, result):
    """A train moves only if it is late, gains by it, or would be in the way of a closure or of another that moves."""
    line, known = live.without_cancelled(whole, result.plan), result.plan.disruption
    old, new = live.times_for(line, before), live.times_for(line, result.plan)
    late = {entry.train for entry in known.late[len(before.disruption.late) :]}
    moved = {n for n, train in enumerate(line.trains) if train.id in late or new[n][-1] < old[n][-1]}
    moved |= {n for (n, event), due in live.limits_under_way(line, before, known).items() if old[n][event] > due}
    moved |= {n for _, n, _, _ in live.intruders(line, old, known, known.now)}
    while rest := [n for n in range(len(old)) if n not in moved and new[n] != old[n]]:
        broken = faults(line, [new[n] if n in moved else old[n] for n in range(len(old))])
        in_the_way = {event[0] for ways in broken for way in ways for arc in way for event in arc[:2]}
        assert in_the_way.intersection(rest)
        moved |= in_the_way


def best_replan(whole, before, result):
    """By brute force, with no more conceded than the result concedes."""
    line, known = live.without_cancelled(whole, result.plan), result.plan.disruption
    floors, new = live.floors(line, before, known), live.times_for(line, result.plan)
    dues = live.limits_under_way(line, before, known)
    deadlines = {(train, event): max(due, new[train][event]) for (train, event), due in dues.items()}
    if deadlines != dues:
        assert live.least_replanned(line, floors, known, dues, result.plan.measure) == math.inf
    return live.least_replanned(line, floors, known, deadlines, result.plan.measure) if line.trains else 0


def tiny_line(seed, trains=3):
    line = random_line(seed, trains)
    return with_details(line, seed) if seed % 3 else line


@pytest.mark.parametrize("seed", range(40))
def test_local_rules_short_loops_and_links_are_solved_as_brute_force_solves_them(seed):
    line, measure = with_details(random_line(seed), seed), MEASURES[seed // 2 % 4]
    for engine in ("fofi", "anneal"):
        plan = solve(line, engine=engine, measure=measure).plan
        assert not faults(line, live.times_for(line, plan))
    assert plan.objectives["delay"] == least_tardiness(line, measure)


@pytest.mark.parametrize("seed", range(30))
def test_a_fresh_replan_is_as_good_as_brute_force(seed):
    line = tiny_line(seed)
    first = solve(line, measure=MEASURES[seed // 2 % 4]).plan
    for before, news, result in chain(line, first, seed, 3, fresh=True):
        assert_live_rules(line, before, news, result)
        assert result.plan.objectives["delay"] == best_replan(line, before, result)


@pytest.mark.parametrize("seed", range(30, 50))
def test_a_repair_of_an_optimal_plan_is_as_good_as_brute_force(seed):
    line = tiny_line(seed)
    for before, news, result in chain(line, solve(line).plan, seed, 3):
        assert_live_rules(line, before, news, result)
        assert_moved_for_a_reason(line, before, result)
        assert result.plan.objectives["delay"] == best_replan(line, before, result)


@pytest.mark.parametrize("seed", range(12))
def test_every_engine_keeps_the_rules_along_a_chain(seed):
    line, engine = tiny_line(seed, trains=7), ("fofi", "tabu", "anneal", "ga")[seed % 4]
    for before, news, result in chain(line, solve(line, engine="fofi").plan, seed, 5, engine=engine, iterations=100):
        assert_live_rules(line, before, news, result)
        assert_moved_for_a_reason(line, before, result)
    assert railfront.stress(line, result, scenarios=2, stretch=0).mean == pytest.approx(result.plan.objectives["delay"])


def test_a_chain_on_a_dense_line_keeps_the_rules():
    line = railfront.read("dense-40")
    for before, news, result in chain(line, solve(line, engine="fofi").plan, 0, 3, iterations=100):
        assert_live_rules(line, before, news, result)
        assert_moved_for_a_reason(line, before, result)
