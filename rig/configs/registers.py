"""The ordinary registers that say whether and how the MLC runs."""

from rig.configs.identify import program_address
from rig_drivers.chips import CHIPS
from rig_drivers.chips.common import EMBEDDED_TO_PIN, FSM_ENABLE, TREES_TO_PIN
from rig_drivers.chips.model import Bank, Chip, Field, Registers
from rig_drivers.config.model import Snapshot
from rig_drivers.errors import InputError

_FSM_PROGRAMS_ON = Field(0x46, bank=Bank.EMBEDDED)
_FSM_ONLY = "enables only the finite state machine (FSM), so there is no MLC program to run"


def routed_pins(registers: Registers, tree: int) -> list[str]:
    """The pins that a change of this tree's output reaches."""
    return [
        pin
        for pin, trees in TREES_TO_PIN.items()
        if trees.value_in(registers) >> tree & 1 and EMBEDDED_TO_PIN[pin].value_in(registers)
    ]


def check_not_fsm_only(snapshot: Snapshot) -> None:
    """Refuse a config with only an FSM program, on any part, even if it also sets the MLC's enable bit."""
    fsm_on = FSM_ENABLE.value_in(snapshot.registers) or _FSM_PROGRAMS_ON.value_in(snapshot.registers)
    if fsm_on and not program_address(snapshot):
        raise InputError(_FSM_ONLY)


def check_mlc_enabled(chip: Chip | None, registers: Registers) -> None:
    candidates = [chip] if chip else CHIPS.values()
    if any(enable.value_in(registers) for candidate in candidates for enable in candidate.mlc_enables):
        return
    if FSM_ENABLE.value_in(registers):
        raise InputError(_FSM_ONLY)
    raise InputError(
        "does not enable the MLC (bit 4 of embedded register 05h): it is cut short, has no MLC program, "
        "or is for a chip with other registers"
    )


def check_modes_are_modelled(chip: Chip, registers: Registers) -> None:
    """Refuse the modes in which the chip's tables of rates and scales do not hold."""
    for mode in chip.unknown_timing:
        if mode.is_set(registers):
            raise InputError(f"uses {mode.name}, whose timing the rig does not model")
    for mode in chip.unknown_scales:
        if mode.is_set(registers):
            raise InputError(f"sets {mode.name}, whose sensitivity the rig does not model")
