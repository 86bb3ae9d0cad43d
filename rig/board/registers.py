"""Register access for the user's code. Every argument is checked before anything reaches the bus."""

from collections.abc import Iterable

import numpy as np

from rig.fields import MAX_SECONDS
from rig_drivers.chips.common import FUNC_CFG_ACCESS
from rig_drivers.chips.model import Bank
from rig_drivers.errors import InputError
from rig_drivers.imu.device import Imu

_Whole = int | np.integer
_REGISTERS = 0x80
"""On SPI the top bit of an address turns a write into a read."""


class BoardRegisters:
    """The part of a board that reads and writes registers by hand."""

    imu: Imu

    def read(self, address: int, count: int = 1, bank: str = "main") -> bytes:
        """`count` consecutive registers of the bank `main`, `embedded` or `sensor_hub`."""
        registers = _register_range(address, count)
        return self.imu.registers.read(registers.start, len(registers), _bank_named(bank))

    def write(self, address: int, value: int | Iterable[int], bank: str = "main") -> None:
        """Write one register, or consecutive ones. The main bank is selected again afterwards."""
        self.imu.registers.write(*_register_writes(address, value), bank=_bank_named(bank))
        self.imu.registers.read(FUNC_CFG_ACCESS)  # Some adapters queue writes until the next read.

    def sleep(self, seconds: float) -> None:
        """Wait on the board's clock. For a virtual chip, time passes only in this way and in transfers."""
        if not 0 <= seconds <= MAX_SECONDS:
            raise InputError(f"a board sleeps for 0 to {MAX_SECONDS} seconds, not {seconds!r}")
        self.imu.clock.sleep(seconds)


def _bank_named(name: str) -> Bank:
    if (key := str(name).upper().replace("-", "_")) not in Bank.__members__:
        raise InputError(f"there is no bank {name!r}; there are: {', '.join(bank.name.lower() for bank in Bank)}")
    return Bank[key]


def _register_range(address: int, count: int) -> range:
    if not isinstance(address, _Whole) or not 0 <= address < _REGISTERS:
        raise InputError(f"a register's address is a number from 0x00 to {_REGISTERS - 1:#04x}, not {address!r}")
    if not isinstance(count, _Whole) or not 1 <= count <= _REGISTERS - address:
        raise InputError(f"from {address:#04x} there are 1 to {_REGISTERS - address} registers, not {count!r}")
    return range(address, address + count)


def _register_writes(address: int, value: int | Iterable[int]) -> list[tuple[int, int]]:
    """Several values go to consecutive registers."""
    values = list(value) if isinstance(value, Iterable) else [value]
    if not all(isinstance(each, _Whole) and 0 <= each <= 0xFF for each in values):
        raise InputError(f"a register holds a number from 0x00 to 0xff, not {value!r}")
    return list(zip(_register_range(address, len(values)), map(int, values), strict=True))
