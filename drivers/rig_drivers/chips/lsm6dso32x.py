"""LSM6DSO32X: an LSM6DSOX with twice the accelerometer's range, after ST's lsm6dso32x-pid driver."""

from dataclasses import replace

from rig_drivers.chips.lsm6dsox import LSM6DSOX
from rig_drivers.chips.model import Scale, Sensor

_ACCELEROMETER = LSM6DSOX.sensors[Sensor.ACCELEROMETER]

LSM6DSO32X = replace(
    LSM6DSOX,
    name="lsm6dso32x",
    sibling_of=LSM6DSOX,
    mki109_adapter="221v1",
    sensors={
        **LSM6DSOX.sensors,
        Sensor.ACCELEROMETER: replace(
            _ACCELEROMETER,
            scales={0: Scale(4, 0.122), 2: Scale(8, 0.244), 3: Scale(16, 0.488), 1: Scale(32, 0.976)},
            self_test=replace(_ACCELEROMETER.self_test, scale_code=0),
        ),
    },
)
