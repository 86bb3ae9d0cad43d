"""The sensor hub's registers, after ST's lsm6dsox-pid and ism6hg256x-pid drivers."""

from dataclasses import dataclass
from functools import partial

from rig_drivers.chips.model import Bank, Chip, Field, Rate, Registers

DATA = 0x02
"""The first byte that the hub has read. The MLC takes this one and the next five."""
MASTER_CONFIG = Field(0x14, bank=Bank.SENSOR_HUB)
LAST_TARGET = Field(0x14, 0, 2, Bank.SENSOR_HUB)
HUB_ON = Field(0x14, 2, 1, Bank.SENSOR_HUB)
TRIGGER_ON_INT2 = Field(0x14, 5, 1, Bank.SENSOR_HUB)
WRITE_ONCE = Field(0x14, 6, 1, Bank.SENSOR_HUB)
HUB_RESET = Field(0x14, 7, 1, Bank.SENSOR_HUB)
BYTE_TO_WRITE = Field(0x21, bank=Bank.SENSOR_HUB)
STATUS = Field(0x22, bank=Bank.SENSOR_HUB)


@dataclass(frozen=True)
class HubTarget:
    """The fields of one of the hub's four transfers."""

    address: Field
    reads: Field
    register: Field
    count: Field
    batched: Field


def _target(first: int) -> HubTarget:
    field = partial(Field, bank=Bank.SENSOR_HUB)
    return HubTarget(
        field(first, 1, 7), field(first, 0, 1), field(first + 1), field(first + 2, 0, 3), field(first + 2, 3, 1)
    )


TARGETS = tuple(map(_target, (0x15, 0x18, 0x1B, 0x1E)))


@dataclass(frozen=True)
class HubSetup:
    """How the hub reads the external sensor that feeds the MLC."""

    address: int
    """The sensor's 7-bit I2C address."""
    register: int
    count: int
    rate: Rate
    write: tuple[int, int] | None = None
    """A register and its value, written once to start the sensor. A second write would need a wait."""
    pull_ups: bool = True

    def fields(self, chip: Chip) -> list[tuple[Field, int]]:
        """The register fields and values for this set-up.

        Only target 0 can write, so with a write the read is target 1.
        """
        reader = TARGETS[bool(self.write)]
        code = next(code for code, rate in chip.hub.rates.items() if rate == self.rate)
        fields = [(reader.address, self.address), (reader.reads, 1), (reader.register, self.register)]
        if self.write:
            first = TARGETS[0]
            fields += [(first.address, self.address), (first.register, self.write[0]), (BYTE_TO_WRITE, self.write[1])]
        fields += [(reader.count, self.count), (chip.hub.rate, code), (chip.hub.pull_ups, self.pull_ups)]
        return [*fields, (LAST_TARGET, bool(self.write)), (WRITE_ONCE, 1), (HUB_ON, 1)]


LIS2MDL_IDENTITY = (0x4F, 0x40)
"""WHO_AM_I and its value."""


def lis2mdl(rate: Rate) -> HubSetup:
    """The magnetometer of ST's evaluation boards, measuring at 100 Hz with temperature compensation."""
    return HubSetup(address=0x1E, register=0x68, count=6, rate=rate, write=(0x60, 0x8C))


def rate_for(chip: Chip, mlc_rate: Rate) -> Rate:
    """The hub's slowest rate that keeps up with the MLC, or else its fastest."""
    rates = sorted(chip.hub.rates.values(), key=lambda rate: rate.hz)
    return next((rate for rate in rates if rate.ticks <= mlc_rate.ticks), rates[-1])


def first_reader(registers: Registers) -> HubTarget | None:
    """The target whose bytes come first. None if the hub is off or only writes."""
    in_use = TARGETS[: LAST_TARGET.value_in(registers) + 1] if HUB_ON.value_in(registers) else ()
    return next((target for target in in_use if target.reads.value_in(registers)), None)


def read_hub_setup(chip: Chip, registers: Registers) -> HubSetup | None:
    """The hub set-up in these registers. None if they leave the hub off, or set a rate that it does not have."""
    reader, rate = first_reader(registers), chip.hub.rates.get(chip.hub.rate.value_in(registers))
    if reader is None or rate is None:
        return None
    address, register, count = (field.value_in(registers) for field in (reader.address, reader.register, reader.count))
    writes = reader is not TARGETS[0] and TARGETS[0].address.value_in(registers) == address
    write = (TARGETS[0].register.value_in(registers), BYTE_TO_WRITE.value_in(registers)) if writes else None
    return HubSetup(address, register, count, rate, write, bool(chip.hub.pull_ups.value_in(registers)))
