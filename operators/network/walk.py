"""The move of the local search: take out a few trains that are linked by waits, and route them again one by one."""

import math

from ...evaluators.network.edits import begin_move, has_changed, lift, roll_back
from ...evaluators.network.layout import NEVER, NOBODY
from ...evaluators.network.robustness import Trials, missing_buffer, play
from ...evaluators.network.schedule import FIRST_POSITION, TOLERANCE, Schedule, is_running, time_of
from ...evaluators.network.timing import find_latest, price_at, retime, thaw
from ...jit import FloatArray, IntArray, below, draw_log_uniform, kernel, shuffle, uniform
from ..protocol import Walk
from .router import NO_PUSHING, Router, insert
from .shortlist import Shortlist, consider, signature_of
from .waits import blocker_of, draw_loser, draw_neighbour, draw_train, draw_victim, draw_wait, is_among

LARGEST_GROUP = 4
#: How often an aim goes on to what held the blocker up, and how often a move only makes the blocker give way.
TRACE_BACK, GIVE_WAY = 0.35, 0.1
#: After a kick, how often an aim is at a train that is worse off than before.
AT_LOSER = 0.7
#: How often a group has the blocker in it, and how often the waiting train is sure to go back first.
WITH_BLOCKER, WAITER_FIRST = 0.7, 0.5
#: The range of the price of pushing. A pushed train often holds up others, so it is mostly above 1.
PUSHING = 0.8, 7.0
#: How often the other trains keep their times until a whole group is back. If they close up first, a group often
#: cannot find even its old way again; if they never do, it cannot see what they would gain.
FREEZE = 0.7
#: How often a group of up to so many starts a chain, of up to so many links. Its victims get away, so it pushes more.
CHAIN, CHAIN_GROUP, CHAIN_LINKS, CHAIN_PUSHING = 0.4, 2, 4, (0.4, 2.5)
#: In usual waits: what a move may overspend, in the hope that thawing or the rest of the chain wins it back.
THAW_CREDIT, CHAIN_CREDIT = 3, 10
#: In usual waits: what the router may spend beyond the move's limit, and the noise on a noisy route's operations.
LEEWAY, NOISE = 1.5, 0.02
#: How often routes are noisy, and how often the router is thorough.
NOISY, THOROUGH = 0.2, 0.5
#: How often a train that may be cancelled is, and how often one that may keep a margin gets a new one.
CANCEL, NEW_MARGIN = 0.1, 0.5


