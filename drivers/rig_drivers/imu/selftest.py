"""Measures the chip's self-test in the output registers."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from rig_drivers.chips.model import Sensor
from rig_drivers.chips.settings import SensorSetting
from rig_drivers.cleanup import afterwards
from rig_drivers.imu.device import Imu

Readings = NDArray[np.float64]

_ST_SAMPLES = 5
_LEVEL_SAMPLES = 2
_DIRECTIONS = (0, 1, 0, -1) * 3 + (0,)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SelfTestResult:
    """The measured self-test of one sensor."""

    sensor: Sensor
    deflection: tuple[float, ...]
    """Output with the self-test on minus output with it off, per axis, in the sensor's unit."""
    limits: tuple[float, float] | None

    @property
    def passed(self) -> bool | None:
        """Whether the result is within ST's limits. None where ST publishes no limits."""
        if self.limits is None:
            return None
        return all(self.limits[0] <= abs(axis) <= self.limits[1] for axis in self.deflection)


@dataclass(frozen=True, eq=False)
class SelfTestLevels:
    """What one sensor reads, in its own unit."""

    by_direction: Readings
    """X, Y and Z for each direction of the self-test: 0, 1 and -1."""
    variation: float
    """The largest difference between two samples with the same direction. It shows whether the board lay still."""


def measure_self_test(imu: Imu, sensor: Sensor, scale_code: int | None = None) -> SelfTestResult:
    """Measure one sensor's self-test as ST's examples do.

    The board must lie still. The chip is reset first and stopped afterwards. The limits are for the default scale.
    """
    fields = imu.chip.sensors[sensor]
    scale_code = fields.self_test.scale_code if scale_code is None else scale_code
    imu.reset()
    imu.registers.set(fields.scale, scale_code)
    imu.registers.set(fields.rate, fields.self_test.rate_code)
    running = {sensor: SensorSetting(fields.rates[fields.self_test.rate_code], fields.scales[scale_code])}
    with afterwards(imu.quiet):
        off, on = _read_samples(imu, running, (0, 1), _ST_SAMPLES)[sensor].mean(axis=1)
    return SelfTestResult(sensor, tuple((on - off).tolist()), fields.self_test.limits)


def measure_levels(imu: Imu, running: Mapping[Sensor, SensorSetting]) -> dict[Sensor, SelfTestLevels]:
    """Measure sensors that are on already, at rest and in both directions. Leaves the self-test off.

    Each deflection is measured three times against the rest before and after it, so a knock does not spoil it.
    """
    levels = {}
    for sensor, samples in _read_samples(imu, running, _DIRECTIONS, _LEVEL_SAMPLES).items():
        rests, deflected = samples[::2].mean(axis=1), samples[1::2].mean(axis=1)
        deflections = deflected - (rests[:-1] + rests[1:]) / 2
        rest, positive, negative = (np.median(part, axis=0) for part in (rests, deflections[::2], deflections[1::2]))
        _log.info("self-test: %s rests at %s and moves by %s", sensor, rest.round(1), positive.round(1))
        variation = max(np.ptp(samples[np.equal(_DIRECTIONS, each)], axis=(0, 1)).max() for each in (0, 1, -1))
        levels[sensor] = SelfTestLevels(np.array([rest, rest + positive, rest + negative]), float(variation))
    return levels


def _read_samples(
    imu: Imu, running: Mapping[Sensor, SensorSetting], directions: Sequence[int], count: int
) -> dict[Sensor, Readings]:
    """Read `count` samples in each direction. The axes of each array are direction, sample and X, Y, Z."""
    for sensor in running:
        if enable := imu.chip.sensors[sensor].output_enable:
            imu.registers.set(enable, 1)
    samples = {sensor: np.empty((len(directions), 1 + count, 3)) for sensor in running}
    for step, direction in enumerate(directions):
        for sensor in running:
            imu.set_self_test(sensor, direction)
        imu.settle(max((setting.rate for setting in running.values()), key=lambda rate: rate.ticks))
        for index, (sensor, setting) in product(range(1 + count), running.items()):
            fields = imu.chip.sensors[sensor]
            imu.wait_for(fields.ready.address, fields.ready.mask, fields.ready.mask, f"deliver a sample of {sensor}")
            counts = np.frombuffer(imu.registers.read(fields.output, 6), "<i2")
            samples[sensor][step, index] = counts * setting.scale.sensitivity
    return {sensor: values[:, 1:] for sensor, values in samples.items()}  # The first sample may be an old one.
