"""Replays operations against a model of the register banks and the pages behind them."""

from collections.abc import Iterable

from rig_drivers.chips.common import (
    BANK_BITS,
    FUNC_CFG_ACCESS,
    PAGE_ADDRESS,
    PAGE_RW,
    PAGE_SEL,
    PAGE_VALUE,
    PAGE_WRITE,
    POWER_ON_RESET,
    SOFTWARE_RESET,
)
from rig_drivers.chips.model import Bank
from rig_drivers.config.model import Action, Operation, Snapshot
from rig_drivers.errors import InputError


def take_snapshot(operations: Iterable[Operation]) -> Snapshot:
    """The bank switch and the window onto page memory hold no setting, and are left out of the registers."""
    chip = _Replay()
    for operation in operations:
        if operation.action is Action.WRITE:
            chip.write(operation)
    return Snapshot(chip.registers, chip.memory)


class _Replay:
    def __init__(self) -> None:
        self.registers: dict[tuple[Bank, int], int] = {}
        self.memory: dict[int, int] = {}
        self._bank = Bank.MAIN
        self._offset = 0

    def write(self, operation: Operation) -> None:
        register, value = (self._bank, operation.address), operation.value
        if operation.address == FUNC_CFG_ACCESS:
            self._switch_bank(operation)
        elif register == SOFTWARE_RESET.register and SOFTWARE_RESET.extract(value):
            self.registers.clear()
        elif register == (Bank.EMBEDDED, PAGE_ADDRESS):
            self._offset = value
        elif register == (Bank.EMBEDDED, PAGE_VALUE):
            self._write_page(value)
        else:
            self.registers[register] = value

    def _switch_bank(self, operation: Operation) -> None:
        if operation.value & BANK_BITS == BANK_BITS:
            raise InputError("selects the embedded and the sensor hub bank at once", line=operation.line)
        self._bank = Bank(operation.value & BANK_BITS)
        if operation.value & POWER_ON_RESET:
            self.registers.clear()
            self.memory.clear()

    def _write_page(self, value: int) -> None:
        if self.registers.get((Bank.EMBEDDED, PAGE_RW), 0) & PAGE_WRITE:
            page = self.registers.get((Bank.EMBEDDED, PAGE_SEL), 0) >> 4
            self.memory[page << 8 | self._offset] = value
            self._offset = (self._offset + 1) & 0xFF  # The page does not advance with it.
