"""ISM330BX: an LSM6DSV16BX up to 8 g and 3840 Hz, after ST's ism330bx-pid driver."""

from dataclasses import replace

from rig_drivers.chips.lsm6dsv16bx import LSM6DSV16BX
from rig_drivers.chips.model import Sensor

_SENSORS = {
    sensor: replace(known, rates={code: rate for code, rate in known.rates.items() if rate.hz <= 3840})
    for sensor, known in LSM6DSV16BX.sensors.items()
}
_ACCELEROMETER = _SENSORS[Sensor.ACCELEROMETER]

ISM330BX = replace(
    LSM6DSV16BX,
    name="ism330bx",
    sensors={
        **_SENSORS,
        Sensor.ACCELEROMETER: replace(_ACCELEROMETER, scales={code: _ACCELEROMETER.scales[code] for code in range(3)}),
    },
)
