"""The command `rig init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="The folder to write. By default the current one.")
    ] = Path(),
) -> None:
    """Write a starter bench with virtual boards."""
    from rig.starter.write import write_starter

    for path in write_starter(folder):
        print(f"Wrote {path}")
    enter = "" if folder == Path() else f"cd {shlex.quote(str(folder))} && "
    print(f"Its boards are virtual. Try it with: {enter}rig run")
