"""LSM6DSV32X: an LSM6DSV16X with twice the accelerometer's range, after ST's lsm6dsv32x-pid driver."""

from dataclasses import replace

from rig_drivers.chips.lsm6dsv16x import LSM6DSV16X
from rig_drivers.chips.model import Scale, Sensor

_ACCELEROMETER = LSM6DSV16X.sensors[Sensor.ACCELEROMETER]

LSM6DSV32X = replace(
    LSM6DSV16X,
    name="lsm6dsv32x",
    mki109_adapter="240ka",
    sensors={
        **LSM6DSV16X.sensors,
        Sensor.ACCELEROMETER: replace(
            _ACCELEROMETER,
            scales={0: Scale(4, 0.122), 1: Scale(8, 0.244), 2: Scale(16, 0.488), 3: Scale(32, 0.976)},
            self_test=replace(_ACCELEROMETER.self_test, scale_code=0),
        ),
    },
)
