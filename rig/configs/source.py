"""From a config file or a build spec to a Config. Every command and rig.yaml load theirs here."""

from pathlib import Path

from rig.configs.parse import parse_config
from rig.mlc.config import Config
from rig_drivers.config.reader import MAX_BYTES
from rig_drivers.errors import InputError
from rig_drivers.textfile import read_bytes


def is_spec(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def read_config(path: Path, chip: str | None = None, array: str | None = None, *, build: bool = True) -> Config:
    """Read a config or spec. Without `build`, a spec gives just its own features, and can only be emulated."""
    if not is_spec(path):
        return parse_config(read_bytes(path, MAX_BYTES), str(path), chip, array)
    if array is not None:
        raise InputError("is not a C header, so it has no array to choose", path)

    from rig.configs.from_spec import load_spec

    return load_spec(path, chip, build=build)