class NetworkWalk(Walk):
    MOST_CHANGES = max(LARGEST_GROUP, CHAIN_GROUP + CHAIN_LINKS)

    schedule: Schedule
    router: Router
    trials: Trials
    shortlist: Shortlist

    #: The price of a unit of each objective. A train is cancelled only where that has a price.
    per_delay: float = 1.0
    per_buffer: float = 0.0
    per_risk: float = 0.0
    per_cancellation: float = 0.0
    wanted_buffer: int = 0
    #: Whether the delay is the largest price of a train, and not their sum.
    worst_only: bool = False
    #: The length of a usual wait, in seconds, and the cost at which the walk has nothing left to gain.
    scale: float = 1.0
    floor: float = 0.0

    #: The trains that moves are aimed at.
    focus: IntArray
    #: After a kick: the train that stays as it was left, and the cost before it, in all and by train.
    pinned: int = NOBODY
    unkicked_cost: float = -1.0
    unkicked_costs: FloatArray
    #: The least cost so far, the aims since then, and how many of those free the pinned train or end the walk.
    least: float = math.inf
    idle: int = 0
    stall: int = NEVER

    #: The aim: a train, the time of one of its waits, and the train that it waits for.
    waiter: int = 0
    moment: int = 0
    blocker: int = NOBODY
    #: The trains of the move, and their margins and the cost before it.
    group: IntArray
    margins: IntArray
    former_cost: float = 0.0

    @kernel
    def aim(self) -> None:
        schedule = self.schedule
        self.idle += 1
        if self.idle > self.stall:
            self.settled, self.pinned, self.idle = self.pinned == NOBODY, NOBODY, 0
        self.waiter = self.blocker = NOBODY
        if len(self.unkicked_costs) and uniform(self.rng) < AT_LOSER:
            self.waiter = draw_loser(schedule, self.rng, self.unkicked_costs)
        if self.waiter == NOBODY:
            self.waiter = draw_train(schedule, self.rng, self.focus)
        while is_running(schedule, self.waiter):
            event = draw_wait(schedule, self.rng, self.waiter)
            self.moment, self.blocker = time_of(schedule, event), blocker_of(schedule, event)
            # The cause may lie further back, in what held the blocker up.
            if self.blocker == NOBODY or uniform(self.rng) >= TRACE_BACK:
                return
            self.waiter = self.blocker

    @kernel
    def propose(self, limit: float) -> bool:
        schedule = self.schedule
        yielding = self.blocker != NOBODY and uniform(self.rng) < GIVE_WAY
        if yielding:
            self.group[0], self.changes = self.blocker, 1
        else:
            _gather(self)
        _leave_out(self, self.pinned)
        self.former_cost = self.cost
        ceiling = math.inf if self.worst_only and not schedule.allowance else limit / self.per_delay
        if _reroute(self, ceiling, yielding) and has_changed(schedule):
            self.cost = appraise(self, limit)
            if self.cost <= limit:
                for index in range(self.changes):
                    self.taken[index] = signature_of(schedule, self.group[index])
                return True
        self.undo()
        return False

    @kernel
    def keep(self) -> None:
        find_latest(self.schedule)
        begin_move(self.schedule)
        score = self.cost
        if self.schedule.allowance:
            score = _worst(self.schedule)
        consider(self.shortlist, self.schedule, score)
        if self.cost < self.least - TOLERANCE:
            self.least, self.idle = self.cost, 0
        is_undone = abs(self.cost - self.unkicked_cost) < TOLERANCE
        self.settled = is_undone or self.cost <= self.floor + TOLERANCE

    @kernel
    def undo(self) -> None:
        for index in range(self.changes):
            self.schedule.runs[self.group[index]].margin = self.margins[index]
        roll_back(self.schedule, self.group, self.changes)
        self.cost = self.former_cost


@kernel
def _gather(walk: NetworkWalk) -> None:
    """Choose the trains of a move, in the order that they go back."""
    group, rng = walk.group, walk.rng
    group[0], size, wanted = walk.waiter, 1, 1 + below(rng, LARGEST_GROUP)
    if wanted > 1 and walk.blocker != NOBODY and uniform(rng) < WITH_BLOCKER:
        group[1], size = walk.blocker, 2
    for _ in range(wanted - size):
        group[size] = draw_neighbour(walk.schedule, rng, group, size, walk.moment, walk.scale)
        size += group[size] != NOBODY
    shuffle(rng, group, 1 if uniform(rng) < WAITER_FIRST else 0, size)
    walk.changes = size


@kernel
def _leave_out(walk: NetworkWalk, train: int) -> None:
    kept = 0
    for member in walk.group[: walk.changes]:
        walk.group[kept] = member
        kept += member != train
    walk.changes = kept


@kernel
def _reroute(walk: NetworkWalk, ceiling: float, yielding: bool) -> bool:
    """Take the group out and put it back, for a delay of about `ceiling` at most."""
    schedule, router, rng = walk.schedule, walk.router, walk.rng
    chained = walk.changes <= CHAIN_GROUP and uniform(rng) < CHAIN
    schedule.frozen = walk.changes > 1 and uniform(rng) < FREEZE
    least, most = CHAIN_PUSHING if chained else PUSHING
    router.pushing = NO_PUSHING if yielding else draw_log_uniform(rng, least, most)
    router.noise = walk.scale * NOISE if uniform(rng) < NOISY else 0.0
    router.thorough = uniform(rng) < THOROUGH
    for index in range(walk.changes):
        _take_out(walk, index)
    credit = (chained * CHAIN_CREDIT + schedule.frozen * THAW_CREDIT) * wait_cost(walk)
    if not (retime(schedule) and _route_group(walk, ceiling + credit)):
        return False
    if schedule.frozen:
        thaw(schedule)
        if not retime(schedule):
            return False
    return not chained or _follow_chain(walk, ceiling)


