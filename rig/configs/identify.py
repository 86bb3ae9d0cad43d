"""Finds which chip a config is for."""

from contextlib import suppress

from rig.mlc import format as fmt
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Chip, Registers
from rig_drivers.chips.settings import read_settings
from rig_drivers.config.model import Snapshot
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

_OTHER_NODES = ("ISM330DHCX", "LSM6DSRX", "ASM330LH", "IIS2ICLX")
_OTHER_REGISTERS = ("LIS2DUX", "IIS2DULPX", "ST1VAFE3BX")


def chip_named(name: str) -> Chip:
    if (chip := CHIPS.get(name.strip().lower())) is None:
        raise InputError(f"{quote(name)} is not a supported chip{_why_unsupported(name.strip().upper())}")
    return chip


def chip_of_part(part: str) -> Chip:
    """The chip for the part number in a file."""
    if (chip := CHIPS.get(part.lower())) is None:
        raise InputError(f"is for {quote(part)}, which is not supported{_why_unsupported(part)}")
    return chip


def identify_chips(part: str | None, snapshot: Snapshot, wanted: Chip | None) -> tuple[Chip, Chip] | None:
    """The chip that runs a config, and the chip whose scales apply. None if nothing names a chip."""
    named = None if part is None else chip_of_part(part)
    if named and wanted not in (None, named, _stand_in(named)):
        raise InputError(f"is for {part}, so it cannot be used as a config for {wanted and wanted.name}")
    laid_out = _chip_of_image(snapshot)
    chip = named or wanted or laid_out
    if chip is None:
        return None
    if laid_out and chip.family is not laid_out.family:
        raise InputError(f"holds a program laid out for {laid_out.name}, so it cannot be a config for {chip.name}")
    other = _stand_in(chip)
    if chip is wanted or other is None:
        return chip, chip
    if differing_scales(chip, other, snapshot.registers):
        return (other, other) if wanted else (chip, chip)
    return other, chip if _has_settings(chip, snapshot.registers) else other


def differing_scales(part: Chip, chip: Chip, registers: Registers) -> str | None:
    """Which full scales of a config for `part` are other ones on `chip`, if any."""
    settings = []
    for sensor, fields in part.sensors.items():
        scale, theirs = fields.scales.get(fields.scale.value_in(registers)), chip.sensors[sensor]
        other = theirs.scales.get(theirs.scale.value_in(registers))
        if fields.rate.value_in(registers) and scale and not (other and other.sensitivity == scale.sensitivity):
            settings.append(f"{sensor} to {scale.full_scale} {sensor.full_scale_unit}")
    if not settings:
        return None
    return (
        f"sets {' and '.join(settings)} on {part.name.upper()}, "
        f"but the same code has another sensitivity on {chip.name.upper()}"
    )


def program_address(snapshot: Snapshot) -> int:
    """The program's address in page memory. 0 where none is written."""
    return snapshot.memory.get(fmt.PROGRAM_POINTER, 0) | snapshot.memory.get(fmt.PROGRAM_POINTER + 1, 0) << 8


def _stand_in(part: Chip) -> Chip | None:
    """The chip that can run a sibling's configs, with the same axes."""
    return None if part.mlc_layout.accelerometer_reversed else part.sibling_of


def _has_settings(part: Chip, registers: Registers) -> bool:
    """Whether the part has every sensor, rate and full scale that the registers choose."""
    lacking = [fields for sensor, fields in (part.sibling_of or part).sensors.items() if sensor not in part.sensors]
    with suppress(InputError):
        read_settings(part, registers)
        return not any(fields.rate.value_in(registers) for fields in lacking)
    return False


def _why_unsupported(part: str) -> str:
    if part.startswith(_OTHER_NODES):
        return ": it stores its trees in another layout"
    if part.startswith(_OTHER_REGISTERS):
        return ": it has other registers"
    return f"; the supported chips are {', '.join(CHIPS)}"


def _chip_of_image(snapshot: Snapshot) -> Chip | None:
    """The first chip whose layout fits. The image does not tell a chip from its siblings, which are later in CHIPS."""
    start = program_address(snapshot)
    return next((chip for chip in CHIPS.values() if start in chip.mlc_layout.program_addresses), None)
