import math

import numpy as np
import pytest

from rig.mlc.inputs import to_mlc_units
from rig_drivers.chips.model import Sensor
from tests.rig.mlc.programs import ACC, feature, program


def convert(sensor, *values, sensitivity=None):
    stored = program(feature("mean"), third_sensor_sensitivity=sensitivity)
    return to_mlc_units(stored, sensor, np.array(values)).tolist()


def test_acceleration_is_counted_in_the_finest_steps_whatever_the_full_scale():
    assert convert(ACC, 0.03, 0.061, -0.183, 1000.0) == [0, 2**-14, -3 * 2**-14, 1 + 2**-10]


def test_acceleration_above_4_g_is_rounded_twice():
    # The lower word, 32768 + 16, rounds up to 32768 + 32, which is a tie among the halves near 6.
    mg = (65536 + 32768 + 16) * 0.061
    assert convert(ACC, mg, -mg, mg - 0.061) == [6 + 2**-8, -6 - 2**-8, 6]


def test_angular_rate_becomes_radians_a_second():
    assert convert(Sensor.GYROSCOPE, 180.0) == [np.float16(math.pi)]


def test_high_g_becomes_hundreds_of_g():
    assert convert(Sensor.HIGH_G, 50_000.0) == [0.5]


@pytest.mark.parametrize(("mg_per_lsb", "bits"), [(10.417, 0x06D4), (0.976, 0x00A4)])
def test_high_g_counts_are_multiplied_by_the_stored_sensitivity(mg_per_lsb, bits):
    stored = float(np.uint16(bits).view(np.float16))
    assert convert(Sensor.HIGH_G, 4096 * mg_per_lsb, sensitivity=stored) == [4096 * stored]


def test_external_values_keep_their_unit():
    assert convert(Sensor.EXTERNAL, 0.375, 1.01325, sensitivity=0.0015) == [0.375, np.float16(1.01325)]


def test_a_24_bit_sensor_has_one_axis_and_loses_its_offset_before_rounding():
    barometer = program(third_sensor_sensitivity=2.0**-22, external_offset=4_000_000)
    counts = np.array([[4_000_100, 7, 7]])
    assert to_mlc_units(barometer, Sensor.EXTERNAL, counts * 2.0**-22).tolist() == [[100 * 2.0**-22, 0, 0]]


@pytest.mark.parametrize("sensor", Sensor)
def test_conversion_is_monotonic_and_saturates(sensor):
    converted = convert(sensor, -1e300, *np.arange(-17_000, 17_000, 0.31), 1e300)
    assert (np.diff(converted) >= 0).all()
    assert (converted[0], converted[-1]) == (-65504, 65504)


def test_any_shape_and_layout_is_kept():
    mg = np.arange(12, dtype=np.float32).reshape(3, 4).T * 0.061
    assert (to_mlc_units(program(), ACC, mg) * 2**14).tolist() == np.arange(12).reshape(3, 4).T.tolist()