@kernel
def _take_out(walk: NetworkWalk, index: int) -> None:
    schedule, train = walk.schedule, walk.group[index]
    walk.dropped[index], walk.margins[index] = signature_of(schedule, train), schedule.runs[train].margin
    lift(schedule, train)


@kernel
def _route_group(walk: NetworkWalk, ceiling: float) -> bool:
    for index in range(walk.changes):
        ceiling -= _floor(walk, walk.group[index])
    for index in range(walk.changes):
        train = walk.group[index]
        ceiling += _floor(walk, train)
        if walk.per_cancellation and walk.schedule.layout.trains[train].worth < math.inf and uniform(walk.rng) < CANCEL:
            continue
        if walk.per_buffer and uniform(walk.rng) < NEW_MARGIN:
            walk.schedule.runs[train].margin = walk.wanted_buffer * below(walk.rng, 5) // 4
        if not _put_back(walk, train, ceiling):
            return False
    return True


@kernel
def _follow_chain(walk: NetworkWalk, ceiling: float) -> bool:
    """While the move costs too much, route again a train that it has delayed: an ejection chain."""
    schedule, train = walk.schedule, NOBODY
    for link in range(1, CHAIN_LINKS + 1):
        if schedule.cost <= ceiling:
            break
        train = draw_victim(schedule, walk.rng, (train, walk.pinned))
        if train == NOBODY:
            return False
        if is_among(walk.group, walk.changes, train):
            lift(schedule, train)
        else:
            walk.group[walk.changes] = train
            _take_out(walk, walk.changes)
            walk.changes += 1
        walk.router.pushing = draw_log_uniform(walk.rng, *PUSHING)
        credit = CHAIN_CREDIT * wait_cost(walk) if link < CHAIN_LINKS else 0.0
        if not (retime(schedule) and _put_back(walk, train, ceiling + credit)):
            return False
    return True


@kernel
def _put_back(walk: NetworkWalk, train: int, ceiling: float) -> bool:
    # The price of pushing is only a guess, so the router may spend somewhat more than the move can.
    return insert(walk.router, train, ceiling, LEEWAY * wait_cost(walk), FIRST_POSITION)


@kernel
def wait_cost(walk: NetworkWalk) -> float:
    """The delay that a usual wait adds, at the trains' mean rate."""
    return walk.scale * walk.router.unit


@kernel
def _floor(walk: NetworkWalk, train: int) -> float:
    return (
        0.0 if walk.per_cancellation else max(0.0, walk.schedule.layout.trains[train].floor - walk.schedule.allowance)
    )


@kernel
def appraise(walk: NetworkWalk, limit: float) -> float:
    """The weighted sum of the objectives, or a part of it that is already over `limit`."""
    schedule = walk.schedule
    cost = walk.per_delay * (_worst(schedule) if walk.worst_only and not schedule.allowance else schedule.cost)
    if walk.per_cancellation:
        for train in range(len(schedule.runs)):
            cost += 0 if is_running(schedule, train) else walk.per_cancellation * schedule.layout.trains[train].worth
    if walk.per_buffer and cost <= limit:
        cost += walk.per_buffer * missing_buffer(schedule, walk.wanted_buffer)
    if walk.per_risk and cost <= limit:
        cost += walk.per_risk * play(schedule, walk.trials)
    return cost


@kernel
def _worst(schedule: Schedule) -> float:
    worst = 0.0
    for train, run in enumerate(schedule.layout.trains):
        if is_running(schedule, train):
            worst = max(worst, price_at(schedule, run.exit, time_of(schedule, run.exit)))
    return worst
