"""How long a train takes to start from a platform or to stop at it."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

Floats = NDArray[np.float64]

#: In metres: the grain of a run.
CELL = 5


def run_times(limits: Floats, train: int, start: int, gaining: float, losing: float) -> Floats:
    """The seconds to each cell's edge on the fastest run from rest at the cell `start`. Limits are in m/s.

    A limit binds until the whole train, of so many cells, is past it. The speed rises by `gaining` m/s² and falls by
    `losing`, so an arrival is this run with the two swapped and the clock turned back.
    """
    squared = minimum_filter1d(limits, train + 1, mode="nearest", origin=train // 2)[start:] ** 2
    squared = np.minimum(np.r_[0, squared], np.r_[squared, np.inf])
    metres = CELL * np.arange(len(squared))
    rising, falling = 2 * gaining * metres, 2 * losing * metres
    squared = np.minimum.accumulate(squared - rising) + rising
    squared = np.minimum.accumulate((squared + falling)[::-1])[::-1] - falling
    speeds = np.sqrt(np.maximum(squared, 0))
    return np.r_[0, np.cumsum(2 * CELL / (speeds[:-1] + speeds[1:]))]
