"""The exact engines equal enumeration on tiny random problems, and no engine beats their bound."""

import math
from contextlib import suppress
from dataclasses import replace

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railfront
from railfront.bench.score import Score
from railfront.exact.errors import InfeasibleError
from railfront.exact.network.case import Scope
from railfront.exact.network.displib_case import NetworkCase
from railfront.exact.network.displib_model import NetworkModel
from railfront.exact.session import Session
from railfront.model.budget import Budget
from railfront.model.network.line_plan import MEASURES
from support import stations as naive
from support.lines import least_tardiness, random_line, with_details
from support.networks import least_cost, random_network
from support.odd_days import odd_day
from support.stations import any_day, seeds

SEARCHES = ("fofi", "tabu", "anneal", "ga")
days = st.builds(odd_day, seeds) | st.builds(any_day, seeds, trains=st.just(4), minutes=st.just(15))


def score(plan):
    return Score.of(plan.objectives)


def assert_proves(plan, optimum):
    assert (plan.search.status, score(plan)) == ("optimal", pytest.approx(optimum))
    assert plan.search.bound == pytest.approx(optimum[0] or optimum[1])


def assert_unbeaten_optimum(problem, optimum, **options):
    assert_proves(railfront.solve(problem, engine="milp", seconds=600, workers=1, polish=0, **options).plan, optimum)
    for engine in SEARCHES:
        with suppress(railfront.NoPlanError):
            plan = railfront.solve(problem, engine=engine, iterations=50, workers=1, **options).plan
            assert score(plan) >= optimum
            assert plan.search.status == "feasible" or score(plan) == optimum


@given(days)
def test_a_station_is_solved_to_its_optimum(day):
    assert_unbeaten_optimum(day, naive.optimum(day))


@given(days)
@settings(max_examples=20)
def test_windows_give_a_valid_plan_and_claim_no_false_proof(day):
    plan, optimum = railfront.solve(day, engine="window", iterations=50, workers=1).plan, naive.optimum(day)
    assert naive.is_valid(day, plan.visits)
    assert score(plan) >= optimum
    assert plan.search.status == "feasible" or score(plan) == optimum


@given(days)
@settings(max_examples=40)
def test_the_cpsat_peer_finds_the_same_optimum(day):
    pytest.importorskip("ortools", reason="the cpsat extra is not installed")
    from railfront.exact.station.cpsat import solve_with_cpsat

    plan = solve_with_cpsat(day, Budget(iterations=10**6)).plan
    assert railfront.check(day, plan).valid
    assert_proves(plan, naive.optimum(day))


def enumerated_front(day, axes):
    """With cancellation and delay, where they are not axes, at their least."""
    scores = [naive.objectives(day, plan) for plan in naive.all_plans(day)]
    least = {goal: value for goal, value in Score(*naive.optimum(day))._asdict().items() if goal not in axes}
    points = [[s[axis] for axis in axes] for s in scores if all(s[goal] <= value for goal, value in least.items())]
    return sorted(map(tuple, moocore.filter_dominated(np.array(points)).tolist()))


@pytest.mark.parametrize(
    ("axes", "trains", "max_delay", "slack"),
    [
        (("buffer", "backup"), 4, 0, 0),
        (("backup", "buffer"), 2, 20, 20),
        (("delay", "buffer"), 2, 20, 0),
        (("cancellation", "backup"), 3, 0, 0),
    ],
)
@given(seeds)
@settings(max_examples=10)
def test_a_front_is_complete_and_proven(axes, trains, max_delay, slack, seed):
    day = odd_day(seed, trains, max_delay, slack)
    front = railfront.pareto(day, axes=axes, engine="milp", seconds=600, workers=1)
    assert front.points == enumerated_front(day, axes)
    assert {plan.search.status for plan in front.plans} == {"optimal"}


@given(seeds)
@settings(max_examples=8)
def test_a_front_on_changes_and_preference_is_complete_and_proven(seed):
    day, axes = any_day(2 * seed + 1, trains=3, minutes=15, max_delay=0, slack=0), ("changes", "preference")
    ranked = tuple(platform.id for platform in day.platforms)
    day = replace(day, trains=tuple(replace(t, platforms=ranked, planned_platform="2") for t in day.trains))
    front = railfront.pareto(day, axes=axes, engine="milp", seconds=600, workers=1)
    assert front.points == enumerated_front(day, axes)
    assert {plan.search.status for plan in front.plans} == {"optimal"}


@given(seeds, st.sampled_from(MEASURES), st.booleans())
@settings(max_examples=40)
def test_a_line_is_solved_to_its_optimum(seed, measure, detailed):
    line = with_details(random_line(seed), seed) if detailed else random_line(seed)
    assert_unbeaten_optimum(line, (0, least_tardiness(line, measure)), measure=measure)


@given(seeds, st.booleans())
def test_a_network_is_solved_to_its_optimum_or_proven_infeasible(seed, tight):
    network = random_network(seed, tight=tight)
    if (optimum := least_cost(network)) == math.inf:
        with pytest.raises(InfeasibleError, match="infeasible"):
            railfront.solve(network, engine="milp", seconds=600, workers=1)
    else:
        assert_unbeaten_optimum(network, (0, optimum))


@given(seeds)
@settings(max_examples=40)
def test_the_network_model_needs_no_first_plan(seed):
    network = random_network(seed, length=4)
    model = NetworkModel(network, Scope(dict.fromkeys(range(len(network.trains)), math.inf)), lambda: None)
    draft, bound = Session(Budget(), ("delay",)).minimise(model, "delay", None)
    assert (
        bound
        == least_cost(network)
        == (NetworkCase(network).plan(draft.runs).objectives["delay"] if draft else math.inf)
    )
