"""Keeps a command from writing over what it reads."""

from pathlib import Path

from rig_drivers.errors import InputError


def protect_inputs(output: Path | None, *inputs: Path) -> None:
    if output and output.is_file() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError("is an input; write to another file", output)
