"""Proves from the words themselves that a stream has no gap."""

from collections.abc import Mapping

import numpy as np

from rig_drivers.chips.model import Sensor
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.words import Numbers

_LAG_SAMPLES = 3
"""The sample periods by which compression may delay a sample."""
_LONGEST_TIMESTAMP_GAP = 32


class Continuity:
    """The check that a FIFO stream has no gap.

    TAG_CNT numbers the slots from 0 to 3, so it misses the loss of four slots at a time. The timestamps show that.
    """

    def __init__(self, periods: Mapping[Sensor, int], pace_ticks: int = 0) -> None:
        self.slot_ticks = min(periods.values())
        self._longest_gap = _LONGEST_TIMESTAMP_GAP * max(pace_ticks // self.slot_ticks, 1)
        self.strides = {sensor: ticks // self.slot_ticks for sensor, ticks in periods.items()}
        self.proven = range(0)
        """The slots between the first timestamp and the last."""
        self.jitter = 0
        """The furthest that a timestamp lay from its slot's time, in ticks."""
        self._origin: int | None = None
        self._due: dict[Sensor, int] = {}

    def ticks_at(self, slot: int) -> int | None:
        """The chip's time at this slot. None until the first timestamp."""
        return None if self._origin is None else self._origin + slot * self.slot_ticks

    def check_timestamps(self, slots: Numbers, ticks: Numbers) -> None:
        if not len(slots):
            return
        if self._origin is None:
            self._origin = int(ticks[0] - slots[0] * self.slot_ticks)
            self.proven = range(int(slots[0]), int(slots[0]))
        errors = ticks - slots * self.slot_ticks - self._origin
        worst = int(np.abs(errors).max())
        if 2 * worst >= self.slot_ticks:
            index = np.argmax(2 * np.abs(errors) >= self.slot_ticks)
            raise SamplesLostError(
                f"samples were lost before sample {slots[index]}: "
                f"its timestamp is {errors[index] / self.slot_ticks:+.1f} sample periods off"
            )
        self.jitter = max(self.jitter, worst)
        self.proven = range(self.proven.start, int(slots[-1]))

    def check_samples(self, sensor: Sensor, slots: Numbers) -> None:
        if not len(slots):
            return
        stride = self.strides[sensor]
        first = self._due.get(sensor, int(slots[0]))
        wrong = slots != np.arange(first, first + len(slots) * stride, stride)
        if wrong.any():
            at = first + int(np.argmax(wrong)) * stride
            raise SamplesLostError(f"samples were lost at sample {at}: TAG_CNT skips or repeats one of {sensor}")
        if sensor not in self._due:
            self._check_delivery(sensor, first)
        self._due[sensor] = int(slots[-1]) + stride

    def check_nothing_overdue(self, slot: int) -> None:
        for sensor in self.strides:
            self._check_delivery(sensor, slot)
        if slot - self.proven.stop > self._longest_gap + _LAG_SAMPLES:
            raise SamplesLostError(
                f"the FIFO gave no timestamp after sample {self.proven.stop}, so a gap cannot be ruled out"
            )

    def _check_delivery(self, sensor: Sensor, slot: int) -> None:
        stride = self.strides[sensor]
        if slot > self._due.get(sensor, stride) + _LAG_SAMPLES * stride:
            since = f"from sample {self._due[sensor]} on" if sensor in self._due else "although it is switched on"
            raise SamplesLostError(f"the FIFO gave no samples of {sensor} {since}")
