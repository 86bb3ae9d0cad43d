"""When to read the outputs of a chip that cannot put them in its FIFO."""

import math

from rig.mlc.config import Config
from rig_drivers.imu.device import OutputReading

_GOLDEN_RATIO = 0.6180339887498949
_SPREAD = 0.25
"""The most by which a pause is shortened, as a share of it."""
_CLOSE_POLLS_PER_SAMPLE = 4
_CHANGES_WATCHED_CLOSELY = 3


class PollSchedule:
    """The times at which to read the MLC's outputs.

    There are a few polls in each window, and more around its end until a change has shown exactly where that is.
    Otherwise the comparison would have several phases to choose from, and a wrong one can hide a fault.
    """

    def __init__(self, config: Config, pause_seconds: float | None, tick_hz: float) -> None:
        self._pause, self._tick_hz = pause_seconds or math.inf, tick_hz
        self._sample = config.sample_ticks
        self._window = self._sample * config.program.window
        self._previous: OutputReading | None = None
        self._change: tuple[int, int] | None = None
        """The ticks between which the outputs last changed."""
        self._changes = 0
        self.polls = 0

    def pause_after(self, reading: OutputReading) -> float:
        """The seconds to wait after this reading."""
        self.polls += 1
        if self._previous and self._previous.values != reading.values:
            self._change, self._changes = (self._previous.earliest, reading.latest), self._changes + 1
        self._previous = reading
        # With equal pauses, every poll could fall at the same point of the sample period.
        pause = self._pause * (1 - _SPREAD * (self.polls * _GOLDEN_RATIO % 1))
        return pause if math.isinf(pause) else min(pause, self._ticks_to_close_poll(reading.latest) / self._tick_hz)

    def _ticks_to_close_poll(self, now: int) -> float:
        if self._change is None or self._changes > _CHANGES_WATCHED_CLOSELY:
            return math.inf
        (after, by), step = self._change, self._sample / _CLOSE_POLLS_PER_SAMPLE
        if by - after <= self._sample / 2 or by - after > self._window / 2:
            return math.inf
        into_window = (now - after + step) % self._window
        return step if into_window < by - after + step else self._window - into_window
