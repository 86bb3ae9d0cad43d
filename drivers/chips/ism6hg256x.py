"""ISM6HG256X register map, after ST's ism6hg256x-pid driver and application note AN6355."""

from drivers.chips.model import Bank, Chip, Field, Rate, Scale, Sensor, SensorMap

# Tick counts are inferred from the LSM6DSV family.
_RATES = {code: Rate(7.5 * 2 ** (code - 2), 6144 >> (code - 2)) for code in range(2, 13)}

ISM6HG256X = Chip(
    name="ism6hg256x",
    who_am_i=0x73,
    tick_hz=46080,
    sensors={
        Sensor.ACCELEROMETER: SensorMap(
            rate=Field(0x10, 0, 4),
            rates={1: Rate(1.875, 24576), **_RATES},
            scale=Field(0x17, 0, 2),
            scales={0: Scale(2, 0.061), 1: Scale(4, 0.122), 2: Scale(8, 0.244), 3: Scale(16, 0.488)},
        ),
        Sensor.GYROSCOPE: SensorMap(
            rate=Field(0x11, 0, 4),
            rates=_RATES,
            scale=Field(0x15, 0, 3),
            scales={
                1: Scale(250, 0.00875),
                2: Scale(500, 0.0175),
                3: Scale(1000, 0.035),
                4: Scale(2000, 0.07),
                5: Scale(4000, 0.14),
            },
        ),
        Sensor.HIGH_G: SensorMap(
            rate=Field(0x4E, 3, 3),
            rates={code: _RATES[code + 5] for code in range(3, 8)},
            scale=Field(0x4E, 0, 3),
            scales={
                0: Scale(32, 0.976),
                1: Scale(64, 1.952),
                2: Scale(128, 3.904),
                3: Scale(256, 10.417),
                4: Scale(256, 10.417),  # Inferred: ST's drivers say 3, but its nail-gun config writes 4.
            },
        ),
    },
    mlc_rate=Field(0x60, 4, 3, Bank.EMBEDDED),
    mlc_rates={code: _RATES[code + 3] for code in range(7)},
    first_output_number=1,
)
