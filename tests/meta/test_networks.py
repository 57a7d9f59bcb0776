import json
import math
import subprocess
import sys
from dataclasses import replace

import pytest

import railfront
from railfront.model.errors import InputError, NoPlanError
from railfront.model.network.displib import Network, Operation, Penalty, Use
from railfront.model.network.line import Line, Meetpoint
from railfront.model.network.line_plan import MEASURES
from support.lines import faults, least_tardiness, random_line
from support.networks import least_cost, random_network

#: Proven with an exact solver, in the order of MEASURES.
OPTIMA = {"afonso-1": (804, 2820, 1080, 270), "afonso-2": (2658, 6960, 2640, 1035)}


def solve(problem, iterations=1500, **options):
    return railfront.solve(problem, iterations=iterations, workers=1, **options)


def times_in(plan):
    return [journey.times for journey in plan.journeys]


@pytest.mark.parametrize("seed", range(150))
def test_a_small_network_is_solved_as_brute_force_solves_it(seed):
    network = random_network(seed)
    try:
        found = solve(network, 600).plan.objectives["delay"]
    except NoPlanError:
        found = math.inf
    assert found == least_cost(network)


@pytest.mark.parametrize("seed", range(120))
def test_a_small_line_is_solved_as_brute_force_solves_it(seed):
    line, measure = random_line(seed), MEASURES[seed // 2 % 4]
    plan = solve(line, measure=measure).plan
    assert not faults(line, times_in(plan))
    assert plan.objectives["delay"] == least_tardiness(line, measure)


@pytest.mark.parametrize("name", OPTIMA)
def test_afonsos_schedules_reach_their_optima(name):
    line = railfront.read(name)
    assert tuple(solve(line, 3000, measure=measure).plan.objectives["delay"] for measure in MEASURES) == OPTIMA[name]


@pytest.mark.parametrize("engine", ["tabu", "anneal", "ga"])
@pytest.mark.parametrize("name", ["afonso-2", "passing-loops-10"])
def test_each_engine_gains_on_fofi_and_repeats_itself(name, engine):
    problem = railfront.read(name)
    first, second = (railfront.solve(problem, engine=engine, iterations=1500, workers=2, seed=3) for _ in range(2))
    assert first.plan.objectives["delay"] < first.initial["delay"]
    assert replace(first.plan, search=None) == replace(second.plan, search=None)


@pytest.mark.parametrize("name", ["afonso-2", "passing-loops-10"])
def test_a_start_is_kept_or_bettered(name):
    problem = railfront.read(name)
    start = solve(problem, 300).plan
    assert solve(problem, engine="fofi", start=start).plan.objectives == start.objectives
    assert solve(problem, 50, start=start).plan.objectives["delay"] <= start.objectives["delay"]


def test_a_start_with_conflicts_is_mended():
    line = railfront.read("afonso-1")
    assert solve(line, start=line.timetable()).plan.objectives["delay"] == OPTIMA["afonso-1"][0]


def test_trains_that_stand_nose_to_nose_have_no_plan():
    def train(here, there):
        return Operation((1,), 5, 0, 0, (Use(here),)), Operation((2,), 5, resources=(Use(there),)), Operation(())

    with pytest.raises(NoPlanError):
        solve(Network("stuck", (train("a", "b"), train("b", "a"))))


def test_unix_times_and_dear_prices_stay_exact():
    train = Operation((1,), 61, 1_800_000_000, None, (Use("a", 7),)), Operation(())
    network = Network("large", (train, train), (Penalty(0, 1, 0, 10**12 - 1), Penalty(1, 1, 1_800_000_061, 3)))
    assert solve(network, 100).plan.objectives["delay"] == 1_800_000_061 * (10**12 - 1) + 3 * 68


@pytest.mark.parametrize("problem", [Network("empty", ()), Line("empty", (Meetpoint("A"), Meetpoint("B")))])
def test_no_trains_cost_nothing(problem):
    plan = solve(problem).plan
    assert (plan.objectives["delay"], plan.search.status) == (0, "optimal")


def test_weights_by_priority_change_who_waits():
    line = railfront.read("afonso-1")
    usual, freight_first = (solve(line, weights=weights).plan for weights in ((), (0.05, 0.2, 0.75)))
    assert railfront.check(line, freight_first).delays["206"] < railfront.check(line, usual).delays["206"]
    assert railfront.check(line, freight_first).objectives["delay"] == freight_first.objectives["delay"]
    with pytest.raises(InputError, match="give 3 weights"):
        solve(line, weights=(1, 2))


@pytest.mark.parametrize("engine", ["fofi", "anneal"])
@pytest.mark.parametrize("seed", range(20))
def test_conflicts_are_settled_up_to_the_horizon(seed, engine):
    line = random_line(seed, trains=6)
    plan = solve(line, 300, engine=engine, horizon=1200).plan
    assert all(conflict.start >= 1200 for conflict in railfront.check(line, replace(plan, horizon=None)).conflicts)


def test_a_horizon_leaves_later_conflicts_alone():
    line = railfront.read("afonso-2")
    plan = solve(line, horizon=4 * 3600).plan
    assert plan.objectives["delay"] < OPTIMA["afonso-2"][0]
    assert railfront.check(line, replace(plan, horizon=None)).conflicts


def test_the_best_plans_differ_and_come_in_order():
    result = solve(railfront.read("afonso-2"), plans=5)
    plans = result.plan, *result.alternatives
    delays = [plan.objectives["delay"] for plan in plans]
    assert len({plan.journeys for plan in plans}) == 5
    assert delays == sorted(delays)


@pytest.mark.parametrize(
    ("name", "axis"), [("passing-loops-10", "buffer"), *(("afonso-2", a) for a in ("buffer", "cancellation", "risk"))]
)
def test_a_front_trades_delay_for_its_other_axis(name, axis):
    front = railfront.pareto(railfront.read(name), axes=("delay", axis), iterations=4000, workers=1)
    delays, others = zip(*front.points, strict=True)
    assert len(front.plans) > 2
    assert list(delays) == sorted(set(delays))
    assert list(others) == sorted(set(others), reverse=True)


@pytest.mark.parametrize(
    ("axes", "fault"), [(("delay", "risk"), "unknown axis"), (("buffer", "backup"), "unknown axis")]
)
def test_a_network_has_only_delay_and_buffer(axes, fault):
    with pytest.raises(InputError, match=fault):
        railfront.pareto(railfront.read("passing-loops-10"), axes=axes, iterations=10)


@pytest.mark.parametrize(
    ("name", "cost"),
    [("headway1", 34), ("swapping1", 30), ("swapping2", 15), ("infeasible1", None), ("infeasible2", None)],
)
def test_displibs_edge_cases(shared, name, cost):
    network = railfront.read(shared / "data/displib/edge-cases" / f"{name}.json")
    if cost is None:
        with pytest.raises(NoPlanError):
            solve(network)
    else:
        assert solve(network).plan.objectives["delay"] == cost


@pytest.mark.parametrize(
    ("problem", "checker"),
    [
        *((f"displib/{name}", "check_displib") for name in ("nor3_2", "smi_headway_10", "swi_1", "wab_small_1")),
        ("lines/dense-40", "check_line"),
    ],
)
def test_written_plans_pass_an_independent_checker(shared, tmp_path, problem, checker):
    source, out = shared / "data" / f"{problem}.json", tmp_path / "plan.json"
    result = solve(railfront.read(source), 200)
    railfront.write(result, out)
    verdict = json.loads(subprocess.check_output([sys.executable, shared / "tools" / f"{checker}.py", source, out]))
    assert (verdict["weighted"] if isinstance(verdict, dict) else verdict) == result.plan.objectives["delay"]
