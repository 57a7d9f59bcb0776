"""Each walk keeps its score up to date move by move. Here it is held to the naive one."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

from railfront.evaluators.station.assignment import choices_of
from railfront.model.station.plan import OBJECTIVES, Visit
from railfront.operators.station.breakout.clashes import Clashes
from railfront.operators.station.breakout.response import respond
from railfront.operators.station.breakout.weights import BARRED
from railfront.operators.station.decoder import fofi_order
from railfront.operators.station.negotiation.prices import CLOSED, book
from railfront.operators.station.negotiation.pricing import find_cheaper
from railfront.operators.station.regions import Region
from railfront.operators.station.space import StationSpace
from railfront.operators.station.targets import is_sound
from support import stations as naive
from support.stations import any_day, seeds

MOVES = 25


def visits_of(space, plan):
    return [Visit(*choice) for choice in choices_of(space.packed, plan) if choice[1] is not None]


def opened(seed, **options):
    """A space, its greedy genome, and a region that leaves some trains fixed."""
    space = StationSpace(any_day(seed, trains=10, minutes=40, **options))
    genome = space.greedy()
    space.walks.placer.rng.reseed(np.random.default_rng(seed))
    return space, genome, Region.of(space.day, seed % 3, 10 - seed % 2)


def wander(walk):
    """Yield after each kept move. Every move is first undone and replayed, as tabu search does."""
    for _ in range(MOVES):
        walk.aim()
        state, before = walk.rng.state, walk.cost
        limit = before + 1e9
        if walk.propose(limit):
            after = walk.cost
            walk.undo()
            assert walk.cost == pytest.approx(before)
            walk.rng.state = state
            assert walk.propose(limit)
            assert walk.cost == pytest.approx(after)
            walk.keep()
            yield


@settings(max_examples=30)
@given(seeds)
def test_the_repair_walk_stays_valid_and_knows_its_score(seed):
    space, genome, region = opened(seed)
    day, draft = space.packed.station, space.walks.draft
    walk = space.walks.repair(genome, region, 1).walk
    outside = genome.rank.cancellation - draft.score.cancellation, genome.rank.delay - draft.score.delay
    for _ in wander(walk):
        visits = visits_of(space, draft.board.plan)
        expected = naive.objectives(day, visits)
        assert naive.is_valid(day, visits)
        assert draft.score.cancellation + outside[0] == pytest.approx(expected["cancellation"])
        assert draft.score.delay + outside[1] == pytest.approx(expected["delay"])


@settings(max_examples=40)
@given(seeds)
def test_the_negotiation_keeps_its_books_and_is_valid_whenever_no_trains_overlap(seed):
    space, genome, region = opened(seed)
    day, draft = space.packed.station, space.walks.draft
    walk = space.walks.negotiate(genome, region, 1).walk
    prices, outside = walk.prices, genome.rank.delay - draft.score.delay
    for _ in wander(walk):
        holders, toll, rent = (prices.cells[name].astype(np.int64) for name in ("holders", "toll", "rent"))
        assert (np.diff(prices.sums[:-1]) == rent + holders * toll).all()
        assert prices.paid == (holders * rent + holders * (holders - 1) // 2 * toll).sum()
        assert sorted(prices.overlapping[: prices.overlaps]) == np.flatnonzero(prices.shared).tolist()
        assert (prices.overlaps == 0) == (holders.max() <= 1)
        visits = visits_of(space, draft.board.plan)
        assert prices.overlaps or naive.is_valid(day, visits)
        assert draft.score.delay + outside == pytest.approx(sum(naive.delay(day, visit) for visit in visits))
    assert naive.is_valid(day, visits_of(space, draft.best))


@given(seeds)
def test_the_cheapest_spot_where_overlaps_are_too_dear_is_the_free_spot_with_the_least_delay(seed):
    space, genome, _ = opened(seed, odd_holds=False)
    day, number = space.packed.station, seed % 10
    train, others = space.packed.trains[number], visits_of(space, genome.plan)
    others = [visit for visit in others if visit.train != train.id]
    walk = space.walks.negotiate(genome, Region.of(space.day, number, number + 1), 1).walk
    book(walk.prices, 0, -1)
    walk.pricing.noise, walk.pricing.per_change, walk.pricing.price = 0, 0, CLOSED // 2
    find_cheaper(walk.pricing, number)
    free = [naive.delay(day, visit) for visit in naive.all_visits(day, train) if naive.fits(day, visit, others)]
    found = walk.pricing.price / walk.rate if walk.pricing.price < CLOSED // 2 else math.inf
    # Pricing does not see a train's own movements collide; the walk checks that.
    if found == math.inf or is_sound(space.day, walk.pricing.spot, number):
        assert found == pytest.approx(min(free, default=math.inf), abs=0.1)


def breaking_out(space, genome, region):
    return space.walks.break_out(Clashes.of(space.day), genome, region, 1).walk


@settings(max_examples=40)
@given(seeds)
def test_the_breakout_knows_who_clashes_and_is_valid_whenever_nobody_does(seed):
    space, genome, region = opened(seed)
    day, draft, walk = space.packed.station, space.walks.draft, breaking_out(space, genome, region)
    names = [train.id for train in space.packed.trains]
    for _ in wander(walk):
        visits, weights = visits_of(space, draft.board.plan), walk.weights
        overlapping = {
            one.train
            for one, other in permutations(visits, 2)
            if naive.gap(naive.holds(day, one), naive.holds(day, other)) < 0
        }
        assert overlapping <= {names[train] for train in weights.clashing[: weights.clashers]}
        assert weights.clashers or naive.is_valid(day, visits)
    assert naive.is_valid(day, visits_of(space, draft.best))


@given(seeds)
def test_the_table_of_lags_has_the_range_in_which_two_passages_clash(seed):
    packed = StationSpace(any_day(seed)).packed
    table, ways = Clashes.of(packed.day), packed.day.ways
    locks = [packed.locks_by_passage[name] for name in packed.passages]
    for gate, rival in product(range(len(ways)), range(len(locks))):
        for column, passage in enumerate(range(ways[gate, 0], ways[gate, -1])):
            shared = locks[passage].keys() & locks[rival].keys()
            lags = [(c - b, d - a) for r in shared for a, b in locks[passage][r] for c, d in locks[rival][r]]
            row = table.blocks[rival, gate].row
            if lags:
                assert (table.after[row + column], table.before[row + column]) == (
                    min(lags)[0],
                    max(b for _, b in lags),
                )
            else:
                assert row < 0 or table.after[row + column] > table.before[row + column]


@given(seeds)
def test_a_response_among_fixed_trains_is_the_free_spot_with_the_least_delay(seed):
    space, genome, _ = opened(seed, odd_holds=False)
    day, number = space.packed.station, seed % 10
    train, others = space.packed.trains[number], visits_of(space, genome.plan)
    response = breaking_out(space, genome, Region.of(space.day, number, number + 1)).response
    space.walks.placer.prices.changes, response.price, response.noises[:] = 0, BARRED // 2, 0
    respond(response, number)
    free = [naive.delay(day, visit) for visit in naive.all_visits(day, train) if naive.fits(day, visit, others)]
    found = response.price / response.rate if response.price < BARRED // 2 else math.inf
    # With three movements a train's own can collide, and then the response passes over that platform.
    if len(train.movements) < 3:
        assert found == pytest.approx(min(free, default=math.inf), abs=5)


@settings(max_examples=30)
@given(seeds)
def test_the_queue_walk_stays_valid_and_knows_its_delay(seed):
    space, genome, region = opened(seed, max_delay=420)
    day, walk = space.packed.station, space.walks.queue(genome, region, 1).walk
    outside = genome.rank.delay - genome.delays[region.slice].sum()
    for _ in () if walk.settled else wander(walk):
        visits = visits_of(space, walk.current.plan)
        assert naive.is_valid(day, visits)
        assert walk.cost + outside == pytest.approx(sum(naive.delay(day, visit) for visit in visits))


@pytest.mark.parametrize("fixed_times", [False, True])
@settings(max_examples=25)
@given(seed=seeds)
def test_the_trade_walk_stays_valid_and_knows_its_objectives(fixed_times, seed):
    space, genome, region = opened(seed, **({"max_delay": 0, "slack": 0} if fixed_times else {}))
    day, start = space.packed.station, space.objectives(genome)
    weights = {"cancellation": 300, "delay": 1, "buffer": 1, "backup": 60, "changes": 30, "preference": 5}
    walk = space.walks.trade(genome, region, weights, {}, np.random.default_rng(seed)).walk
    for _ in wander(walk):
        visits = visits_of(space, walk.candidates.plan(genome.plan, walk.choices))
        assert naive.is_valid(day, visits)
        tracked = {name: start[name] + getattr(walk.score, name) for name in OBJECTIVES}
        expected = naive.objectives(day, visits)
        if not fixed_times:  # only some spots at other times are candidates, so it may miss a backup
            assert tracked.pop("backup") >= expected.pop("backup") - 1e-6
        assert tracked == pytest.approx(expected)


@given(seeds)
def test_the_greedy_plan_gives_each_train_its_least_delay_in_turn(seed):
    space = StationSpace(day := any_day(seed, trains=8, odd_holds=False))
    chosen, placed = {visit.train: visit for visit in visits_of(space, space.greedy().plan)}, []
    for train in (space.packed.trains[number] for number in fofi_order(space.day)):
        free = [naive.delay(day, visit) for visit in naive.all_visits(day, train) if naive.fits(day, visit, placed)]
        assert (naive.delay(day, chosen[train.id]) if train.id in chosen else math.inf) == min(free, default=math.inf)
        placed += [chosen[train.id]] if train.id in chosen else []


@given(seeds)
def test_children_and_mutants_are_valid(seed):
    space, mother, _ = opened(seed)
    rng, day = np.random.default_rng(seed), space.packed.station
    father = space.scatter(space.scatter(mother, rng), rng)
    child = visits_of(space, space.cross(mother, father, rng, {"buffer": 1, "backup": 60}).plan)
    parents = visits_of(space, mother.plan), visits_of(space, father.plan)
    assert naive.is_valid(day, parents[1])
    assert naive.is_valid(day, child)
    assert set(child) <= {*parents[0], *parents[1]}
