"""Patterns of any shape within the full scale, for a log."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from rig.analysis.vectors.patterns import Pattern, PatternTiming, at_random_phases, with_noise
from rig.analysis.vectors.wave_changes import any_size, changed_waves, directions, half_cycle_more, sinusoids
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig.mlc.reach import is_count
from rig_drivers.chips.model import Sensor

_LARGEST_COUNT, _LARGEST_24_BIT_COUNT = 2**15 - 1, 2**23 - 1
_UNITS = {Sensor.ACCELEROMETER: 1000, Sensor.GYROSCOPE: 1, Sensor.HIGH_G: 1000}
"""A sensor's unit for each unit of its full scale."""
_UNCLIPPED = 0.99
"""Of the full scale. What a chip does with a clipped sample is only assumed."""
_GRAVITY_MG = 1000.0
_XYZ, _HALF_CYCLES = slice(3), 3
_HALF_CYCLE_CHANCE = 0.08
_HALF_CYCLE_COST = 5e-3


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
    """The source of free patterns. A pattern's axes are sensor, sample and column.

    The columns are X, Y, Z, and the half cycles (0, 1 or -1) that the wave gains in each period. A wave that repeats
    has an even count of peaks and crossings. Half a cycle makes the count odd.
    """

    exact = True

    def __init__(self, config: Config) -> None:
        self._ranges = {sensor: SensorRange.of(config, sensor) for sensor in config.program.used_sensors}
        self._period = PatternTiming.of(config).period
        self._has_counts = any(map(is_count, config.program.features))

    def new(self, count: int, random: np.random.Generator) -> Pattern:
        """New patterns, each a constant, which is mostly gravity for an accelerometer, plus a few sinusoids."""
        patterns = np.zeros((count, len(self._ranges), self._period, 4))
        for index, (sensor, limits) in enumerate(self._ranges.items()):
            at_rest = random.random((count, 1, 1)) < 0.8 * (sensor is Sensor.ACCELEROMETER)
            level, size = (any_size(count, limits.step, limits.reach, random) for _ in range(2))
            waves = mean = directions(np.zeros((count, 1, 3)), random) * np.where(at_rest, _GRAVITY_MG, level)
            for power in (0, 2, 4):
                swing = sinusoids(count, self._period, random) * directions(mean, random)
                waves = waves + swing * size * random.random((count, 1, 1)) ** power
            patterns[:, index, :, _XYZ] = np.clip(waves, -limits.reach, limits.reach)
        return patterns

    def changed(self, patterns: Pattern, others: Pattern, random: np.random.Generator) -> Pattern:
        patterns = patterns.copy()
        for share in (1.0, 0.4):
            sensors = np.where(
                random.random(len(patterns)) < share, random.integers(len(self._ranges), size=len(patterns)), -1
            )
            for index, limits in enumerate(self._ranges.values()):
                chosen = sensors == index, index, slice(None), _XYZ
                waves = changed_waves(patterns[chosen], others[chosen], limits.step, limits.reach, random)
                patterns[chosen] = np.clip(waves, -limits.reach, limits.reach)
        if self._has_counts:
            drawn = random.random(patterns.shape[:2]) < _HALF_CYCLE_CHANCE
            patterns[drawn, :, _HALF_CYCLES] = random.integers(-1, 2, (drawn.sum(), 1))
        return patterns

    def costs(self, patterns: Pattern) -> Floats:
        """With half a cycle more or less, the other features depend on the phase."""
        costs: Floats = _HALF_CYCLE_COST * np.abs(patterns[:, :, 0, _HALF_CYCLES]).sum(axis=1)
        return costs

    def samples(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        return self.samples_from(patterns, periods, 0)

    def samples_from(self, patterns: Pattern, periods: int, start: int) -> Mapping[Sensor, Floats]:
        """Each pattern repeated, from this sample of it on."""
        return self._repeated(np.roll(self._two_periods(patterns), -start, axis=2), periods)

    def disturbed(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        planned = self._repeated(at_random_phases(self._two_periods(patterns), random), periods)
        return {sensor: self._ranges[sensor].rounded(with_noise(sensor, planned[sensor], random)) for sensor in planned}

    def _two_periods(self, patterns: Pattern) -> Floats:
        waves, half_cycles = np.tile(patterns[..., _XYZ], (1, 1, 2, 1)), patterns[:, :, 0, _HALF_CYCLES]
        for sign in (-1, 1):
            waves[half_cycles == sign] = half_cycle_more(waves[half_cycles == sign], sign)
        return waves

    def _repeated(self, waves: Floats, periods: int) -> dict[Sensor, Floats]:
        samples = np.arange(periods * self._period) % waves.shape[2]
        return {
            sensor: limits.rounded(waves[:, index]).take(samples, axis=1)
            for index, (sensor, limits) in enumerate(self._ranges.items())
        }
