"""Starts the sensor hub, and batches what it reads. The accelerometer must be running, since it triggers the hub."""

import logging
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rig_drivers.chips import hub
from rig_drivers.chips.model import Bank, Field
from rig_drivers.errors import BenchError
from rig_drivers.imu.device import Imu

_STOP_SECONDS = 0.001
"""ST's examples wait 300 µs for a transfer that is under way."""
_CYCLES_WAITED = 3
_DONE, _NOT_ACKNOWLEDGED = 0x01, 0x78
_WIRING = "check its supply, its wires to SDx and SCx, and their pull-ups"

_log = logging.getLogger(__name__)


def start_lis2mdl(imu: Imu, setup: hub.HubSetup, cycle_seconds: float) -> None:
    """Start a LIS2MDL, for a config that leaves the hub to the firmware. Another part is never written to."""
    _log.info("hub: looking for a LIS2MDL at %02Xh", setup.address)
    register, identity = hub.LIS2MDL_IDENTITY
    answered = _restart(imu, replace(setup, register=register, count=1, write=None).fields(imu.chip), cycle_seconds)
    if not answered or imu.registers.read(hub.DATA, bank=Bank.SENSOR_HUB)[0] != identity:
        raise BenchError(
            f"the config reads an external sensor but does not set up the sensor hub, and no LIS2MDL answers at "
            f"{setup.address:02X}h; {_WIRING}. For another sensor, give 'hub' in a build spec"
        )
    _restart(imu, [(hub.TARGETS[0].reads, 0), (hub.TARGETS[0].count, 0), *setup.fields(imu.chip)], cycle_seconds)


def batch_hub(imu: Imu, cycle_seconds: float) -> None:
    """Put the bytes that the MLC takes in the FIFO, and none of the hub's other reads."""
    fields = [hub.MASTER_CONFIG, *(target.reads for target in hub.TARGETS)]
    registers = {field.register: imu.registers.read(field.address, bank=field.bank)[0] for field in fields}
    reader = hub.first_reader(registers)
    if not _restart(imu, [(target.batched, target is reader) for target in hub.TARGETS], cycle_seconds):
        raise BenchError(f"the external sensor does not answer the sensor hub; {_WIRING}")


def read_hub_counts(imu: Imu) -> NDArray[np.int16]:
    """The external sensor's latest bytes, as three 16-bit values."""
    return np.frombuffer(imu.registers.read(hub.DATA, 6, Bank.SENSOR_HUB), "<i2")


def _restart(imu: Imu, fields: Iterable[tuple[Field, int]], cycle_seconds: float) -> bool:
    """Change these fields while the hub is stopped. Return whether every transfer was then acknowledged."""
    imu.registers.set(hub.HUB_ON, 0)
    imu.clock.sleep(_STOP_SECONDS)
    for field, value in fields:
        imu.registers.set(field, value)
    imu.registers.set(hub.HUB_ON, 1)
    imu.clock.sleep(_CYCLES_WAITED * cycle_seconds)
    status = imu.registers.get(hub.STATUS)
    _log.info("hub: status %02Xh", status)
    return status & (_DONE | _NOT_ACKNOWLEDGED) == _DONE
