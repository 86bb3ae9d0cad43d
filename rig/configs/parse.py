"""From the bytes of a config file to a Config."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from rig.configs.identify import chip_named, chip_of_part, identify_chips, program_address
from rig.configs.registers import check_mlc_enabled, check_modes_are_modelled, check_not_fsm_only
from rig.configs.write import json_text
from rig.mlc.config import Config
from rig.mlc.decode import decode
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Chip
from rig_drivers.chips.settings import Settings, read_settings
from rig_drivers.config.model import ConfigFile, Snapshot
from rig_drivers.config.reader import parse_config_file
from rig_drivers.config.snapshot import take_snapshot
from rig_drivers.config.text import find_part
from rig_drivers.errors import InputError


def parse_config(data: bytes, name: str, chip: str | None = None, array: str | None = None) -> Config:
    wanted = None if chip is None else chip_named(chip)
    try:
        config = _decode_file(parse_config_file(data, name, array), data, name, wanted)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    if array is None:
        return config
    # A capture stores `source`, which must then be readable without the array's name.
    return replace(config, source=json_text(config.file, config.part, config.layout).encode(), converted=True)


def _decode_file(file: ConfigFile, data: bytes, name: str, wanted: Chip | None) -> Config:
    snapshot = take_snapshot(file.operations)
    check_not_fsm_only(snapshot)
    chips = identify_chips(file.part, snapshot, wanted)
    try:
        check_mlc_enabled(chips[0] if chips else None, snapshot.registers)
        if chips is None:
            raise _unknown_chip(snapshot)
        chip, part = chips
        check_modes_are_modelled(part, snapshot.registers)
        program, layout = decode(snapshot.memory, part)
        settings = _settings(part, snapshot, is_certain=bool(file.part or wanted))
    except InputError:
        if file.part is None and (in_name := find_part(PurePath(name).stem)):
            chip_of_part(in_name)  # If that part is not supported, this is the better cause.
        raise
    sibling = None if part is chip else part
    return Config(name, data, chip, file, snapshot, settings, program, layout, sibling, notes=tuple(_notes(file, part)))


def _notes(file: ConfigFile, part: Chip) -> Iterator[str]:
    if file.part not in (None, part.name.upper()):
        yield f"The file is for {file.part}, but its settings are read as {part.name.upper()} would take them."
    names = [*file.identifiers.values(), *(name for labels in file.labels.values() for name in labels.values())]
    if file.used_latin_1 and not all(map(str.isascii, names)):
        yield "The config is not UTF-8, and its names were read as Latin-1. If they look wrong, save it as UTF-8."


def _settings(chip: Chip, snapshot: Snapshot, *, is_certain: bool) -> Settings:
    try:
        return read_settings(chip, snapshot.registers)
    except InputError as error:
        siblings = [other.name for other in CHIPS.values() if other.sibling_of is chip and _fits(other, snapshot)]
        if is_certain or not siblings:
            raise
        raise InputError(f"{error.cause}; it names no part, so give --chip {' or '.join(siblings)}") from None


def _unknown_chip(snapshot: Snapshot) -> InputError:
    """The error for a file that shows no chip. It asks for one only if there is one that can read the file."""
    if names := [chip.name for chip in CHIPS.values() if _fits(chip, snapshot)]:
        return InputError(f"does not show which chip it is for; give --chip with one of {', '.join(names)}")
    if not (address := program_address(snapshot)):
        return InputError("enables the MLC, but writes no program for it; the file may be cut short")
    return InputError(f"holds a program at {address:03X}h in a layout that no supported chip has")


def _fits(chip: Chip, snapshot: Snapshot) -> bool:
    try:
        read_settings(chip, snapshot.registers)
        decode(snapshot.memory, chip)
    except InputError:
        return False
    return True
