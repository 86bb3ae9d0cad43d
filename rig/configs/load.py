"""From a file to a Config."""

from collections.abc import Sequence
from pathlib import Path

from rig.configs.class_names import GivenNames, with_class_names
from rig.configs.identify import chip_named, identify_chip, scale_conflict
from rig.configs.registers import check_mlc_enabled, check_modes_are_modelled
from rig.mlc.config import Config
from rig.mlc.decode import decode
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Chip
from rig_drivers.chips.settings import read_settings
from rig_drivers.config.reader import MAX_BYTES, parse_config_file
from rig_drivers.config.snapshot import take_snapshot
from rig_drivers.errors import InputError
from rig_drivers.textfile import read_bytes


def load_config(
    path: Path | str, chip: str | None = None, *, classes: GivenNames | Sequence[GivenNames] = ()
) -> Config:
    """Read a .ucf, .json or .h file. Give `chip` for a file that does not show it.

    `classes` names the first tree's classes, such as `{0: "still", 4: "walking"}`. A list has a mapping for each tree.
    """
    return with_class_names(parse_config(read_bytes(Path(path), MAX_BYTES), str(path), chip), classes)


def parse_config(data: bytes, name: str, chip: str | None = None) -> Config:
    wanted = None if chip is None else chip_named(chip)
    try:
        return _decode_file(data, name, wanted)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None


def _decode_file(data: bytes, name: str, wanted: Chip | None) -> Config:
    file = parse_config_file(data, name)
    snapshot = take_snapshot(file.operations)
    chip = identify_chip(file.part, snapshot, wanted)
    check_mlc_enabled(chip, snapshot.registers)
    if chip is None:
        raise InputError(f"does not tell which chip it is for; give --chip {' or --chip '.join(CHIPS)}")
    if wanted is None and (conflict := scale_conflict(file.part, snapshot.registers)):
        raise InputError(f"{conflict}; give --chip {chip.name} to read it as that chip would")
    check_modes_are_modelled(chip, snapshot.registers)
    settings = read_settings(chip, snapshot.registers)
    program, layout = decode(snapshot.memory, chip)
    return Config(name, data, chip, file, snapshot, settings, program, layout)
