"""Bit fields and banks on top of a bus."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import RLock

from rig_drivers.bus.protocol import Bus
from rig_drivers.chips.common import FUNC_CFG_ACCESS
from rig_drivers.chips.model import Bank, Field
from rig_drivers.errors import BusError


class RegisterAccess:
    """Register and bit-field access in any bank. Between calls the main bank is selected."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._lock = RLock()

    @contextmanager
    def bank(self, bank: Bank = Bank.MAIN) -> Iterator[Bus]:
        """Select `bank` and yield the bus. Other threads wait, since addresses change meaning with the bank."""
        with self._lock:
            if bank is Bank.MAIN:
                yield self._bus
                return
            try:
                self._bus.write([(FUNC_CFG_ACCESS, bank)])
                yield self._bus
            except BaseException:
                with suppress(BusError):  # The first failure is the one to report.
                    self._bus.write([(FUNC_CFG_ACCESS, Bank.MAIN)])
                raise
            self._bus.write([(FUNC_CFG_ACCESS, Bank.MAIN)])

    def read(self, address: int, count: int = 1, bank: Bank = Bank.MAIN) -> bytes:
        with self.bank(bank) as bus:
            return bus.read(address, count)

    def write(self, *writes: tuple[int, int], bank: Bank = Bank.MAIN) -> None:
        with self.bank(bank) as bus:
            bus.write(writes)

    def get(self, field: Field) -> int:
        return field.extract(self.read(field.address, bank=field.bank)[0])

    def set(self, field: Field, value: int) -> bool:
        """Write one field. Keep the register's other bits. Return whether the field had another value."""
        with self.bank(field.bank) as bus:
            old = bus.read(field.address)[0]
            new = field.insert(old, value)
            if new != old:
                bus.write([(field.address, new)])
            return new != old
