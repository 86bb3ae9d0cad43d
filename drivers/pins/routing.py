"""The registers that decide what INT1 and INT2 show, after ST's drivers and application notes AN5259 and AN6355."""

from collections.abc import Iterator

from drivers.chips import common
from drivers.chips.ism6hg256x import ISM6HG256X
from drivers.chips.lsm6dsox import LSM6DSOX
from drivers.chips.model import Bank, Chip, Field, Registers
from drivers.imu import Imu

PINS = ("int1", "int2")

_TREES = {"int1": common.MLC_INT1, "int2": common.MLC_INT2}
_EVENTS = {"int1": Field(common.MD1_CFG), "int2": Field(common.MD1_CFG + 1)}
_EMBEDDED_FUNCTIONS = 0x02
_ACCELEROMETER_READY = {"int1": Field(common.INT1_CTRL, 0, 1), "int2": Field(common.INT1_CTRL + 1, 0, 1)}
_LATCH = Field(common.PAGE_RW, 7, 1, Bank.EMBEDDED)

_SHARED_RIVALS = {
    "data-ready and FIFO interrupts": (Field(common.INT1_CTRL), Field(common.INT1_CTRL + 1)),
    "basic interrupts": tuple(Field(pin.address, *bits) for pin in _EVENTS.values() for bits in ((0, 1), (2, 6))),
    "other embedded functions' interrupts": tuple(
        Field(address, bank=Bank.EMBEDDED) for address in (0x0A, 0x0B, 0x0C, 0x0E, 0x0F, 0x10)
    ),
}
_RIVALS = {
    LSM6DSOX: {**_SHARED_RIVALS, "INT2 on INT1": (Field(common.CTRL4, 5, 1),)},
    ISM6HG256X: {
        **_SHARED_RIVALS,
        "INT2 on INT1": (Field(common.CTRL4, 4, 1),),
        "high-g data-ready interrupts": (Field(0x16, 6, 2),),
        "acknowledge mask": (Field(0x4B, bank=Bank.EMBEDDED),),
    },
}


def rival_settings(chip: Chip, written: Registers) -> Iterator[tuple[str, Field]]:
    """What a config has set that would mix with the MLC's interrupt, or keep it from clearing."""
    for name, fields in _RIVALS[chip].items():
        yield from ((name, field) for field in fields if field.value_in(written))


def route_trees(imu: Imu, pin: str | None, trees: int) -> None:
    """Send the trees in this mask to one pin, and none to the other. With no pin, to neither."""
    imu.registers.write(*((field.address, trees * (name == pin)) for name, field in _TREES.items()), bank=Bank.EMBEDDED)
    imu.registers.write(*((field.address, _EMBEDDED_FUNCTIONS * (name == pin)) for name, field in _EVENTS.items()))


def route_data_ready(imu: Imu, pin: str | None) -> None:
    for name, field in _ACCELEROMETER_READY.items():
        imu.registers.set(field, name == pin)


def set_latched(imu: Imu, latched: bool) -> None:
    imu.registers.set(_LATCH, latched)


def read_status(imu: Imu) -> int:
    """A bit for each tree that changed. This clears a latched interrupt."""
    return imu.registers.get(imu.chip.mlc_status)
