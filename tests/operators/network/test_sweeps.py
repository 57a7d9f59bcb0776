import math

import numpy as np
import pytest

import railfront
from railfront.evaluators.network.layout import NOBODY
from railfront.evaluators.network.schedule import TOLERANCE
from railfront.jit import Rng
from railfront.meta.anneal import anneal
from railfront.operators.network.focus import Kicks, narrow
from railfront.operators.network.network_space import NetworkSpace
from railfront.operators.network.space import Aims
from railfront.operators.network.sweeps import FIRST_SWEEP, OPENING, PATIENCE, SweepSchedule
from railfront.operators.network.waits import draw_loser
from railfront.operators.network.walk import appraise


@pytest.fixture
def space():
    return NetworkSpace(railfront.read("passing-loops-10"), Aims())


def test_knots_go_on_while_they_gain_but_not_in_the_first_basin_and_sweeps_grow():
    schedule = SweepSchedule(trains=4, growth=1.5)
    assert (schedule.sweep(1000), schedule.sweep(950)) == (4 * OPENING, 0)
    schedule.spend(16)
    assert schedule.sweep(900) == 4 * FIRST_SWEEP
    for cost in (800, 700):
        assert schedule.sweep(cost) == 0
        schedule.spend(16 * PATIENCE)
    assert schedule.sweep(699) == 4 * FIRST_SWEEP * 1.5


def test_a_kick_changes_what_its_train_costs_and_its_walk_ends_by_itself(space):
    genome, rng, kicks, pinned = space.greedy(), np.random.default_rng(0), Kicks(), 0
    for _ in range(20):
        walk = space._walk(genome, rng, None)
        costs = walk.schedule.runs.cost.copy()
        narrow(walk, space.drafter, kicks)
        if walk.pinned == NOBODY:
            assert (space.drafter.genome().times == genome.times)[2:].all()
            continue
        pinned += 1
        assert walk.schedule.runs.cost[walk.pinned] != costs[walk.pinned]
        losers = set(np.flatnonzero(walk.schedule.runs.cost > costs + TOLERANCE)) or {NOBODY}
        draws = Rng().reseed(rng)
        assert {draw_loser(walk.schedule, draws, walk.unkicked_costs) for _ in range(1000)} == losers
        walk.cost = appraise(walk, math.inf)
        anneal(walk)(100_000, 1.0)
        assert walk.settled
    assert kicks.total() == pinned > len(kicks) / 2 > 2


def test_what_a_sweep_leaves_gets_knots_of_its_own_and_never_spoils_the_best(space):
    best = NetworkSpace(space.network, Aims(), railfront.solve(space.network, iterations=3000, workers=1).plan).start()
    rng, challengers = np.random.default_rng(0), []
    space._sweeps.sweeps = 2
    space._sweeps.mark = space.rank(best)[-1]
    episode = space.episode(best, rng)
    anneal(episode.walk)(50, 100 * episode.hot)
    while (episode := space.episode(best, rng)) and space._challenger:
        challengers.append(space.rank(space._challenger.genome))
        anneal(episode.walk)(episode.moves, episode.cold)
        assert space.rank(episode.merge(best)) <= space.rank(best)
    assert challengers == sorted(challengers, reverse=True)
    assert challengers[0] > space.rank(best)
