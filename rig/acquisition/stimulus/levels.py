"""Measures what a board's sensors read at rest, and with the self-test in each direction."""

import logging
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rig_drivers.chips.model import Sensor
from rig_drivers.chips.settings import SensorSetting
from rig_drivers.imu.device import Imu

Readings = NDArray[np.float64]

_DIRECTIONS = (0, 1, 0, -1) * 3 + (0,)
_AVERAGED = 2

_log = logging.getLogger(__name__)


def measure_levels(imu: Imu, running: Mapping[Sensor, SensorSetting]) -> dict[Sensor, Readings]:
    """For each sensor, its X, Y, Z by direction: 0, 1 and -1. The sensors must be on. Leaves the self-test off.

    Each deflection is measured three times against the rest before and after it, so a knock does not spoil it.
    """
    for sensor in running:
        if enable := imu.chip.sensors[sensor].output_enable:
            imu.registers.set(enable, 1)
    readings = np.array([_read_deflected(imu, running, direction) for direction in _DIRECTIONS])
    rests = readings[::2]
    deflections = readings[1::2] - (rests[:-1] + rests[1:]) / 2
    rest, positive, negative = (np.median(part, axis=0) for part in (rests, deflections[::2], deflections[1::2]))
    for index, sensor in enumerate(running):
        _log.info("self-test: %s rests at %s and moves by %s", sensor, rest[index].round(1), positive[index].round(1))
    return dict(zip(running, np.stack([rest, rest + positive, rest + negative], axis=1), strict=True))


def _read_deflected(imu: Imu, running: Mapping[Sensor, SensorSetting], direction: int) -> Readings:
    slowest = max((setting.rate for setting in running.values()), key=lambda rate: rate.ticks)
    for sensor in running:
        imu.set_self_test(sensor, direction)
    imu.settle(slowest)
    total = np.zeros((len(running), 3))
    for _ in range(_AVERAGED):
        for row, (sensor, setting) in zip(total, running.items(), strict=True):
            counts = np.frombuffer(imu.registers.read(imu.chip.sensors[sensor].output, 6), "<i2")
            row += counts * setting.scale.sensitivity
        imu.clock.sleep(slowest.ticks / imu.chip.tick_hz)
    return total / _AVERAGED
