"""The chip's self-test, measured as ST's examples do it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig_drivers.chips.model import Sensor
from rig_drivers.imu.device import Imu

_AVERAGED = 5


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


def measure_self_test(imu: Imu, sensor: Sensor, scale_code: int | None = None) -> SelfTestResult:
    """Measure one sensor's self-test.

    The board must lie still. The chip is reset first and stopped afterwards. The limits are for the default scale.
    """
    fields = imu.chip.sensors[sensor]
    scale_code = fields.self_test.scale_code if scale_code is None else scale_code
    imu.reset()
    imu.registers.set(fields.scale, scale_code)
    if fields.output_enable:
        imu.registers.set(fields.output_enable, 1)
    imu.registers.set(fields.rate, fields.self_test.rate_code)
    try:
        off = _average(imu, sensor)
        imu.set_self_test(sensor, 1)
        on = _average(imu, sensor)
    finally:
        imu.quiet()
    deflection = (on - off) * fields.scales[scale_code].sensitivity
    return SelfTestResult(sensor, tuple(deflection.tolist()), fields.self_test.limits)


def _average(imu: Imu, sensor: Sensor) -> NDArray[np.float64]:
    fields = imu.chip.sensors[sensor]
    imu.settle(fields.rates[fields.self_test.rate_code])
    samples = []
    for _ in range(1 + _AVERAGED):
        imu.wait_for(fields.ready.address, fields.ready.mask, fields.ready.mask, f"deliver a sample of {sensor}")
        samples.append(np.frombuffer(imu.registers.read(fields.output, 6), "<i2"))
    return np.asarray(np.mean(samples[1:], axis=0))  # The first sample may be an old one.
