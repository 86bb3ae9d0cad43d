"""Patterns of any shape within the full scale, for a log."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from rig.analysis.vectors.patterns import Pattern, PatternTiming, at_random_phases, with_noise
from rig.analysis.vectors.wave_changes import any_size, changed_waves, directions, sinusoids
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig_drivers.chips.model import Sensor

_LARGEST_COUNT, _LARGEST_24_BIT_COUNT = 2**15 - 1, 2**23 - 1
_UNITS = {Sensor.ACCELEROMETER: 1000, Sensor.GYROSCOPE: 1, Sensor.HIGH_G: 1000}
"""A sensor's unit for each unit of its full scale."""
_UNCLIPPED = 0.99
"""Of the full scale. What a chip does with a clipped sample is only assumed."""
_GRAVITY_MG = 1000.0


@dataclass(frozen=True)
class SensorRange:
    """The values that a sensor can give, in its own unit."""

    step: float
    reach: float
    """The largest magnitude."""

    @classmethod
    def of(cls, config: Config, sensor: Sensor) -> Self:
        program = config.program
        if sensor is Sensor.EXTERNAL:
            step = abs(program.third_sensor_sensitivity or 1.0)
            return cls(step, step * (_LARGEST_COUNT if program.external_offset is None else _LARGEST_24_BIT_COUNT))
        setting = config.settings.sensors.get(sensor)
        scale = setting.scale if setting else next(iter(config.chip.sensors[sensor].scales.values()))
        return cls(scale.sensitivity, _UNCLIPPED * scale.full_scale * _UNITS[sensor])

    def rounded(self, values: Floats) -> Floats:
        most = self.reach // self.step
        rounded: Floats = np.clip(np.rint(values / self.step), -most, most) * self.step
        return rounded


class FreeWaves:
    """The source of free patterns. A pattern's axes are sensor, sample and X, Y, Z."""

    def __init__(self, config: Config) -> None:
        self._ranges = {sensor: SensorRange.of(config, sensor) for sensor in config.program.used_sensors}
        self._period = PatternTiming.of(config).period

    def new(self, count: int, random: np.random.Generator) -> Pattern:
        """New patterns, each a constant, which is mostly gravity for an accelerometer, plus a few sinusoids."""
        patterns = np.empty((count, len(self._ranges), self._period, 3))
        for index, (sensor, limits) in enumerate(self._ranges.items()):
            at_rest = random.random((count, 1, 1)) < 0.8 * (sensor is Sensor.ACCELEROMETER)
            level, size = (any_size(count, limits.step, limits.reach, random) for _ in range(2))
            waves = mean = directions(np.zeros((count, 1, 3)), random) * np.where(at_rest, _GRAVITY_MG, level)
            for power in (0, 2, 4):
                swing = sinusoids(count, self._period, random) * directions(mean, random)
                waves = waves + swing * size * random.random((count, 1, 1)) ** power
            patterns[:, index] = np.clip(waves, -limits.reach, limits.reach)
        return patterns

    def changed(self, patterns: Pattern, others: Pattern, random: np.random.Generator) -> Pattern:
        patterns = patterns.copy()
        for share in (1.0, 0.4):
            sensors = np.where(
                random.random(len(patterns)) < share, random.integers(len(self._ranges), size=len(patterns)), -1
            )
            for index, limits in enumerate(self._ranges.values()):
                chosen = sensors == index, index
                waves = changed_waves(patterns[chosen], others[chosen], limits.step, limits.reach, random)
                patterns[chosen] = np.clip(waves, -limits.reach, limits.reach)
        return patterns

    def samples(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        return {
            sensor: np.tile(limits.rounded(patterns[:, index]), (1, periods, 1))
            for index, (sensor, limits) in enumerate(self._ranges.items())
        }

    def disturbed(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        planned = self.samples(at_random_phases(patterns, random), periods, random)
        return {sensor: self._ranges[sensor].rounded(with_noise(sensor, planned[sensor], random)) for sensor in planned}
