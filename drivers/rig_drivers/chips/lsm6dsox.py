"""LSM6DSOX register map, after ST's lsm6dsox-pid driver and application note AN5259."""

from rig_drivers.chips.common import EMB_FUNC_INT1, INTERRUPT_CONFLICTS
from rig_drivers.chips.model import (
    Bank,
    Chip,
    Family,
    Field,
    FifoMap,
    HubMap,
    InterruptMap,
    MlcLayout,
    Mode,
    Rate,
    Scale,
    SelfTest,
    Sensor,
    SensorMap,
)

_RATES = {
    code: Rate(hz, 3072 >> (code - 1))
    for code, hz in enumerate((12.5, 26, 52, 104, 208, 417, 833, 1667, 3333, 6667), start=1)
}

LSM6DSOX = Chip(
    name="lsm6dsox",
    family=Family.LSM6DSO,
    who_am_i=0x6C,
    mki109_adapter="197v1",
    mlc_layout=MlcLayout((0x33C,), extended=False, running_node_totals=True),
    tick_hz=40000,
    sensors={
        Sensor.ACCELEROMETER: SensorMap(
            rate=Field(0x10, 4, 4),
            rates={**_RATES, 11: Rate(1.6, 24576)},
            scale=Field(0x10, 2, 2),
            scales={0: Scale(2, 0.061), 2: Scale(4, 0.122), 3: Scale(8, 0.244), 1: Scale(16, 0.488)},
            output=0x28,
            ready=Field(0x1E, 0, 1),
            batch=Field(0x09, 0, 4),
            self_test=SelfTest(Field(0x14, 0, 2), negative_code=2, rate_code=3, scale_code=2, limits=(50, 1700)),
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
            output=0x22,
            ready=Field(0x1E, 1, 1),
            batch=Field(0x09, 4, 4),
            self_test=SelfTest(Field(0x14, 2, 2), negative_code=3, rate_code=5, scale_code=6, limits=(150, 700)),
        ),
    },
    mlc_rate=Field(0x60, 4, 2, Bank.EMBEDDED),
    mlc_rates={code: _RATES[code + 1] for code in range(4)},
    first_output_number=0,
    fifo=FifoMap(depth=512, status=0x3A, level_bits=10, parity=True, tags=frozenset({*range(0x01, 0x16), 0x19})),
    timestamp_enable=Field(0x19, 5, 1),
    frequency_trim=Field(0x63),
    frequency_step=0.0015,
    mlc_enables=(Field(0x05, 4, 1, Bank.EMBEDDED),),
    mlc_status=Field(0x38),
    interrupts=InterruptMap(
        conflicts={
            **INTERRUPT_CONFLICTS,
            "FSM interrupts": tuple(Field(address, bank=Bank.EMBEDDED) for address in (0x0B, 0x0C, 0x0F, 0x10)),
            "INT2 on INT1": (Field(0x13, 5, 1),),
        },
        others_to_int1=(EMB_FUNC_INT1, Field(0x0B, bank=Bank.EMBEDDED), Field(0x0C, bank=Bank.EMBEDDED)),
        fsm_rate=Field(0x5F, 3, 2, Bank.EMBEDDED),
        pulse_shortfall=0.41e-3,  # 966 pulses of one chip, in github.com/akulswami/sensor-mlc-latency.
    ),
    hub=HubMap(
        rate=Field(0x17, 6, 2, Bank.SENSOR_HUB),
        rates={code: _RATES[4 - code] for code in range(4)},
        pull_ups=Field(0x14, 3, 1, Bank.SENSOR_HUB),
    ),
    # The page address, routing to INT2, batching, the FSM's programs and long counter, and the two rates.
    embedded_defaults={
        **dict.fromkeys((0x08, 0x0E, 0x0F, 0x10, 0x44, 0x46, 0x47, 0x48, 0x49), 0),
        0x5F: 0x4B,
        0x60: 0x15,
    },
    debug_mode=None,
    active_low=Field(0x12, 5, 1),
    open_drain=Field(0x12, 4, 1),
    i3c_disable=Field(0x18, 1, 1),
    bus_breakers=(Field(0x12, 3, 1), Field(0x13, 2, 1)),
    output_shapers={
        "second low-pass filter": Field(0x10, 1, 1),
        "high-pass filter": Field(0x17, 2, 1),
        "user offset": Field(0x16, 1, 1),
        "data-ready mask": Field(0x13, 3, 1),
        "alternative full scales": Field(0x17, 1, 1),
        "rate drop when inactive": Field(0x58, 5, 2),
    },
    unknown_timing=(Mode("the accelerometer's 1.6 Hz mode", {Field(0x10, 4, 4): 11}),),
    page_reads_advance=False,
    register_names={
        Bank.MAIN: {
            0x10: "CTRL1_XL CTRL2_G CTRL3_C CTRL4_C CTRL5_C CTRL6_C CTRL7_G CTRL8_XL CTRL9_XL CTRL10_C",
            0x38: "MLC_STATUS_MAINPAGE STATUS_MASTER_MAINPAGE FIFO_STATUS1 FIFO_STATUS2",
            0x62: "I3C_BUS_AVB INTERNAL_FREQ_FINE",
        },
        Bank.EMBEDDED: {0x60: "EMB_FUNC_ODR_CFG_C"},
    },
    unknown_scales=(Mode("XL_FS_MODE with the 16 g full scale", {Field(0x17, 1, 1): 1, Field(0x10, 2, 2): 1}),),
)
