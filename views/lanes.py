"""Stacking the names along one row of a chart in lanes, so that trains that follow closely can all be named."""

from collections.abc import Sequence

MOST_LANES = 4
#: If more than this share of a row's names would still find no room, it is an overview, and keeps to one lane.
MOST_LEFT_OUT = 0.25


def lanes_of(names: Sequence[tuple[float, float]]) -> list[int]:
    """The lane of each name, from where each begins and ends. They come in order of their beginnings."""
    ends: list[float] = []
    lanes, left_out = [], 0
    for start, end in names:
        lane = next((lane for lane, taken in enumerate(ends) if taken <= start), len(ends))
        if lane == MOST_LANES:
            lane, left_out = ends.index(min(ends)), left_out + 1
        ends[lane : lane + 1] = [end]
        lanes.append(lane)
    return lanes if left_out <= MOST_LEFT_OUT * len(names) else [0] * len(names)
