"""Experimental: feeds the embedded functions with accelerometer samples from the host.

The steps are those with which ST's driver for LSM6DSV16X injects one sample. That the MLC takes such samples is not
published, and no chip has run this code.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rig_drivers.chips import common, hub
from rig_drivers.chips.model import Bank, Field, Rate, Sensor
from rig_drivers.cleanup import afterwards
from rig_drivers.imu.device import Imu

STEP_MG = 0.061
"""The unit of an injected sample, at every full scale."""
AXIS_BYTES = 3
SAMPLE_REGISTERS = range(hub.DATA, hub.DATA + 6 * AXIS_BYTES)
"""The accelerometer's X, Y and Z, then zeros. Inferred: those are the gyroscope's, and the last starts a step."""
TRANSFERS_PER_SAMPLE = len(SAMPLE_REGISTERS) + 10

_END_OF_OPERATION = Field(0x07, 0, 1, Bank.EMBEDDED)
_STEP_SECONDS = 30e-6
_ENABLES = (common.EMB_FUNC_EN_A, common.EMB_FUNC_EN_B)

_log = logging.getLogger(__name__)


@contextmanager
def injecting(imu: Imu, rate: Rate) -> Iterator[None]:
    """Disconnect the loaded MLC from the sensors. The accelerometer runs at `rate`, so no sample is decimated."""
    debug_mode, accelerometer = imu.chip.debug_mode, imu.chip.sensors[Sensor.ACCELEROMETER]
    assert debug_mode
    _log.info("inject: debug mode on")
    code = accelerometer.rate_code(rate.ticks)
    imu.registers.set(hub.HUB_ON, 0)
    # Whole registers, which also selects high-performance mode.
    imu.registers.write(*((sensor.rate.address, 0) for sensor in imu.chip.sensors.values()))
    imu.registers.write((accelerometer.rate.address, accelerometer.rate.insert(0, code)))
    enables = [(field.address, imu.registers.get(field)) for field in _ENABLES]
    imu.registers.write(*((address, 0) for address, _ in enables), bank=Bank.EMBEDDED)
    _wait_until_idle(imu)
    with afterwards(lambda: imu.registers.set(debug_mode, 0)):
        imu.registers.set(debug_mode, 1)
        imu.registers.write(*enables, bank=Bank.EMBEDDED)
        yield


def inject_sample(imu: Imu, steps: Sequence[int]) -> None:
    """Write one sample. X, Y and Z in units of `STEP_MG`. Returns when the embedded functions have finished with it."""
    data = b"".join(axis.to_bytes(AXIS_BYTES, "little", signed=True) for axis in steps)
    imu.registers.write(
        *zip(SAMPLE_REGISTERS, data.ljust(len(SAMPLE_REGISTERS), b"\0"), strict=True), bank=Bank.SENSOR_HUB
    )
    imu.clock.sleep(_STEP_SECONDS)
    _wait_until_idle(imu)


def sample_in(data: bytes) -> list[int]:
    """The X, Y and Z that `inject_sample` wrote as these bytes."""
    return [int.from_bytes(data[AXIS_BYTES * axis :][:AXIS_BYTES], "little", signed=True) for axis in range(3)]


def _wait_until_idle(imu: Imu) -> None:
    flag = _END_OF_OPERATION
    with imu.registers.bank(flag.bank):
        imu.wait_for(flag.address, flag.mask, flag.mask, "finish a step of its embedded functions")
