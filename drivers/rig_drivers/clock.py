"""The source of time for every driver, so that a simulated clock can replace it."""

import time
from typing import Protocol


class Clock(Protocol):
    """A source of time, real or simulated."""

    def now(self) -> float:
        """Seconds since an arbitrary start. Never goes back."""

    def sleep(self, seconds: float) -> None: ...


class SystemClock:
    """The host's real clock.

    On Windows `time.monotonic` steps by 15.6 ms, and `perf_counter` does not. On Linux both read CLOCK_MONOTONIC,
    which is also the clock of gpiod's timestamps.
    """

    def now(self) -> float:
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))
