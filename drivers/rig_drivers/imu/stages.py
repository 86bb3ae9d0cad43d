"""Finds the moments in a config at which page memory can be read back.

A running MLC or FSM keeps its state in the memory that holds its program, so a byte can only be checked before the
write that starts them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rig_drivers.chips import common
from rig_drivers.chips.model import Bank, Chip
from rig_drivers.config.model import Action, Operation
from rig_drivers.config.write_tracker import WriteTracker

_ENABLES = (common.EMB_FUNC_EN_A.register, common.EMB_FUNC_EN_B.register)


@dataclass
class Stage:
    """A config's operations up to a point at which page memory can be read back."""

    operations: list[Operation] = field(default_factory=list)
    memory: dict[int, int] = field(default_factory=dict)
    """What to find in page memory after the operations."""
    resume: list[tuple[int, int]] = field(default_factory=list)
    """Writes that restore the bank and the page registers after that check."""


class Staging:
    """A config split into stages. `patches` replace the bytes that it puts in page memory."""

    def __init__(self, chip: Chip, operations: Sequence[Operation], patches: Mapping[int, int]) -> None:
        self.stages = [Stage()]
        self._tracker = WriteTracker()
        self.registers = self._tracker.registers
        """Each one's last written value."""
        self._chip = chip
        self._patches = patches
        self._rates = {sensor.rate.register: sensor.rate for sensor in chip.sensors.values()}
        for operation in operations:
            if operation.action is Action.WRITE:
                operation = replace(operation, value=self._write(operation.address, operation.value))
            self.stages[-1].operations.append(operation)

    def _write(self, address: int, value: int) -> int:
        """Return the value to send."""
        register, stage = self._tracker.register_at(address), self.stages[-1]
        for breaker in self._chip.bus_breakers:
            value = breaker.insert(value, 0) if breaker.register == register else value
        if (stored_at := self._tracker.memory_address(address)) is not None:
            value = self._patches.get(stored_at, value)
            if self._tracker.address_is_set and not self._mlc_is_running():
                stage.memory[stored_at] = value
            else:
                stage.memory.pop(stored_at, None)
        elif self._tracker.resets(address, value):
            stage.memory.clear()
        elif stage.memory and self._starts_something(register, value):
            self._end_stage()
        self._tracker.write(address, value)
        return value

    def _starts_something(self, register: tuple[Bank, int], value: int) -> bool:
        if register in _ENABLES:
            return bool(value & ~self.registers.get(register, 0))
        switches_on = register in self._rates and self._rates[register].extract(value) != 0
        return switches_on and any(self.registers.get(enable) for enable in _ENABLES)

    def _mlc_is_running(self) -> bool:
        enabled = any(enable.value_in(self.registers) for enable in self._chip.mlc_enables)
        return enabled and any(rate.value_in(self.registers) for rate in self._rates.values())

    def _end_stage(self) -> None:
        resume = [
            (common.FUNC_CFG_ACCESS, int(Bank.EMBEDDED)),
            (common.PAGE_RW, self._tracker.embedded(common.PAGE_RW)),
        ]
        resume.append((common.PAGE_SEL, self._tracker.embedded(common.PAGE_SEL) | common.FIRST_PAGE))
        if self._tracker.embedded(common.PAGE_RW) & common.PAGE_WRITE:
            resume.append((common.PAGE_ADDRESS, self._tracker.offset))
        self.stages[-1].resume = [*resume, (common.FUNC_CFG_ACCESS, self._tracker.access)]
        self.stages.append(Stage())
