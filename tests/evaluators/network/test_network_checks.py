import random
from collections import Counter
from dataclasses import replace

import pytest

import railfront
from railfront.evaluators.network.check import check_network
from railfront.evaluators.network.line_check import check_line
from railfront.model.network.displib import Event, Network, NetworkPlan, Operation, Penalty, Use
from railfront.model.network.line_plan import MEASURES
from railfront.model.network.service import Journey
from support.lines import faults, measured, plan_at, random_line

TRAIN = Operation((1,), 0, 0, 0), Operation((2,), 5, 2, 30, (Use("a", 3),)), Operation(())
NETWORK = Network("two", (TRAIN, TRAIN), (Penalty(1, 2, 10, 2), Penalty(0, 2, 7, 0, 4)))
EVENTS = (0, 0, 0), (0, 1, 0), (2, 0, 1), (7, 0, 2), (10, 1, 1), (15, 1, 2)


def plan_of(*events, **objectives):
    return NetworkPlan(events=tuple(Event(*event) for event in events), objectives=objectives)


def test_a_valid_solution_has_its_cost_by_train_and_its_occupations():
    report = check_network(NETWORK, plan_of(*EVENTS, delay=14))
    assert report.valid
    assert report.delays == {"0": 4, "1": 10}
    assert report.occupations == (("a", "0", 2, 7, 10), ("a", "1", 10, 15, 18))


@pytest.mark.parametrize(
    ("place", "event", "fault"),
    [
        (2, (1, 0, 1), "before its start_lb"),
        (1, (1, 1, 0), "after its start_ub"),
        (3, (6, 0, 2), "min_duration is 5"),
        (2, (2, 0, 2), "not a successor"),
        (0, (2, 0, 1), "not its entry"),
        (3, (12, 0, 2), "already reached 12"),
        (5, (15, 0, 2), "train 1 does not reach its exit"),
        (5, (15, 2, 0), "event 5: there is no train 2"),
        (5, (15, 1, -1), "no operation -1"),
        (5, (16, 1, 2), "objective value of 14, but it is 16"),
    ],
)
def test_each_broken_rule_is_named(place, event, fault):
    report = check_network(NETWORK, plan_of(*EVENTS[:place], event, *EVENTS[place + 1 :], delay=14))
    assert fault in " ".join(report.violations)


def test_a_resource_is_taken_neither_while_held_nor_while_being_released():
    held = plan_of(*EVENTS[:3], (7, 1, 1), (7, 0, 2), (15, 1, 2))
    releasing = plan_of(*EVENTS[:4], (9, 1, 1), (15, 1, 2))
    assert [check_network(NETWORK, plan).conflicts[0].kind for plan in (held, releasing)] == ["occupied", "release"]


def test_published_solutions_cost_what_they_state(shared):
    paths = list((shared / "data/displib/solutions").glob("*.json"))
    assert len(paths) == 5
    for path in paths:
        plan = railfront.read(path)
        report = check_network(railfront.read(path.parents[1] / path.name), plan)
        assert (report.valid, report.objectives) == (True, plan.objectives)


def test_the_sweep_finds_a_conflict_exactly_where_some_pair_breaks_a_rule():
    verdicts = Counter()
    for seed in range(1500):
        line, rng, measure = random_line(seed, trains=4), random.Random(seed), MEASURES[seed % 4]
        times = [[time + shift for time in train.times] for train in line.trains for shift in [60 * rng.randint(0, 50)]]
        report = check_line(line, plan_at(line, times, measure=measure))
        assert report.valid == (not faults(line, times))
        assert report.objectives["delay"] == measured(line, times, measure)
        assert [c.start for c in report.conflicts] == sorted(c.start for c in report.conflicts)
        verdicts.update([conflict.kind for conflict in report.conflicts] or ["valid"])
    assert verdicts.keys() == {"valid", "meet", "pass", "interval", "capacity"}


@pytest.mark.parametrize(("name", "conflicts"), [("afonso-1", 8), ("afonso-2", 11)])
def test_afonsos_timetables_have_the_conflicts_that_he_counts(name, conflicts):
    assert len(check_line(railfront.read(name)).conflicts) == conflicts


def test_a_trains_own_faults_are_named():
    line = railfront.read("el-amraoui-windows")
    one, two, _ = line.trains
    journeys = one.journey((0, 540, 900, 2400, 2400, 3000)), replace(two.journey(two.times), train="9")
    plan = replace(line.timetable(), journeys=(*journeys, Journey("3", journeys[0].stops)))
    assert check_line(line, plan).violations == (
        "train '9' is not on this line",
        "train '1' arrives at 'B' at 00:09, before its planned 00:10",
        "train '1': the run to 'B' takes 540 s, and needs 600 s",
        "train '1': the run to 'C' takes 1500 s, and may take 900 s at most",
        "train '1': the dwell at 'C' takes 0 s, and needs 300 s",
        "train '2' is not in the plan",
        "train '3' has the wrong stops",
    )
