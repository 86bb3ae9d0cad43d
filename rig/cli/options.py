"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_BENCH = Path("rig.yaml")

ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help="A .ucf, .json or .h file.")]
ChipOption = Annotated[
    str | None, typer.Option("--chip", metavar="CHIP", help="lsm6dsox or ism6hg256x, when the config does not tell.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
BenchOption = Annotated[Path, typer.Option("--bench", metavar="FILE", help="The bench file.")]
BoardOption = Annotated[str, typer.Option("--board", metavar="NAME", help="A board in the bench file.")]
SecondsOption = Annotated[float, typer.Option("--seconds", metavar="S", help="How long to record.")]
TraceOption = Annotated[Path | None, typer.Option("--trace", metavar="FILE", help="Record all bus traffic there.")]
