"""The types in which each chip's register map is written."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, StrEnum


class Bank(IntEnum):
    """The value of FUNC_CFG_ACCESS that selects each register bank."""

    MAIN = 0x00
    SENSOR_HUB = 0x40
    EMBEDDED = 0x80


class Sensor(StrEnum):
    """A source of samples. Outside the MLC they are in mg, dps, mg, and gauss or bar, in this order."""

    ACCELEROMETER = "acc"
    GYROSCOPE = "gyro"
    HIGH_G = "high_g"
    EXTERNAL = "ext"

    @property
    def unit(self) -> str:
        """The unit of samples. That of an external sensor depends on the sensor."""
        return {Sensor.GYROSCOPE: "dps", Sensor.EXTERNAL: ""}.get(self, "mg")

    @property
    def full_scale_unit(self) -> str:
        return "g" if self.unit == "mg" else self.unit


class Family(StrEnum):
    """A group of chips that share one register layout."""

    LSM6DSO = "lsm6dso"
    LSM6DSV = "lsm6dsv"


Registers = Mapping[tuple[Bank, int], int]
"""Register values by bank and address."""

RegisterNames = Mapping[Bank, Mapping[int, str]]
"""Each entry names consecutive registers from its address up, with spaces between the names."""


@dataclass(frozen=True)
class Field:
    """A bit field of a register: `width` bits, from bit `low` up."""

    address: int
    low: int = 0
    width: int = 8
    bank: Bank = Bank.MAIN

    @property
    def register(self) -> tuple[Bank, int]:
        return self.bank, self.address

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.low

    def extract(self, byte: int) -> int:
        return (byte & self.mask) >> self.low

    def insert(self, byte: int, value: int) -> int:
        return (byte & ~self.mask) | ((value << self.low) & self.mask)

    def value_in(self, registers: Registers, default: int = 0) -> int:
        byte = registers.get(self.register)
        return default if byte is None else self.extract(byte)


@dataclass(frozen=True)
class Rate:
    """One output data rate."""

    hz: float
    """The name in the datasheet, which may be rounded: LSM6DSOX's 12.5 Hz is 13.02 Hz."""
    ticks: int
    """The period in timestamp counts. Exact, since one oscillator drives both."""


@dataclass(frozen=True)
class Scale:
    """One full scale and its sensitivity."""

    full_scale: int
    """In g or dps."""
    sensitivity: float
    """In mg or dps per LSB."""
    mlc_sensitivity: float | None = None
    """High-g only: the mg per LSB that ST's tools give the MLC at this full scale."""

    @property
    def largest(self) -> float:
        """The largest magnitude that an output register holds, in mg or dps."""
        return (1 << 15) * self.sensitivity


@dataclass(frozen=True)
class SelfTest:
    """How to switch on a sensor's self-test, and what a good part gives."""

    switch: Field
    negative_code: int
    """Positive is always 1."""
    rate_code: int
    scale_code: int
    limits: tuple[float, float] | None
    """The deflection of a good part at this rate and scale, in the sensor's unit, where ST gives one."""


@dataclass(frozen=True)
class SensorMap:
    """The registers, rates and scales of one sensor."""

    rate: Field
    rates: Mapping[int, Rate]
    scale: Field
    scales: Mapping[int, Scale]
    output: int
    """The address of X's low byte."""
    ready: Field
    batch: Field
    """Takes the rate's code, or 1 if it is a single bit."""
    self_test: SelfTest
    output_enable: Field | None = None
    reserved_ones: Field | None = None
    """A bit in the register of `scale` that must stay 1."""

    def rate_code(self, ticks: int) -> int:
        """The code of the rate with this period."""
        return next(code for code, rate in self.rates.items() if rate.ticks == ticks)


@dataclass(frozen=True)
class HubMap:
    """The sensor hub's registers that differ between the families."""

    rate: Field
    rates: Mapping[int, Rate]
    pull_ups: Field


