"""LSM6DSV16X: an ISM6HG256X without the high-g accelerometer, after ST's lsm6dsv16x-pid driver."""

from dataclasses import replace

from rig_drivers.chips.ism6hg256x import ISM6HG256X
from rig_drivers.chips.model import Field, Scale, Sensor

_GYROSCOPE = ISM6HG256X.sensors[Sensor.GYROSCOPE]
_HIGH_G_CONFLICTS = ("high-g data-ready interrupts", "high-g wake-up and shock interrupts")
_HIGH_G_SHAPERS = ("high-g offset on the outputs", "high-g offset on the MLC")

LSM6DSV16X = replace(
    ISM6HG256X,
    name="lsm6dsv16x",
    sibling_of=ISM6HG256X,
    who_am_i=0x70,
    mki109_adapter="227ka",
    # The driver has four output registers. Not confirmed in a source: the limit on nodes.
    mlc_layout=replace(ISM6HG256X.mlc_layout, max_trees=4, max_nodes=128),
    sensors={
        Sensor.ACCELEROMETER: ISM6HG256X.sensors[Sensor.ACCELEROMETER],
        Sensor.GYROSCOPE: replace(
            _GYROSCOPE,
            scale=Field(0x15, 0, 4),
            scales={
                0: Scale(125, 0.004375),
                **{code: _GYROSCOPE.scales[code] for code in range(1, 5)},
                12: Scale(4000, 0.14),
            },
            reserved_ones=None,
        ),
    },
    interrupts=replace(
        ISM6HG256X.interrupts,
        conflicts={
            **{name: bits for name, bits in ISM6HG256X.interrupts.conflicts.items() if name not in _HIGH_G_CONFLICTS},
            "Qvar data-ready interrupt": (Field(0x16, 6, 1),),
        },
    ),
    output_shapers={name: bits for name, bits in ISM6HG256X.output_shapers.items() if name not in _HIGH_G_SHAPERS},
)
