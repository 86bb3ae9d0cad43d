"""The config and the recording under comparison, checked to fit each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rig.checks.compare.grid import WindowGrid
from rig.mlc import half
from rig.mlc.bounds.features import history_windows
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.config import Config
from rig.mlc.inputs import to_mlc_units
from rig.mlc.program import Program
from rig.recording.model import Recording
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

_REGISTER_RANGE = 32768
_CONVERSION_UNCERTAINTY = 2.0**-10
"""No file of ST's shows how a sensor other than the accelerometer is converted, so allow two roundings."""


@dataclass(frozen=True, eq=False)
class ComparisonInput:
    """A config and a recording that has what the config needs."""

    config: Config
    recording: Recording

    def __post_init__(self) -> None:
        name, recorded = self.recording.origin.name, self.recording.samples
        if missing := [sensor for sensor in self.program.used_sensors if sensor not in recorded]:
            raise InputError(f"has no '{missing[0]}' samples, which {self.config.name} needs", name)
        if not self.recording.outputs.keys() & set(range(len(self.program.trees))):
            cause = "has no MLC output to compare: no column such as MLC0_SRC, DecTree1 or src0 holds a value"
            raise InputError(cause, name)

    @property
    def program(self) -> Program:
        return self.config.program

    @cached_property
    def trees(self) -> list[int]:
        """The trees whose output was recorded."""
        return [tree for tree in range(len(self.program.trees)) if tree in self.recording.outputs]

    @property
    def rows_per_sample(self) -> int:
        return self.config.decimation(self.recording.row_ticks)

    @property
    def rows_per_window(self) -> int:
        return self.rows_per_sample * self.program.window

    @cached_property
    def history(self) -> int:
        """How many earlier windows can bear on a window's features."""
        return history_windows(self.program)

    def grid(self, phase: int) -> WindowGrid:
        return WindowGrid(phase, self.program.window, self.rows_per_sample)

    def seconds(self, position: int) -> float:
        nominal_hz = self.config.chip.tick_hz * self.rows_per_sample / self.config.sample_ticks
        return position / (self.recording.rate_hz or nominal_hz)

    def signals(self, grid: WindowGrid, windows: range) -> SignalBounds:
        """Limits on what the MLC saw in these windows."""
        rows = grid.rows_of(windows)
        limits, full_scales = {}, {}
        for sensor in self.program.used_sensors:
            samples, step = self.recording.samples[sensor], self._register_step(sensor)
            values = samples.values[np.maximum(rows, 0)].astype(np.float64)
            # The MLC's input is finer than the register, which may be rounded from it or cut off.
            uncertainty = np.full_like(values, step + samples.rounding)
            if sensor is not Sensor.ACCELEROMETER:
                uncertainty += np.abs(values) * _CONVERSION_UNCERTAINTY
            full_scale = step * _REGISTER_RANGE * 1.01 or half.LARGEST
            values[rows < 0], uncertainty[rows < 0] = 0, full_scale
            low, high, reach = (
                to_mlc_units(self.program, sensor, physical).astype(np.float64)
                for physical in (values - uncertainty, values + uncertainty, np.array([full_scale]))
            )
            limits[sensor], full_scales[sensor] = Bounds(low, high), float(reach[0])
        return SignalBounds(self.program, limits, full_scales)

    def _register_step(self, sensor: Sensor) -> float:
        """Zero for an external sensor, whose registers are the MLC's input."""
        setting = self.config.settings.sensors.get(sensor)
        return self.recording.samples[sensor].sensitivity or (setting.scale.sensitivity if setting else 0.0)
