import math
import random

import numpy as np
import pytest

import railfront
from railfront.evaluators.network.calendar import Calendar, enter, take_first
from railfront.evaluators.network.edits import lift
from railfront.evaluators.network.heap import Heap, pop, push
from railfront.evaluators.network.layout import DUSK
from railfront.evaluators.network.schedule import UNUSED
from railfront.evaluators.network.timing import settle, thaw
from railfront.model.network.line import Line, LineRules, Meetpoint
from railfront.model.network.report import Scenarios
from railfront.model.network.service import Service, Stop
from railfront.model.request import Request
from railfront.operators.network.drafting import Drafter
from support.lines import measured, open_space, random_line
from support.networks import random_network


def test_both_queues_give_the_least_key_first():
    rng, heap, calendar, waiting = random.Random(0), Heap.with_room(500), Calendar.spanning(500, 100, 900), {}
    for item, key in enumerate(rng.sample(range(-200, 1200), 499), start=1):
        push(heap, float(key), item)
        enter(calendar, item, key)
        enter(calendar, item, 0)
        waiting[item] = key
        while waiting and rng.random() < 0.4:
            least = min(waiting, key=waiting.get)
            assert pop(heap) == take_first(calendar) == least
            del waiting[least]


def state_of(schedule):
    events = schedule.events[DUSK + 1 :]
    used = events.stamp != UNUSED
    return events.stamp.tolist(), events.latest[used].tolist(), round(schedule.cost, 6)


@pytest.mark.parametrize("seed", range(24))
def test_moves_leave_the_times_that_a_fresh_start_finds(seed):
    problem = random_line(seed // 2, 7, 5) if seed % 2 else random_network(seed, 7, 8, "abcdef", tight=False)
    space, rng = open_space(problem, Request(engine="anneal")), np.random.default_rng(seed)
    weights = {"delay": 1, "buffer": 1} if seed % 3 == 0 else None
    walk, fresh, kept = space.episode(space.greedy(), rng, weights).walk, Drafter(space.layout), 0
    for _ in range(60):
        before = state_of(walk.schedule)
        walk.aim()
        proposed = walk.propose(walk.cost + rng.choice([0, 300, math.inf]))
        if proposed and rng.random() < 0.7:
            walk.keep()
            kept += 1
            genome = space.drafter.genome()
            assert fresh.load(genome)
            assert state_of(walk.schedule) == state_of(fresh.schedule)
            assert railfront.check(problem, space.plan(genome)).valid
        else:
            if proposed:
                walk.undo()
            assert state_of(walk.schedule) == before
    assert kept


def test_a_frozen_schedule_keeps_a_gap_open_until_it_thaws():
    trains = Service("1", (Stop("A", None, 0), Stop("B", 600))), Service("2", (Stop("B", None, 100), Stop("A", 700)))
    space = open_space(Line("meet", (Meetpoint("A"), Meetpoint("B")), trains), Request(engine="anneal"))
    assert space.drafter.load(space.greedy())
    schedule = space.drafter.schedule
    schedule.frozen = True
    lift(schedule, 0)
    assert settle(schedule, math.inf)
    assert schedule.cost == 600 + 180 - 100
    thaw(schedule)
    assert settle(schedule, math.inf)
    assert schedule.cost == 0


def test_buffer_is_what_each_handover_lacks():
    def train(name, start):
        return Service(name, (Stop("A", None, start), Stop("B", start + 600)))

    trains = train("1", 0), train("2", 200), train("3", 2000)
    line = Line("follow", (Meetpoint("A"), Meetpoint("B")), trains, LineRules(arrival_headway=100))
    space = open_space(line, Request(engine="nsga2", axes=("delay", "buffer"), rules={"buffer": 120}))
    assert space.objectives(space.greedy()) == {"delay": 0, "buffer": (120 - 20) + (120 - 100)}


def test_scenarios_match_a_replay_of_one_meet():
    trains = Service("1", (Stop("A", None, 0), Stop("B", 600))), Service("2", (Stop("B", None, 840), Stop("A", 1240)))
    line = Line("meet", (Meetpoint("A"), Meetpoint("B")), trains)
    report = railfront.stress(line, line.timetable(), scenarios=20, seed=5)
    draws = np.random.default_rng(5).random((20, 6))
    first, second = np.rint(600 * (1 + 0.25 * draws[:, 2])), np.rint(400 * (1 + 0.25 * draws[:, 4]))
    expected = (first - 600) + (np.maximum(840, first + 180) + second - 1240)
    assert report.outcomes == tuple(expected)
    assert report.risk == pytest.approx(expected.mean() + expected.std())


@pytest.mark.parametrize("measure", ["weighted", "max"])
@pytest.mark.parametrize("seed", range(8))
def test_a_plan_keeps_its_cost_without_stretch_and_never_gains_by_it(seed, measure):
    line = random_line(seed, trains=6)
    plan = railfront.solve(line, engine="fofi", measure=measure).plan
    calm, rough = (railfront.stress(line, plan, scenarios=40, stretch=stretch) for stretch in (0, 0.25))
    assert calm.outcomes == pytest.approx([measured(line, [j.times for j in plan.journeys], measure)] * 40)
    assert min(rough.outcomes) >= calm.mean - 1e-6
    assert rough.scenarios == Scenarios(40, 0.25, 0)
