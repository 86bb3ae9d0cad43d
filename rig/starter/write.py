"""The writer of the starter bench. It never replaces a file."""

import os
from pathlib import Path

from rig.bench.schema import bench_schema
from rig.configs.build import build_config
from rig.starter.simulated_logs import simulated_logs
from rig_drivers.errors import InputError

_FILES = Path(__file__).with_name("files")


def write_starter(folder: Path) -> list[Path]:
    contents = _contents()
    if os.path.lexists(folder / "README.md"):  # The bench may be added to a project that has its own.
        del contents["README.md"]
    for name in contents:
        if os.path.lexists(folder / name):
            raise InputError("is there already, so nothing was written; name an empty folder", folder / name)
    try:
        for name in contents:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", error.filename or folder) from error
    return [folder / name for name in contents]


def _contents() -> dict[str, bytes]:
    contents = {"rig.yaml": (_FILES / "rig.yaml").read_bytes(), "rig.schema.json": bench_schema().encode()}
    for config in map(Path, ("tilt_lsm6dsox.ucf", "tilt_ism6hg256x.json")):
        spec = _FILES / config.with_suffix(".yaml")
        contents[spec.name] = spec.read_bytes()
        contents[config.name] = build_config(spec, config).source
    contents["test_tilt.py"] = (_FILES / "test_tilt.py.txt").read_bytes()
    contents["README.md"] = (_FILES / "README.md").read_bytes()
    return contents | {f"simulated_logs/{name}": text.encode() for name, text in simulated_logs().items()}
