from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError


def command(
    capture: Annotated[Path, typer.Argument(metavar="FILE", help="A capture.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help="A .csv for ST's tools.")],
) -> None:
    """Write a capture as CSV."""
    from rig.recording.capture import read_capture
    from rig.recording.export import export_csv

    if output.suffix.lower() not in (".csv", ".txt", ""):
        raise InputError("should end in .csv", output)
    read = read_capture(capture)
    export_csv(read.recording, output)
    origin = read.recording.origin
    remarks = [" The board was virtual."] * origin.virtual + [f" The bench failed: {origin.fault}"] * bool(origin.fault)
    typer.echo(f"Wrote {read.recording.rows:,} rows to {output}." + "".join(remarks), err=True)
