"""The writes that load a program, in the order that ST's own configs use."""

from collections.abc import Iterable, Iterator, Mapping

from rig_drivers.chips.common import (
    EMB_FUNC_EN_A,
    EMB_FUNC_EN_B,
    FIRST_PAGE,
    FUNC_CFG_ACCESS,
    PAGE_ADDRESS,
    PAGE_RW,
    PAGE_SEL,
    PAGE_VALUE,
    PAGE_WRITE,
)
from rig_drivers.chips.hub import MASTER_CONFIG
from rig_drivers.chips.model import Bank, Chip, Field, Registers
from rig_drivers.config.model import Action, Operation

_MLC_RATE_RESERVED = 0x05
"""Bits beside the MLC's rate that must stay 1."""


def registers_with(chip: Chip, fields: Iterable[tuple[Field, int]]) -> dict[tuple[Bank, int], int]:
    """The register values that set these fields."""
    registers = {chip.mlc_rate.register: _MLC_RATE_RESERVED}
    for field, value in fields:
        registers[field.register] = field.insert(registers.get(field.register, 0), value)
    return registers


def load_sequence(chip: Chip, registers: Registers, memory: Mapping[int, int]) -> tuple[Operation, ...]:
    """The operations that load a program.

    The sensors stop first and start last: a full scale may change only while its sensor is off.
    """
    rate_addresses = [sensor.rate.address for sensor in chip.sensors.values()]
    main = {address: value for (bank, address), value in registers.items() if bank is Bank.MAIN}
    writes = [
        *((address, 0) for address in rate_addresses),
        (FUNC_CFG_ACCESS, Bank.EMBEDDED),
        (EMB_FUNC_EN_A.address, 0),
        (EMB_FUNC_EN_B.address, 0),
        *_page_writes(memory),
        (EMB_FUNC_EN_B.address, chip.mlc_enables[0].mask),
        *sorted((address, value) for (bank, address), value in registers.items() if bank is Bank.EMBEDDED),
        *_hub_writes(registers),
        (FUNC_CFG_ACCESS, Bank.MAIN),
        *sorted(main.items(), key=lambda write: (write[0] in rate_addresses, write[0])),
    ]
    return tuple(Operation(Action.WRITE, address, int(value)) for address, value in writes)


def _hub_writes(registers: Registers) -> list[tuple[int, int]]:
    """The write that switches the hub on comes last. It starts with the accelerometer."""
    hub = [(address, value) for (bank, address), value in registers.items() if bank is Bank.SENSOR_HUB]
    hub.sort(key=lambda write: (write[0] == MASTER_CONFIG.address, write[0]))
    return [(FUNC_CFG_ACCESS, Bank.SENSOR_HUB), *hub] if hub else []


def _page_writes(memory: Mapping[int, int]) -> Iterator[tuple[int, int]]:
    yield PAGE_RW, PAGE_WRITE
    for address in sorted(memory):
        page, offset = divmod(address, 0x100)
        if offset == 0 or address - 1 not in memory:
            yield PAGE_SEL, page << 4 | FIRST_PAGE
            yield PAGE_ADDRESS, offset
        yield PAGE_VALUE, memory[address]
    yield PAGE_RW, 0
    yield PAGE_SEL, FIRST_PAGE
