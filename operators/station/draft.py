"""A stretch of a plan under revision: trains are lifted and settled again, and a move can be rolled back."""

from typing import Self

import numpy as np

from ...evaluators.station.assignment import Assignment, copy_train, runs_alike
from ...evaluators.station.board import Board, fits, lift, put
from ...evaluators.station.day import NONE, Day
from ...evaluators.station.score import (
    TOLERANCE,
    Score,
    change_of,
    charge,
    charge_all,
    copy_score,
    delay_of,
    outranks,
    priced,
)
from ...jit import BoolArray, IntArray, Struct, below, kernel, uniform
from .placement import Placer

#: The most trains that one move may touch.
MOST_TOUCHED = 24
#: The share of the draws that go to a late, changed or cancelled train.
TROUBLED = 0.25


class Draft(Struct):
    day: Day
    board: Board
    placer: Placer
    #: Only the trains `first:stop` may change, and only they are scored. A lifted one counts for nothing.
    first: int = 0
    stop: int = 0
    score: Score
    #: The journal of the move under way: the trains that it touched, with their spots and the score before.
    touched: IntArray
    touches: int = 0
    is_touched: BoolArray
    before: Assignment
    score_before: Score
    best: Assignment
    best_score: Score
    #: Whether best means cheapest at the placer's prices.
    weighted: bool = False
    #: The weight of its trains that no platform can serve.
    floor: float = 0.0

    @classmethod
    def of(cls, placer: Placer) -> Self:
        day = placer.board.day
        return cls(
            day=day,
            board=placer.board,
            placer=placer,
            score=Score(),
            touched=np.zeros(MOST_TOUCHED, np.int64),
            is_touched=np.zeros(len(day.trains), np.bool_),
            before=Assignment.empty(day),
            score_before=Score(),
            best=Assignment.empty(day),
            best_score=Score(),
        )

    def open(self, plan: Assignment, trains: range, start: int, end: int, weighted: bool = False) -> None:
        """Begin on a plan, with everything that can touch `start:end` on the board."""
        self.first, self.stop, self.weighted = trains.start, trains.stop, weighted
        served = self.day.trains[trains.start : trains.stop]
        self.floor = served.penalty[served.first_option == served.stop_option].sum()
        self.board.load(plan, start, end)
        self.best.overwrite(plan)
        for score in (self.score, self.score_before, self.best_score):
            charge_all(self.day, plan, self.placer.baseline, self.first, self.stop, score.assign())


@kernel
def draw_troubled(draft: Draft) -> int:
    """A random one of the draft's trains: a cancelled, late or changed one, unless those are very few."""
    plan, size, train = draft.board.plan, draft.stop - draft.first, draft.first
    for _ in range(2 * size):
        train = draft.first + below(draft.placer.rng, size)
        if plan.platform[train] == NONE or delay_of(draft.day, plan, train) > 0:
            break
        if change_of(draft.day, draft.placer.baseline, train, plan.platform[train]):
            break
    return train


@kernel
def draw_any(draft: Draft) -> int:
    """A random one of the draft's trains, and rather a troubled one."""
    if uniform(draft.placer.rng) < TROUBLED:
        return draw_troubled(draft)
    return draft.first + below(draft.placer.rng, draft.stop - draft.first)


@kernel
def take_up(draft: Draft, train: int) -> None:
    """Lift a train that the move has not touched yet."""
    draft.touched[draft.touches] = train
    draft.touches += 1
    draft.is_touched[train] = True
    copy_train(draft.day, draft.board.plan, draft.before, train)
    charge(draft.day, draft.board.plan, draft.placer.baseline, train, draft.score, -1.0)
    lift(draft.board, train)


@kernel
def may_take_up(draft: Draft, train: int) -> bool:
    return draft.first <= train < draft.stop and not draft.is_touched[train] and draft.touches < MOST_TOUCHED


@kernel
def settle(draft: Draft, spot: Assignment, train: int) -> None:
    """Put a lifted train on a free spot, or cancel it where the spot has no platform."""
    copy_train(draft.day, spot, draft.board.plan, train)
    charge(draft.day, draft.board.plan, draft.placer.baseline, train, draft.score, 1.0)
    put(draft.board, train)


@kernel
def reassign(draft: Draft, spot: Assignment, train: int) -> None:
    """Give a train another spot, in a walk that lets trains overlap and so leaves the timelines alone."""
    charge(draft.day, draft.board.plan, draft.placer.baseline, train, draft.score, -1.0)
    copy_train(draft.day, spot, draft.board.plan, train)
    charge(draft.day, draft.board.plan, draft.placer.baseline, train, draft.score, 1.0)


@kernel
def beats_best(draft: Draft) -> bool:
    score, best, prices = draft.score, draft.best_score, draft.placer.prices
    return priced(score, prices) < priced(best, prices) if draft.weighted else outranks(score, best)


@kernel
def accept(draft: Draft) -> None:
    """End the move under way, and remember the plan if it is the best so far."""
    _close_journal(draft)
    if beats_best(draft):
        copy_score(draft.score, draft.best_score)
        for train in range(draft.first, draft.stop):
            copy_train(draft.day, draft.board.plan, draft.best, train)


@kernel
def is_perfect(draft: Draft) -> bool:
    """Whether every train that can run does, on time and on its baseline's platform."""
    return draft.score.cancellation + draft.score.delay + draft.score.changes < draft.floor + TOLERANCE


@kernel
def _close_journal(draft: Draft) -> None:
    for index in range(draft.touches):
        draft.is_touched[draft.touched[index]] = False
    draft.touches = 0
    copy_score(draft.score, draft.score_before)


@kernel
def roll_back(draft: Draft) -> None:
    for index in range(draft.touches):
        lift(draft.board, draft.touched[index])
    for index in range(draft.touches):
        copy_train(draft.day, draft.before, draft.board.plan, draft.touched[index])
        put(draft.board, draft.touched[index])
    copy_score(draft.score_before, draft.score)
    _close_journal(draft)


@kernel
def list_changes(draft: Draft, dropped: IntArray, taken: IntArray) -> int:
    """Write the tabu attributes of the move under way, and return how many trains it changes."""
    day, plan, changes = draft.day, draft.board.plan, 0
    for index in range(draft.touches):
        train = draft.touched[index]
        if not runs_alike(day, plan, draft.before, train):
            dropped[changes], taken[changes] = attribute_of(day, draft.before, train), attribute_of(day, plan, train)
            changes += 1
    return changes


@kernel
def attribute_of(day: Day, plan: Assignment, train: int) -> int:
    """What tabu search remembers of a spot: the train, its routes and its times."""
    digest = 31 * int(train)
    if plan.platform[train] != NONE:
        for movement in range(day.trains[train].first, day.trains[train].stop):
            digest = (digest * 8191 + int(plan.passage[movement]) * 131 + int(plan.time[movement])) & 0xFFFFFFF
    return digest


@kernel
def transplant(board: Board, source: Assignment, first: int, stop: int) -> bool:
    """Give the trains `first:stop` their spots in another plan. Says no, half done, where one does not fit."""
    for train in range(first, stop):
        lift(board, train)
    for train in range(first, stop):
        if source.platform[train] != NONE and not fits(board, source, train):
            return False
        copy_train(board.day, source, board.plan, train)
        put(board, train)
    return True
