"""From a sensor's own unit to the values that the MLC computes with."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.format import HALF_MAX, MG_PER_HIGH_G_UNIT
from rig.mlc.half import add, round_half, round_to
from rig.mlc.jit import compiled, inner
from rig.mlc.program import Program
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Sensor

ACCELEROMETER_STEP_MG = 0.061
"""The MLC reads the accelerometer in these steps at every full scale, so more finely than the registers above ±2 g."""

_G_PER_STEP = 2.0**-14
_WORD = 2.0**16
_SATURATED_MG = 1e8


def to_mlc_units(program: Program, sensor: Sensor, values: NDArray[np.floating[Any]]) -> NDArray[np.float32]:
    """Convert finite values of any shape. A greater value never gives a smaller result.

    - Accelerometer, mg to g: whole steps of 0.061 mg, each worth 2⁻¹⁴, exactly as in ST's tools.
    - Gyroscope, dps to rad/s. Inferred: the exact product, rounded once.
    - High-g, mg to hundreds of g. Inferred: fractional LSB times the stored sensitivity, rounded once.
    - External, in LSB times the sensitivity already. Inferred: rounded once. A 24-bit sensor needs rows of X, Y, Z:
      X loses the program's offset, and Y and Z read zero.

    Nothing is clipped to the full scale or snapped to the output registers' steps.
    """
    flat = np.ascontiguousarray(_without_offset(program, sensor, values), dtype=np.float64).reshape(-1)
    converted = np.empty(len(flat), np.float32)
    if sensor is Sensor.ACCELEROMETER:
        _convert_acceleration(flat, converted)
    else:
        _scale(flat, _gain(program, sensor), converted)
    return converted.reshape(np.shape(values))


def to_unico_units(program: Program, sensor: Sensor, values: NDArray[np.floating[Any]]) -> NDArray[np.float32]:
    """Convert as Unico does for its ARFF files: scale in single precision, then cut off towards zero."""
    exact = np.asarray(_without_offset(program, sensor, values), np.float64)
    scaled = exact / 1000 if sensor is Sensor.ACCELEROMETER else exact * _gain(program, sensor)
    single = np.clip(scaled, -HALF_MAX, HALF_MAX).astype(np.float32)
    nearest = single.astype(np.float16)
    return np.where(np.abs(nearest) > np.abs(single), np.nextafter(nearest, np.float16(0)), nearest).astype(np.float32)


def _without_offset(program: Program, sensor: Sensor, values: NDArray[np.floating[Any]]) -> NDArray[np.floating[Any]]:
    if sensor is not Sensor.EXTERNAL or program.external_offset is None:
        return values
    offset = program.external_offset * (program.third_sensor_sensitivity or 0.0)
    return np.asarray((np.asarray(values, np.float64) - offset) * (1, 0, 0))


def _gain(program: Program, sensor: Sensor) -> float:
    if sensor is Sensor.GYROSCOPE:
        return math.pi / 180
    if sensor is Sensor.EXTERNAL:
        return 1.0
    stored = program.third_sensor_sensitivity
    if not stored:
        return 1 / MG_PER_HIGH_G_UNIT
    # A program does not hold the full scale: take the one that its sensitivity was written for.
    high_g = (chip.sensors[Sensor.HIGH_G] for chip in CHIPS.values() if Sensor.HIGH_G in chip.sensors)
    scales = [scale for sensor in high_g for scale in sensor.scales.values()]
    mg_per_lsb = [mg for scale in scales for mg in (scale.sensitivity, scale.mlc_sensitivity) if mg]
    return abs(stored) / min(mg_per_lsb, key=lambda mg: abs(mg - stored * MG_PER_HIGH_G_UNIT))


@compiled
def _convert_acceleration(mg: NDArray[np.float64], converted: NDArray[np.float32]) -> None:
    """The count's two 16-bit words become halves apart, so from 4 g up it is rounded twice."""
    large = False
    for index in range(len(mg)):
        steps = _steps(mg[index])
        converted[index] = round_half(steps * _G_PER_STEP)
        large |= abs(steps) >= _WORD
    if large:
        for index in range(len(mg)):
            steps = _steps(mg[index])
            upper = np.trunc(steps / _WORD) * _WORD
            converted[index] = add(round_half(upper * _G_PER_STEP), round_half((steps - upper) * _G_PER_STEP))


@inner
def _steps(mg: float) -> float:
    return round_to(min(max(mg, -_SATURATED_MG), _SATURATED_MG) / ACCELEROMETER_STEP_MG, 1.0)


@compiled
def _scale(values: NDArray[np.float64], gain: float, converted: NDArray[np.float32]) -> None:
    for index in range(len(values)):
        converted[index] = round_half(values[index] * gain)
