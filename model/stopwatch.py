"""The clock of a run."""

import math
import time

SECONDS_BETWEEN_REPORTS = 0.1


class Stopwatch:
    """Runs from when it is made, but for the pauses."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._paused: float | None = None
        self._reported = -math.inf

    @property
    def seconds(self) -> float:
        return (self._paused or time.perf_counter()) - self._started

    def is_report_due(self) -> bool:
        """True at most once in a while."""
        if due := self.seconds - self._reported >= SECONDS_BETWEEN_REPORTS:
            self._reported = self.seconds
        return due

    def pause(self) -> None:
        self._paused = self._paused or time.perf_counter()

    def resume(self) -> None:
        if self._paused:
            self._started += time.perf_counter() - self._paused
        self._paused = None