@dataclass(frozen=True)
class FifoMap:
    """The size, registers and tags of a chip's FIFO."""

    depth: int
    """In words."""
    status: int
    """The address of the first of two bytes: the level from bit 0 up, then the flags."""
    level_bits: int
    parity: bool
    tags: frozenset[int]
    mlc_results: Field | None = None
    mlc_probes: Field | None = None
    """Batches the filters and features that the program marks."""


@dataclass(frozen=True)
class InterruptMap:
    """The registers that affect the MLC's interrupt."""

    conflicts: Mapping[str, tuple[Field, ...]]
    """Fields that must be 0 while the interrupt is measured."""
    others_to_int1: tuple[Field, ...]
    """The registers that route the other embedded functions to INT1."""
    fsm_rate: Field
    """Takes the same codes as the MLC's rate."""
    pulse_shortfall: float
    """The seconds by which a pulse was measured to be shorter than an MLC period. 0 where nobody has measured it."""
    other_functions: Field | None = None
    """Enables embedded functions besides those two whose rates may also set a pulse's width."""


@dataclass(frozen=True)
class Mode:
    """A named state of the chip, which it is in when every field has its value."""

    name: str
    values: Mapping[Field, int]

    def is_set(self, registers: Registers) -> bool:
        return all(field.value_in(registers) == value for field, value in self.values.items())


@dataclass(frozen=True)
class MlcLayout:
    """How a chip holds an MLC program in its page memory."""

    program_addresses: tuple[int, ...]
    """Where ST's tools put the program. We use the first."""
    extended: bool
    """Whether it has a high-g or 24-bit input, recursive features and batching in the FIFO."""
    max_trees: int = 8
    max_nodes: int = 256
    running_node_totals: bool = False
    """Whether the tree state counts the nodes up to the end of each tree, and not those in each tree."""
    accelerometer_reversed: bool = False
    """Whether the accelerometer's signals are in the order Z, Y, X."""


@dataclass(frozen=True, eq=False)
class Chip:
    """Everything that the rig knows about one part."""

    name: str
    family: Family
    who_am_i: int
    mki109_adapter: str
    """The order code of its adapter board, after "MKI"."""
    mlc_layout: MlcLayout
    tick_hz: float
    sensors: Mapping[Sensor, SensorMap]
    mlc_rate: Field
    mlc_rates: Mapping[int, Rate]
    first_output_number: int
    """Whether ST calls the first tree's register MLC0_SRC or MLC1_SRC."""
    fifo: FifoMap
    timestamp_enable: Field
    frequency_trim: Field
    """INTERNAL_FREQ_FINE, a signed count of `frequency_step`."""
    frequency_step: float
    mlc_enables: tuple[Field, ...]
    mlc_status: Field
    interrupts: InterruptMap
    hub: HubMap
    embedded_defaults: Mapping[int, int] | None
    """Reset values to write to the embedded bank, which SW_RESET leaves. None where SW_POR resets the whole chip."""
    debug_mode: Field | None
    """EMB_FUNC_DEBUG, with which the embedded functions may take samples from the host."""
    active_low: Field
    open_drain: Field
    i3c_disable: Field | None
    """Only where INT1 can trap the chip in I3C mode."""
    bus_breakers: tuple[Field, ...]
    """Bits that would disconnect the chip from a four-wire SPI or an I2C adapter."""
    output_shapers: Mapping[str, Field]
    """Fields that must be 0, or the FIFO's samples may differ from the MLC's."""
    unknown_timing: tuple[Mode, ...]
    """Modes in which the rate tables do not hold."""
    page_reads_advance: bool
    register_names: RegisterNames
    """Those that differ between the families."""
    unknown_scales: tuple[Mode, ...] = ()
    """Modes in which the scale tables do not hold."""
    sibling_of: "Chip | None" = None
    """The chip that this part is derived from. It runs this part's configs where they mean the same on both."""
    has_hub: bool = True
    """Whether it has the sensor hub that `hub` describes."""
    on_bench: bool = True
    """Whether the driver can run this part. If not, only its configs and logs are read."""
