"""Patterns that a still board can play: each sensor's self-test switched between off, positive and negative."""

from collections.abc import Mapping

import numpy as np

from rig.analysis.vectors.patterns import Pattern, PatternTiming, at_random_phases, with_noise
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig_drivers.chips.model import Sensor

_LATE_SWITCH_SHARE = 0.03


class Switching:
    """The source of self-test patterns. A pattern has a direction (0, 1 or -1) for each sensor and time slot."""

    exact = False

    def __init__(self, config: Config, levels: Mapping[Sensor, Floats], slot_samples: int) -> None:
        """`levels[sensor][direction]` is what the sensor reads in X, Y, Z. A slot lasts `slot_samples` at least."""
        period = PatternTiming.of(config).period
        self._levels, self._slots = levels, max(period // slot_samples, 1)
        self.slot_of_sample = np.arange(period) * self._slots // period

    def new(self, count: int, random: np.random.Generator) -> Pattern:
        """New patterns, from constant to switching at every slot, at random or in a short cycle."""
        shape, slots = (count, len(self._levels), 1), np.arange(self._slots)
        first, second = np.sort(random.random((2, *shape)), axis=0)
        chances = random.random((*shape[:2], self._slots))
        drawn = (chances > first).astype(np.int8) + (chances > second)
        switches = random.random(chances.shape) < 1.3 * random.random(shape) - 0.3
        sources = np.maximum.accumulate(slots * switches, axis=2)
        cycles = np.where(random.random(shape) < 0.3, random.integers(2, 14, shape), self._slots)
        directions: Pattern = np.take_along_axis(drawn, np.take_along_axis(sources, slots % cycles, 2), 2) - 1
        return directions

    def changed(self, patterns: Pattern, others: Pattern, random: np.random.Generator) -> Pattern:
        """Changed patterns: one stretch of one sensor gets one direction, moves by a slot, or comes from elsewhere."""
        count, sensors, slots = patterns.shape
        shape = (count, 1, 1)
        since_start = (np.arange(slots) + random.integers(slots, size=shape)) % slots
        stretch = since_start + 1 <= (slots + 1) ** (random.random(shape) ** 2)
        stretch = stretch & (np.arange(sensors)[:, np.newaxis] == random.integers(sensors, size=shape))
        choices = [
            random.integers(-1, 2, shape, np.int8),
            random.integers(-1, 2, patterns.shape, np.int8),
            np.roll(patterns, 1, axis=2),
            np.roll(patterns, random.integers(slots), axis=2),
            others,
        ]
        return np.where(stretch, np.choose(random.integers(len(choices), size=shape), choices), patterns)

    def costs(self, patterns: Pattern) -> Floats:
        return np.zeros(len(patterns))

    def samples(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        return self._read(np.tile(patterns[:, :, self.slot_of_sample], periods), random)

    def disturbed(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        """The samples as a board would give them: some switches come one sample late."""
        directions = np.tile(at_random_phases(patterns[:, :, self.slot_of_sample], random), periods)
        late = random.random(directions.shape) < _LATE_SWITCH_SHARE
        return self._read(np.where(late, np.roll(directions, 1, axis=2), directions), random)

    def _read(self, directions: Pattern, random: np.random.Generator) -> dict[Sensor, Floats]:
        return {
            sensor: with_noise(sensor, levels[directions[:, index]], random)
            for index, (sensor, levels) in enumerate(self._levels.items())
        }
