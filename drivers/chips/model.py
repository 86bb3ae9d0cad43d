"""The vocabulary in which each chip's register map is written."""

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


Registers = Mapping[tuple[Bank, int], int]
"""Register values by bank and address."""


@dataclass(frozen=True)
class Field:
    """`width` bits of a register, from bit `low` up."""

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
    hz: float
    """The name in the datasheet, which may be rounded: LSM6DSOX's 12.5 Hz is 13.02 Hz."""
    ticks: int
    """The period in timestamp counts. Exact, since one oscillator drives both."""


@dataclass(frozen=True)
class Scale:
    full_scale: int
    """In g or dps."""
    sensitivity: float
    """In mg or dps per LSB."""


@dataclass(frozen=True)
class SensorMap:
    rate: Field
    rates: Mapping[int, Rate]
    scale: Field
    scales: Mapping[int, Scale]


@dataclass(frozen=True, eq=False)
class Chip:
    name: str
    who_am_i: int
    tick_hz: float
    sensors: Mapping[Sensor, SensorMap]
    mlc_rate: Field
    mlc_rates: Mapping[int, Rate]
    first_output_number: int
    """Whether ST calls the first tree's register MLC0_SRC or MLC1_SRC."""
