"""LSM6DSV80X: an ISM6HG256X whose high-g range stops at 80 g, after ST's drivers for the part."""

from dataclasses import replace

from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.model import Scale, Sensor

_HIGH_G = ISM6HG256X.sensors[Sensor.HIGH_G]

LSM6DSV80X = replace(
    ISM6HG256X,
    name="lsm6dsv80x",
    sibling_of=ISM6HG256X,
    mki109_adapter="247a",
    sensors={
        **ISM6HG256X.sensors,
        Sensor.HIGH_G: replace(
            _HIGH_G, scales={0: _HIGH_G.scales[0], 1: _HIGH_G.scales[1], 2: Scale(80, 3.904, 7.8125)}
        ),
    },
)
