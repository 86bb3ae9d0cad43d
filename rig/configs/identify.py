"""Works out which chip a config is for."""

from rig.mlc import format as fmt
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Chip, Registers
from rig_drivers.config.model import Snapshot
from rig_drivers.config.parts import PARTS
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

_OTHER_NODES = ("ISM330DHCX", "LSM6DSRX", "ASM330LHHX")
_OTHER_REGISTERS = ("LIS2DUX", "IIS2DULPX")


def chip_named(name: str) -> Chip:
    if (chip := CHIPS.get(name.strip().lower())) is None:
        raise InputError(f"{quote(name)} is not a supported chip; they are {', '.join(CHIPS)}")
    return chip


def identify_chip(part: str | None, snapshot: Snapshot, wanted: Chip | None) -> Chip | None:
    """The chip on which the part named, the image and the user agree. None if all three are silent."""
    named = None if part is None else _chip_of_part(part)
    laid_out = _chip_of_image(snapshot)
    if named and wanted and named is not wanted:
        raise InputError(f"is for {part}, so it cannot be used as a config for {wanted.name}")
    chip = named or wanted
    if chip and laid_out and chip.mlc_layout != laid_out.mlc_layout:
        raise InputError(f"holds a program laid out for {laid_out.name}, so it cannot be a config for {chip.name}")
    return chip or laid_out


def scale_conflict(part: str | None, registers: Registers) -> str | None:
    """How a sibling's config would measure otherwise on our chip, if it would."""
    if part not in PARTS or not (ranges := PARTS[part].differing_ranges(registers)):
        return None
    settings = " and ".join(f"{sensor} to {full_scale}" for sensor, full_scale in ranges.items())
    return f"sets {settings} on {part}, but the same code is another full scale on {PARTS[part].chip.name.upper()}"


def _chip_of_part(part: str) -> Chip:
    if part in PARTS:
        return PARTS[part].chip
    if part.startswith(_OTHER_NODES):
        raise InputError(f"is for {part}, which is not supported: it stores its trees in another layout")
    if part.startswith(_OTHER_REGISTERS):
        raise InputError(f"is for {part}, which is not supported: it has other registers")
    raise InputError(f"is for {quote(part)}, which is not supported; configs for {', '.join(PARTS)} are")


def _chip_of_image(snapshot: Snapshot) -> Chip | None:
    start = snapshot.memory.get(fmt.PROGRAM_POINTER, 0) | snapshot.memory.get(fmt.PROGRAM_POINTER + 1, 0) << 8
    # The image does not tell a family's parts apart. A file that names no part is for the one with the siblings.
    fitting = (chip for chip in CHIPS.values() if start in chip.mlc_layout.program_addresses)
    return max(fitting, key=lambda chip: len(chip.siblings), default=None)
