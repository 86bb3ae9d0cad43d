"""LSM6DSV320X: an ISM6HG256X whose high-g range reaches 320 g, after ST's drivers for the part."""

from dataclasses import replace

from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.model import Scale, Sensor

_HIGH_G = ISM6HG256X.sensors[Sensor.HIGH_G]

LSM6DSV320X = replace(
    ISM6HG256X,
    name="lsm6dsv320x",
    sibling_of=ISM6HG256X,
    mki109_adapter="251a",
    sensors={
        **ISM6HG256X.sensors,
        Sensor.HIGH_G: replace(
            _HIGH_G, scales={**_HIGH_G.scales, 3: Scale(256, 7.808, 7.8125), 4: Scale(320, 10.417, 10.417)}
        ),
    },
)
