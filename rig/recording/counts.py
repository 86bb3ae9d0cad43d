"""Converts the counts in a sensor's FIFO words to samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.config import Config
from rig_drivers.chips.model import Sensor

Counts = NDArray[np.signedinteger[Any]]


def sensitivity_of(config: Config, sensor: Sensor) -> float:
    """The sensor's unit per LSB. A sensor that the config leaves off has the full scale that is in its register."""
    if sensor is Sensor.EXTERNAL:
        return config.program.third_sensor_sensitivity or 1.0
    fields = config.chip.sensors[sensor]
    setting = config.settings.sensors.get(sensor)
    return (setting.scale if setting else fields.scales[fields.scale.value_in(config.snapshot.registers)]).sensitivity


def axis_counts(config: Config, sensor: Sensor, words: Counts) -> Counts:
    """X, Y and Z from rows of three 16-bit values. A 24-bit external sensor has only X, in the first three bytes."""
    if sensor is not Sensor.EXTERNAL or config.program.external_offset is None:
        return words
    wide = words[:, 0].astype(np.uint16) + (words[:, 1].astype(np.int8).astype(np.int32) << 16)
    return wide.astype(np.int32)[:, None] * np.array([1, 0, 0], np.int32)


def sample_values(config: Config, sensor: Sensor, words: Counts) -> NDArray[np.float64]:
    """X, Y and Z in the sensor's unit."""
    return np.asarray(axis_counts(config, sensor, words) * sensitivity_of(config, sensor), np.float64)
