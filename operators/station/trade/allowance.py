"""How far the held goals may rise in a trade, and what a unit of that room is worth.

Room that costs nothing goes to the first move that asks for it, whatever that gains. So a goal with an allowance has a
shadow price, which rises while the room is used up and sinks while it is not.
"""

from ....evaluators.station.score import TOLERANCE, Score
from ....jit import Struct, kernel

#: A shadow price stays within this factor of one for the goal's smallest step.
RANGE = 100


class Allowance(Struct):
    #: How much more cancellation, delay and changes are allowed.
    room: Score
    #: The smallest step of each goal that has a shadow price, and 0 for the others.
    steps: Score


@kernel
def is_within(allowance: Allowance, score: Score) -> bool:
    room = allowance.room
    within = score.cancellation < room.cancellation + TOLERANCE and score.delay < room.delay + TOLERANCE
    return within and score.changes < room.changes + TOLERANCE


@kernel
def adjust_prices(allowance: Allowance, score: Score, prices: Score, factor: float) -> None:
    room, steps = allowance.room, allowance.steps
    prices.cancellation = _adjusted(
        prices.cancellation, steps.cancellation, room.cancellation - score.cancellation, factor
    )
    prices.delay = _adjusted(prices.delay, steps.delay, room.delay - score.delay, factor)
    prices.changes = _adjusted(prices.changes, steps.changes, room.changes - score.changes, factor)


@kernel
def _adjusted(price: float, step: float, left: float, factor: float) -> float:
    if not step:
        return price
    return min(price * factor, RANGE / step) if left < step else max(price / factor, 1 / (RANGE * step))
