"""ISM6HG256X register map, after ST's ism6hg256x-pid driver and application note AN6355."""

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

# Tick counts, FIFO depth and the self-test set-ups are inferred from the LSM6DSV family.
_RATES = {code: Rate(7.5 * 2 ** (code - 2), 6144 >> (code - 2)) for code in range(2, 13)}

ISM6HG256X = Chip(
    name="ism6hg256x",
    family=Family.LSM6DSV,
    who_am_i=0x73,
    mki109_adapter="248ka",
    mlc_layout=MlcLayout((0x35C, 0x214), extended=True),
    tick_hz=46080,
    sensors={
        Sensor.ACCELEROMETER: SensorMap(
            rate=Field(0x10, 0, 4),
            rates={1: Rate(1.875, 24576), **_RATES},
            scale=Field(0x17, 0, 2),
            scales={0: Scale(2, 0.061), 1: Scale(4, 0.122), 2: Scale(8, 0.244), 3: Scale(16, 0.488)},
            output=0x28,
            ready=Field(0x1E, 0, 1),
            batch=Field(0x09, 0, 4),
            self_test=SelfTest(Field(0x19, 0, 2), negative_code=2, rate_code=5, scale_code=1, limits=(50, 1700)),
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
            output=0x22,
            ready=Field(0x1E, 1, 1),
            batch=Field(0x09, 4, 4),
            self_test=SelfTest(Field(0x19, 2, 2), negative_code=2, rate_code=7, scale_code=4, limits=(150, 700)),
            reserved_ones=Field(0x15, 3, 1),
        ),
        Sensor.HIGH_G: SensorMap(
            rate=Field(0x4E, 3, 3),
            rates={code: _RATES[code + 5] for code in range(3, 8)},
            scale=Field(0x4E, 0, 3),
            # ST's tool gives the MLC 7.8125 for code 2, in a config for LSM6DSV80X. Inferred: also for codes 0 and 1.
            scales={
                0: Scale(32, 0.976, 7.8125),
                1: Scale(64, 1.952, 7.8125),
                2: Scale(128, 3.904, 7.8125),
                3: Scale(256, 10.417, 10.417),
                4: Scale(256, 10.417, 10.417),  # Inferred: ST's drivers say 3, but its nail-gun config writes 4.
            },
            output=0x34,
            ready=Field(0x1E, 3, 1),
            batch=Field(0x0B, 3, 1),
            self_test=SelfTest(Field(0x4D, 0, 2), negative_code=2, rate_code=3, scale_code=0, limits=None),
            output_enable=Field(0x4E, 7, 1),
        ),
    },
    mlc_rate=Field(0x60, 4, 3, Bank.EMBEDDED),
    mlc_rates={code: _RATES[code + 3] for code in range(7)},
    first_output_number=1,
    fifo=FifoMap(
        depth=256,
        status=0x1B,
        level_bits=9,
        parity=False,
        tags=frozenset(range(0x20)) - {0x14, 0x15},
        mlc_results=Field(0x44, 7, 1, Bank.EMBEDDED),
        mlc_probes=Field(0x45, 1, 1, Bank.EMBEDDED),
    ),
    timestamp_enable=Field(0x50, 6, 1),
    frequency_trim=Field(0x4F),
    frequency_step=0.0013,
    mlc_enables=(Field(0x05, 4, 1, Bank.EMBEDDED), Field(0x04, 7, 1, Bank.EMBEDDED)),
    mlc_status=Field(0x4B),
    interrupts=InterruptMap(
        conflicts={
            **INTERRUPT_CONFLICTS,
            "FSM interrupts": (Field(0x0B, bank=Bank.EMBEDDED), Field(0x0F, bank=Bank.EMBEDDED)),
            "INT2 on INT1": (Field(0x13, 4, 1),),
            "temperature data-ready interrupt": (Field(0x13, 2, 1),),
            "high-g data-ready interrupts": (Field(0x16, 6, 2),),
            "high-g wake-up and shock interrupts": (Field(0x52, 4, 2), Field(0x55, 6, 2)),
            "acknowledge mask": (Field(0x4B, bank=Bank.EMBEDDED),),
        },
        others_to_int1=(EMB_FUNC_INT1, Field(0x0B, bank=Bank.EMBEDDED)),
        fsm_rate=Field(0x5F, 3, 3, Bank.EMBEDDED),
        pulse_shortfall=0.0,
        other_functions=Field(0x04, 0, 7, Bank.EMBEDDED),
    ),
    hub=HubMap(
        rate=Field(0x17, 5, 3, Bank.SENSOR_HUB),
        rates={0: Rate(1.875, 24576), **{code: _RATES[code + 2] for code in range(1, 7)}},
        pull_ups=Field(0x03, 6, 1),
    ),
    embedded_defaults=None,
    debug_mode=Field(0x19, 6, 1),
    active_low=Field(0x03, 4, 1),
    open_drain=Field(0x03, 3, 1),
    i3c_disable=None,
    bus_breakers=(Field(0x03, 2, 1), Field(0x03, 0, 1)),
    output_shapers={
        "second low-pass filter": Field(0x18, 3, 1),
        "high-pass filter": Field(0x18, 4, 1),
        "user offset": Field(0x18, 0, 1),
        "high-g offset on the outputs": Field(0x4E, 6, 1),
        "high-g offset on the MLC": Field(0x63, 7, 1),
        "data-ready mask": Field(0x13, 3, 1),
        "rate drop when inactive": Field(0x50, 0, 2),
    },
    unknown_timing=(
        Mode("the accelerometer's triggered mode", {Field(0x10, 4, 3): 3}),
        Mode("the gyroscope's triggered mode", {Field(0x11, 4, 3): 3}),
        *(
            Mode("high-accuracy rates", {Field(control, 4, 3): 1, Field(0x62, 0, 2): table})
            for control in (0x10, 0x11)
            for table in (1, 2, 3)
        ),
    ),
    page_reads_advance=True,
    register_names={
        Bank.MAIN: {
            0x03: "IF_CFG",
            0x10: "CTRL1 CTRL2 CTRL3 CTRL4 CTRL5 CTRL6 CTRL7 CTRL8 CTRL9 CTRL10 CTRL_STATUS FIFO_STATUS1 FIFO_STATUS2",
            0x4B: "MLC_STATUS_MAINPAGE",
            0x4D: "CTRL2_XL_HG CTRL1_XL_HG INTERNAL_FREQ_FINE FUNCTIONS_ENABLE",
            0x62: "HAODR_CFG EMB_FUNC_CFG",
        },
        Bank.EMBEDDED: {0x07: "EMB_FUNC_EXEC_STATUS", 0x44: "EMB_FUNC_FIFO_EN_A EMB_FUNC_FIFO_EN_B", 0x60: "MLC_ODR"},
    },
)
