"""What differs between the families of virtual chips.

These addresses are deliberately not taken from the driver's maps, so that a mistake in either shows in the tests.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from rig_drivers.chips.model import Family, Sensor

Bits = tuple[int, int]
"""An address and a mask."""


@dataclass(frozen=True)
class ChipModel:
    """The register facts and traits of one family of virtual chips."""

    defaults: Mapping[int, int]
    survives_reset: tuple[int, ...]
    boot_seconds: float
    trim_address: int
    trim_step: float
    timestamp_enable: Bits
    fifo_words: int
    fifo_status: int
    mlc_status: int
    self_tests: Mapping[Sensor, tuple[Bits, int]]
    """Each sensor's switch, and its code for the negative direction."""
    low_pass: Bits
    high_pass: Bits
    offset_enable: Bits
    offset_weight: Bits
    offset_sign: int
    active_low: Bits
    rate_code_mask: int
    """Of the MLC's and the FSM's rate codes."""
    fifo_parity: bool
    mlc_words_in_fifo: bool
    mlc_can_run_first: bool
    """Whether EMB_FUNC_EN_A has a second enable bit, which runs the MLC before the FSM."""
    hub_periods: tuple[int, ...]
    """In ticks, by the top three bits of the first target's config."""
    hub_status: int
    page_reads_advance: bool
    has_power_on_reset: bool
    has_debug_mode: bool
    """Whether it has EMB_FUNC_DEBUG. The trait `injection` says whether the MLC then takes samples from the host."""
    has_i3c_trap: bool
    """Whether a reset with INT1 high switches I2C off. INT1 is then an input until something is routed to it."""
    pulse_shortfall_ticks: int
    """How much less than an MLC period a pulse lasts."""


CHIP_MODELS = {
    Family.LSM6DSO: ChipModel(
        defaults={0x02: 0x3F, 0x12: 0x04, 0x18: 0xE0},
        survives_reset=(),
        boot_seconds=0.01,
        trim_address=0x63,
        trim_step=0.0015,
        timestamp_enable=(0x19, 0x20),
        fifo_words=512,
        fifo_status=0x3A,
        mlc_status=0x38,
        self_tests={Sensor.ACCELEROMETER: ((0x14, 0x03), 2), Sensor.GYROSCOPE: ((0x14, 0x0C), 3)},
        low_pass=(0x10, 0x02),
        high_pass=(0x17, 0x04),
        offset_enable=(0x16, 0x02),
        offset_weight=(0x15, 0x08),
        offset_sign=-1,
        active_low=(0x12, 0x20),
        rate_code_mask=3,
        fifo_parity=True,
        mlc_words_in_fifo=False,
        mlc_can_run_first=False,
        hub_periods=(384, 384, 768, 768, 1536, 1536, 3072, 3072),
        hub_status=0x39,
        page_reads_advance=False,
        has_power_on_reset=False,
        has_debug_mode=False,
        has_i3c_trap=True,
        pulse_shortfall_ticks=16,
    ),
    Family.LSM6DSV: ChipModel(
        defaults={0x02: 0x23, 0x12: 0x44, 0x15: 0x08},
        survives_reset=(0x02, 0x03),
        boot_seconds=0.03,
        trim_address=0x4F,
        trim_step=0.0013,
        timestamp_enable=(0x50, 0x40),
        fifo_words=256,
        fifo_status=0x1B,
        mlc_status=0x4B,
        self_tests={
            Sensor.ACCELEROMETER: ((0x19, 0x03), 2),
            Sensor.GYROSCOPE: ((0x19, 0x0C), 2),
            Sensor.HIGH_G: ((0x4D, 0x03), 2),
        },
        low_pass=(0x18, 0x08),
        high_pass=(0x18, 0x10),
        offset_enable=(0x18, 0x01),
        offset_weight=(0x18, 0x02),
        offset_sign=1,
        active_low=(0x03, 0x10),
        rate_code_mask=7,
        fifo_parity=False,
        mlc_words_in_fifo=True,
        mlc_can_run_first=True,
        hub_periods=(24576, 3072, 1536, 768, 384, 192, 96, 96),
        hub_status=0x48,
        page_reads_advance=True,
        has_power_on_reset=True,
        has_debug_mode=True,
        has_i3c_trap=False,
        pulse_shortfall_ticks=0,
    ),
}
