"""Limits on what the MLC got from one sensor, given the recorded samples."""

from functools import cached_property

import numpy as np

from rig.mlc import half
from rig.mlc.assumptions import Assumptions
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.config import Config
from rig.mlc.inputs import to_mlc_units
from rig.recording.model import Positions, Recording
from rig_drivers.chips.model import Sensor

_REGISTER_RANGE = 32768
_CLIPPED_COUNT = 32750
"""A count this large may have been clipped. Some logs and parts stop a little short of the register's end."""
_UNCLIPPED_RANGE = 16
"""How far beyond its full scale a sensor can measure: the largest full scale over the smallest."""
_CONVERSION_UNCERTAINTY = 2.0**-10
"""No file of ST's shows how a sensor other than the accelerometer is converted, so allow two roundings."""
_OTHER_ROUNDING = 2.0**-11
"""Half a last place or more, which moves a value to the next half in that direction."""


class SensorInput:
    """One recorded sensor, as the MLC may have seen it."""

    def __init__(self, config: Config, sensor: Sensor, recording: Recording, assumptions: Assumptions) -> None:
        self._program, self._sensor, self._samples = config.program, sensor, recording.samples[sensor]
        self._values = self._samples.values[: recording.rows]
        self._outward, self._unclipped = assumptions.rounding == "either", assumptions.clipping == "none"
        setting = config.settings.sensors.get(sensor)
        # The step is zero for an external sensor, whose registers are the MLC's input.
        self._step = self._samples.sensitivity or (setting.scale.sensitivity if setting else 0.0)
        self._largest = self._step * _REGISTER_RANGE * (_UNCLIPPED_RANGE if self._unclipped else 1.01) or half.LARGEST

    @cached_property
    def reach(self) -> float:
        """The largest magnitude that the input can have, in the MLC's units."""
        return float(self._converted(np.full((1, 3), self._largest))[0, 0])

    @property
    def saturates(self) -> bool:
        """Whether any sample is at the full scale."""
        return bool(self._step and max(self._values.max(), -self._values.min()) >= self._step * _CLIPPED_COUNT)

    def limits(self, rows: Positions, spread: int = 0) -> Bounds:
        """Limits for each of these rows and the `spread` rows before it.

        A row outside the recording could hold anything.
        """
        if spread:
            first = int(rows.min()) - spread
            low, high = self._physical_limits(np.arange(first, rows.max() + 1))
            low, high = (
                _running(pick, ends, spread)[rows - first] for pick, ends in ((np.minimum, low), (np.maximum, high))
            )
        else:
            low, high = self._physical_limits(rows)
        return Bounds(self._converted(low), self._converted(high), outward=self._outward)

    def _physical_limits(self, rows: Positions) -> tuple[Floats, Floats]:
        values = self._values[np.clip(rows, 0, len(self._values) - 1)].astype(np.float64)
        share = _CONVERSION_UNCERTAINTY * (self._sensor is not Sensor.ACCELEROMETER) + _OTHER_ROUNDING * self._outward
        # The MLC's input is finer than the register, which may be rounded from it or cut off.
        uncertainty = self._step + self._samples.rounding + (np.abs(values) * share if share else 0)
        low, high = values - uncertainty, values + uncertainty
        if self._unclipped and self._step:
            low[values <= -self._step * _CLIPPED_COUNT] = -self._largest
            high[values >= self._step * _CLIPPED_COUNT] = self._largest
        outside = (rows < 0) | (rows >= len(self._values))
        low[outside], high[outside] = -self._largest, self._largest
        return low, high

    def _converted(self, physical: Floats) -> Floats:
        return to_mlc_units(self._program, self._sensor, physical).astype(np.float64)


def _running(pick: np.ufunc, values: Floats, spread: int) -> Floats:
    """The least or greatest of each row and the `spread` rows before it. Each pass doubles the rows covered."""
    covered = 1
    while covered <= spread:
        step = min(covered, spread + 1 - covered)
        values[step:] = pick(values[step:], values[:-step])
        covered += step
    return values
