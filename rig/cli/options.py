"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rig.results.output_guard import FileKind
from rig_drivers.chips import CHIPS

DEFAULT_BENCH = Path("rig.yaml")
DEFAULT_SECONDS = 30.0
CONFIG_HELP = "A .ucf, .json or .h file, or a .yaml build spec."

ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help=CONFIG_HELP)]
ArrayOption = Annotated[
    str | None, typer.Option("--array", metavar="NAME", help="Which array to read, in a C header with several.")
]
ChipOption = Annotated[
    str | None,
    typer.Option("--chip", metavar="CHIP", help=f"The chip, if the config does not name it: {', '.join(CHIPS)}."),
]
ClassOption = Annotated[
    list[str] | None,
    typer.Option(
        "--class", metavar="NAME=NUMBER", help="Name a class; NAME=2:4 is class 4 of tree 2. May be repeated."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON document.")]
BenchOption = Annotated[Path, typer.Option("--bench", metavar="FILE", help="The bench file.")]
BoardOption = Annotated[str, typer.Option("--board", metavar="NAME", help="A board in the bench file.")]
ReportsOption = Annotated[
    Path | None,
    FileKind.FOLDER,
    typer.Option("--reports", metavar="DIR", help="Where runs are kept. By default reports/ beside the bench file."),
]
SecondsOption = Annotated[float, typer.Option("--seconds", metavar="S", help="How long to record, in seconds.")]
TraceOption = Annotated[
    Path | None, FileKind.TRACE, typer.Option("--trace", metavar="FILE", help="Record all bus traffic in this file.")
]
ProbeOption = Annotated[
    bool, typer.Option("--probe", help="Also record the chip's filter and feature values (ISM6HG256X only).")
]
HtmlOption = Annotated[
    Path | None, FileKind.TEXT, typer.Option("--html", metavar="FILE", help="Write an HTML report, as one file.")
]
FolderOption = Annotated[
    Path | None,
    FileKind.FOLDER,
    typer.Option(
        "-o",
        "--output",
        metavar="DIR",
        help="The folder for the capture and the report. By default a new folder in reports/.",
    ),
]


def flag(name: str, metavar: str | None, meaning: str, section: str | None = None) -> Any:
    """An option with its help. `section` is a heading of its own in `--help`."""
    return typer.Option(name, metavar=metavar, help=meaning, rich_help_panel=section)


AssumeOption = Annotated[
    list[str] | None,
    typer.Option(
        "--assume", metavar="NAME=VALUE", help="Set an assumption about the chip, such as latency=1.5. May be repeated."
    ),
]
