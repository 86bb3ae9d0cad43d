"""LSM6DSOX register map, after ST's lsm6dsox-pid driver and application note AN5259."""

from drivers.chips.model import Bank, Chip, Field, Rate, Scale, Sensor, SensorMap

_RATES = {
    code: Rate(hz, 3072 >> (code - 1))
    for code, hz in enumerate((12.5, 26, 52, 104, 208, 417, 833, 1667, 3333, 6667), start=1)
}

LSM6DSOX = Chip(
    name="lsm6dsox",
    who_am_i=0x6C,
    tick_hz=40000,
    sensors={
        Sensor.ACCELEROMETER: SensorMap(
            rate=Field(0x10, 4, 4),
            rates={**_RATES, 11: Rate(1.6, 24576)},
            scale=Field(0x10, 2, 2),
            scales={0: Scale(2, 0.061), 2: Scale(4, 0.122), 3: Scale(8, 0.244), 1: Scale(16, 0.488)},
        ),
        Sensor.GYROSCOPE: SensorMap(
            rate=Field(0x11, 4, 4),
            rates=_RATES,
            scale=Field(0x11, 1, 3),
            scales={
                1: Scale(125, 0.004375),
                0: Scale(250, 0.00875),
                2: Scale(500, 0.0175),
                4: Scale(1000, 0.035),
                6: Scale(2000, 0.07),
            },
        ),
    },
    mlc_rate=Field(0x60, 4, 2, Bank.EMBEDDED),
    mlc_rates={code: _RATES[code + 1] for code in range(4)},
    first_output_number=0,
)
