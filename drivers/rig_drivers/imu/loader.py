"""Loads a config into the chip, and verifies it."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from rig_drivers.chips import common
from rig_drivers.chips.model import Bank, Registers
from rig_drivers.config.model import Action, Operation
from rig_drivers.errors import BusError, ChipFaultError, UnreadableProgramError
from rig_drivers.imu.device import Imu
from rig_drivers.imu.pages import read_memory
from rig_drivers.imu.stages import Staging

Differences = dict[str, tuple[int, int]]
"""What was written and what was read, by place."""

_FEWEST_UNREADABLE = 4
"""Bytes that read as zero. Fewer are a fault of those bytes."""

_log = logging.getLogger(__name__)


def load_program(
    imu: Imu, operations: Sequence[Operation], patches: Mapping[int, int] | None = None, *, verify_memory: bool = True
) -> bool:
    """Reset, replay the operations in order, and read back page memory, rates, scales and the MLC's enable.

    A load that reads back wrong is made once more, from the reset; the result says whether that was needed.
    `patches` replace bytes of page memory. Bits that would cut the bus off are never set. Without
    `verify_memory`, page memory is not read back.
    """
    staging = Staging(imu.chip, operations, patches or {})
    first = _attempt(imu, staging, verify_memory)
    second = first and _attempt(imu, staging, verify_memory)
    if not second:
        return bool(first)
    place = next((place for place in second if place in first), None)
    if place is None or not _bus_carries(imu, second[place][0]):
        raise BusError(
            f"the config read back wrong twice, at {next(iter(first))} and then at {next(iter(second))}, "
            "probably because of the bus; shorten the wires or lower the bus clock"
        )
    written, read = second[place]
    others = f", and {len(second) - 1} more are wrong" if len(second) > 1 else ""
    all_zeros = len(second) >= _FEWEST_UNREADABLE and not any(read for _, read in second.values())
    error = UnreadableProgramError if all_zeros else ChipFaultError
    raise error(f"{place} reads {read:02X}h where {written:02X}h was written, also after a reload{others}")


def _attempt(imu: Imu, staging: Staging, verify_memory: bool) -> Differences:
    imu.reset()
    for stage in staging.stages:
        _log.info("load: %d operations", len(stage.operations))
        _replay(imu, stage.operations)
        found = read_memory(imu, sorted(stage.memory)) if stage.memory and verify_memory else {}
        wrong = [address for address in found if found[address] != stage.memory[address]]
        if found:
            _log.info("verify: %d bytes of page memory, %d wrong", len(found), len(wrong))
        if wrong:
            return {f"program address {address:04X}h": (stage.memory[address], found[address]) for address in wrong}
        imu.registers.write(*stage.resume or [(common.FUNC_CFG_ACCESS, Bank.MAIN)])
    imu.prepare_interface()
    return _wrong_settings(imu, staging.registers)


def _replay(imu: Imu, operations: Iterable[Operation]) -> None:
    for action, group in groupby(operations, key=lambda operation: operation.action):
        if action is Action.WRITE:
            imu.registers.write(*((operation.address, operation.value) for operation in group))
            continue
        for operation in group:
            if action is Action.READ:
                imu.registers.read(operation.address)
            elif action is Action.DELAY:
                imu.clock.sleep(operation.value / 1000)
            else:
                bits = operation.value if action is Action.POLL_SET else 0
                purpose = f"show {bits:02X}h in bits {operation.value:02X}h of register {operation.address:02X}h"
                imu.wait_for(operation.address, operation.value, bits, f"{purpose}, as the config expects,")


def _wrong_settings(imu: Imu, written: Registers) -> Differences:
    chip = imu.chip
    settings = [("the MLC's rate", chip.mlc_rate), *(("the MLC's enable", enable) for enable in chip.mlc_enables)]
    for sensor, fields in chip.sensors.items():
        settings += [(f"the rate of {sensor}", fields.rate), (f"the full scale of {sensor}", fields.scale)]
    values = {
        f"{name} in register {field.address:02X}h": (field.value_in(written), imu.registers.get(field))
        for name, field in settings
        if field.register in written
    }
    wrong = {place: pair for place, pair in values.items() if pair[0] != pair[1]}
    _log.info("verify: %d settings, %d wrong", len(values), len(wrong))
    return wrong


def _bus_carries(imu: Imu, value: int) -> bool:
    """Whether the byte that read back wrong can be written to an ordinary register and read back."""
    imu.reset()
    imu.registers.write((common.FIFO_WATERMARK.address, value))
    return imu.registers.get(common.FIFO_WATERMARK) == value
