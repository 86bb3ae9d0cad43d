"""The chip's clock against the host's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rig_drivers.timestamp import TickRate, TimeReading, tick_rate

PAIR = np.dtype([("began", np.float64), ("ended", np.float64), ("low", np.int64), ("high", np.int64)])


@dataclass(frozen=True, eq=False)
class ChipClock:
    """The chip's clock, measured against the host's."""

    pairs: NDArray[np.void]
    """The fields of a `TimeReading`, a few times a second."""
    nominal_hz: float
    trimmed_hz: float
    """The rate by the chip's factory trim."""

    @cached_property
    def measured(self) -> TickRate | None:
        """The clock rate, from the most exact pair near each end. None if there are too few pairs."""
        if len(self.pairs) < 2:
            return None
        uncertainty = (
            self.pairs["ended"] - self.pairs["began"] + (self.pairs["high"] - self.pairs["low"]) / self.nominal_hz
        )
        count = max(len(uncertainty) // 8, 1)
        first = TimeReading(*self.pairs[:count][np.argmin(uncertainty[:count])].item())
        last = TimeReading(*self.pairs[-count:][np.argmin(uncertainty[-count:])].item())
        return tick_rate(first, last) if first.began <= first.ended < last.began <= last.ended else None

    @property
    def error(self) -> float | None:
        """How much faster than nominal the chip was measured to run: 0.02 is 2 %."""
        return None if self.measured is None else self.measured.hz / self.nominal_hz - 1

    @property
    def tick_hz(self) -> float:
        """The measured rate, or the chip's trimmed rate if that is more exact."""
        measured = self.measured
        return measured.hz if measured and measured.uncertainty_hz < 0.002 * measured.hz else self.trimmed_hz

    def ticks_at(self, host_times: NDArray[np.float64]) -> NDArray[np.int64]:
        """The chip's time at these host times.

        A best guess from the pair before each time, so drift does not add up. Zero without pairs.
        """
        exact = self.pairs[self.pairs["high"] - self.pairs["low"] < 256]
        if not len(exact):
            return np.zeros(len(host_times), np.int64)
        near = exact[np.maximum(np.searchsorted(exact["ended"], host_times) - 1, 0)]
        elapsed = host_times - (near["began"] + near["ended"]) / 2
        return np.asarray((near["low"] + near["high"]) / 2 + elapsed * self.tick_hz, np.int64)
