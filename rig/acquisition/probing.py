"""Marks a config's filters and features for the FIFO, which changes none of its decisions."""

from dataclasses import replace

from rig.mlc.config import Config
from rig.mlc.encode import encode
from rig.mlc.program import Program
from rig_drivers.errors import InputError


def batch_everything(config: Config) -> tuple[Program, dict[int, int]]:
    """The program with all marked that reads a recorded sensor, and the bytes of page memory that make it so."""
    if config.chip.fifo.mlc_probes is None:
        chip = config.chip.name.upper()
        raise InputError(f"cannot be probed: {chip} cannot put filters and features in its FIFO", config.name)
    program = config.program
    marked = replace(
        program,
        filters=tuple(replace(stage, batched=stage.sensor in program.used_sensors) for stage in program.filters),
        features=tuple(replace(feature, batched=feature.missing_slot is None) for feature in program.features),
    )
    old, new = (encode(version, config.chip, config.layout.program)[0] for version in (program, marked))
    return marked, {address: byte for address, byte in new.items() if byte != old[address]}
