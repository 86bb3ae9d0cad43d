"""The registers that decide what INT1 and INT2 show, after ST's drivers and application notes AN5259 and AN6355."""

from collections.abc import Iterator

from rig_drivers.chips import common
from rig_drivers.chips.model import Bank, Chip, Field, Registers
from rig_drivers.imu.device import Imu

PINS = ("int1", "int2")


def conflicting_settings(chip: Chip, written: Registers) -> Iterator[tuple[str, Field]]:
    """What a config has set that would spoil a measurement of the MLC's interrupt."""
    # A bench has no pull-ups on these pins, since one on INT1 would trap an LSM6DSOX in I3C mode.
    conflicts = {**chip.interrupts.conflicts, "open-drain mode": (chip.open_drain,)}
    for name, fields in conflicts.items():
        yield from ((name, field) for field in fields if field.value_in(written))


def route_trees(imu: Imu, pin: str | None, trees: int) -> None:
    """Send the trees in this mask to one pin, and none to the other. With no pin, to neither.

    The embedded functions stay routed to both, since an LSM6DSOX does not drive INT1 while nothing is routed to it.
    """
    masks = [(field.address, trees if name == pin else 0) for name, field in common.TREES_TO_PIN.items()]
    imu.registers.write(*masks, bank=Bank.EMBEDDED)
    imu.registers.write(*((field.address, field.mask) for field in common.EMBEDDED_TO_PIN.values()))


def route_data_ready(imu: Imu, pin: str | None) -> None:
    for name, field in common.ACCELEROMETER_READY_TO_PIN.items():
        imu.registers.set(field, name == pin)


def set_latched(imu: Imu, latched: bool) -> None:
    imu.registers.set(common.LATCHED, latched)


def read_status(imu: Imu) -> int:
    """Read the MLC's status: a bit for each tree that changed. This clears a latched interrupt."""
    return imu.registers.get(imu.chip.mlc_status)
