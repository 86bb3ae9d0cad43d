"""Converts between the chip's ticks and the host's seconds, giving limits rather than a best guess."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rig.checks.timing.spans import Span
from rig.recording.capture.clock import ChipClock
from rig_drivers.timestamp import CLOCK_TOLERANCE

WANDER = 200e-6
"""Assumed: how far the chip's rate may stray from its mean over the recording."""

_NEIGHBOURS = 6
_Array = NDArray[np.float64]


class ClockFit:
    """The conversion between the chip's ticks and the host's seconds.

    Each reading of the timestamp limits the times near it, and the tightest limits count.
    """

    def __init__(self, clock: ChipClock) -> None:
        """Needs at least one reading."""
        self.hz = clock.tick_hz
        mean, uncertainty = clock.measured or (clock.nominal_hz, CLOCK_TOLERANCE * clock.nominal_hz)
        self._rates = np.clip(
            [mean - uncertainty - mean * WANDER, mean + uncertainty + mean * WANDER], self.hz / 2, self.hz * 2
        )
        pairs = clock.pairs
        self.start = float(pairs["began"][0])
        """When the stream started. Reports count from it."""
        self._began, self._not_reached = pairs["began"], pairs["high"] + 1.0
        self._ended, self._reached = pairs["ended"], pairs["low"].astype(np.float64)

    def seconds(self, earliest: ArrayLike, latest: ArrayLike) -> list[Span]:
        """The host times of events that happened between these ticks."""
        low = _limit(earliest, self._not_reached, self._began, 1 / self._rates, -1)
        return _spans(low, _limit(latest, self._reached, self._ended, 1 / self._rates, 1))

    def ticks(self, earliest: ArrayLike, latest: ArrayLike) -> list[Span]:
        low = _limit(earliest, self._ended, self._reached, self._rates, -1)
        return _spans(low, _limit(latest, self._began, self._not_reached, self._rates, 1))


def _limit(at: ArrayLike, x: _Array, y: _Array, slopes: _Array, side: int) -> _Array:
    """The upper (1) or lower (-1) limit at `at` of a curve that passes below, or above, the points (x, y)."""
    wanted = np.asarray(at, np.float64)
    centre, best = np.searchsorted(x, wanted), np.full(len(wanted), np.inf)
    for offset in range(-_NEIGHBOURS, _NEIGHBOURS):
        near = np.clip(centre + offset, 0, len(x) - 1)
        best = np.minimum(best, np.maximum(*(side * (y[near] + (wanted - x[near]) * slope) for slope in slopes)))
    return np.asarray(side * best, np.float64)


def _spans(lows: _Array, highs: _Array) -> list[Span]:
    """The limits as spans.

    Limits that cross mean that the clock drifted more than assumed; the time is between them.
    """
    return list(map(Span, np.minimum(lows, highs).tolist(), np.maximum(lows, highs).tolist()))
