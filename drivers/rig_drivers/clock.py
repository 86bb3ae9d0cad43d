"""The source of time for every driver, so that a simulated one can stand in."""

import time
from typing import Protocol


class Clock(Protocol):
    """A source of time, real or simulated."""

    def now(self) -> float:
        """Seconds since an arbitrary start. Never goes back."""

    def sleep(self, seconds: float) -> None: ...


class SystemClock:
    """The host's real clock."""

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))
