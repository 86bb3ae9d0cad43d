"""Time on a virtual board."""

import time


class SimulatedClock:
    """The clock of a virtual board.

    Moves only when something sleeps on it, so a run is quick and repeatable.

    A paced clock also waits for real time to catch up, for a board that a person or another process watches.
    """

    def __init__(self, *, paced: bool = False) -> None:
        self._now = 0.0
        self._real_start = time.perf_counter() if paced else None

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        self._now += max(seconds, 0.0)
        if self._real_start is not None and (ahead := self._real_start + self._now - time.perf_counter()) > 0:
            time.sleep(ahead)
