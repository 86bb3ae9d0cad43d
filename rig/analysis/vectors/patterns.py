"""A pattern is one period of input, as long as a window. Repeated, it gives the same features at every phase."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc.bounds.filters import memory
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig.mlc.program import CROSSING_COUNTS, PEAK_COUNTS, Feature, Program
from rig_drivers.chips.model import Sensor

Pattern = NDArray[Any]

_SHORTEST_PERIOD = 4
"""In samples, for a program with filters or counts: a constant input cannot exercise those."""
_LONGEST_SETTLING = 2048
_SHORTEST_HOLD_SECONDS = 0.25
"""So that even a slow bus reads each class."""
_NOISE = {Sensor.ACCELEROMETER: 0.5, Sensor.GYROSCOPE: 0.04, Sensor.HIGH_G: 15.0}
"""RMS, in each sensor's unit: about what a board adds."""


class PatternSource(Protocol):
    """The inputs that a search may choose from. It works on stacks, whose axes start with pattern, sensor, time."""

    exact: bool
    """Whether a pattern is played as planned, but for noise. Only then are small margins and more trials useful."""

    def new(self, count: int, random: np.random.Generator) -> Pattern: ...

    def changed(self, patterns: Pattern, others: Pattern, random: np.random.Generator) -> Pattern:
        """For each pattern, a new one that is like it, and may borrow from the other."""

    def costs(self, patterns: Pattern) -> Floats:
        """What to add to each pattern's distances, so that a simpler one wins if both meet a goal."""

    def samples(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        """Each pattern repeated, as planned. The axes are pattern, sample and X, Y, Z."""

    def disturbed(self, patterns: Pattern, periods: int, random: np.random.Generator) -> Mapping[Sensor, Floats]:
        """The same as a board would give them: with noise, and at some phase."""


@dataclass(frozen=True)
class PatternTiming:
    """How long a config's patterns are, and how long each must be held."""

    period: int
    """In MLC samples: a whole number of windows."""
    seconds: float
    """Of one period."""
    settling: int
    """Periods until the features no longer depend on the pattern before."""
    counting: int
    """Periods for which a meta-classifier can hold a result back."""
    hold: int
    """Periods until the result has also passed any meta-classifier, wherever the windows start."""

    @classmethod
    def of(cls, config: Config) -> Self:
        program, window = config.program, config.program.window
        history = min(max(_settling_samples(program, feature) for feature in program.features), _LONGEST_SETTLING)
        windows = math.ceil(_SHORTEST_PERIOD / window) if history else 1
        seconds, settling = windows * config.window_seconds, math.ceil(history / (windows * window))
        counting = math.ceil(program.longest_end_counter / windows)
        hold = max(settling + counting + 2, math.ceil(_SHORTEST_HOLD_SECONDS / seconds))
        return cls(windows * window, seconds, settling, counting, hold)


def _settling_samples(program: Program, feature: Feature) -> int:
    """The samples until a feature has settled. A third of a filter's memory leaves a thousandth of what came before."""
    stages = [program.filters[feature.signal.filter].coefficients] if feature.signal.filter is not None else []
    filters = sum(memory(stage) // 3 + 1 for stage in (*stages, feature.coefficients) if stage)
    return filters + (program.window if feature.kind in CROSSING_COUNTS else 2 * (feature.kind in PEAK_COUNTS))


def at_random_phases(patterns: Pattern, random: np.random.Generator) -> Pattern:
    return np.array([np.roll(pattern, random.integers(pattern.shape[1]), axis=1) for pattern in patterns])


def with_noise(sensor: Sensor, values: Floats, random: np.random.Generator) -> Floats:
    return values + random.normal(0, _NOISE.get(sensor, 0), values.shape)
