"""The command `rig export`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.results.output_guard import FileKind
from rig_drivers.errors import InputError


def command(
    capture: Annotated[Path, typer.Argument(metavar="FILE", help="A capture or a trace.")],
    output: Annotated[
        Path,
        FileKind.TEXT,
        typer.Option(
            "-o", "--output", metavar="OUT", help="A .csv for ST's tools, or a .vcd for PulseView and GTKWave."
        ),
    ],
    features: Annotated[bool, typer.Option("--features", help="Add the emulator's features to a CSV.")] = False,
    probes: Annotated[bool, typer.Option("--probes", help="Add the chip's probed values to a CSV.")] = False,
    emulator: Annotated[bool, typer.Option("--emulator", help="Add the emulator's class to a CSV.")] = False,
) -> None:
    """Write a capture, or the recording in a trace, as CSV or VCD."""
    from rig.recording.export import export_csv
    from rig.recording.load import load_capture

    if output.suffix.lower() not in (".csv", ".txt", "", ".vcd"):
        raise InputError("should end in .csv or .vcd", output)
    if output.suffix.lower() == ".vcd" and (features or probes or emulator):
        raise InputError("cannot hold --features, --probes or --emulator; they are for a .csv", output)
    read = load_capture(capture)
    if output.suffix.lower() == ".vcd":
        from rig.report.timing.vcd import export_vcd

        written = f"{len(export_vcd(read, output))} wires"
    else:
        extra = []
        if read.recording.rows and (features or probes or emulator):
            from rig.analysis.export_columns import emulator_columns, probe_columns  # loads numba

            probed = list(probe_columns(read.config, read.recording)) if probes else []
            extra = [*emulator_columns(read.config, read.recording, features=features, classes=emulator), *probed]
        export_csv(read.recording, output, extra)
        written = f"{read.recording.rows:,} rows"
    origin = read.recording.origin
    remarks = [" The board was virtual."] * origin.virtual + [f" The bench failed: {origin.fault}"] * bool(origin.fault)
    typer.echo(f"Wrote {written} to {output}." + "".join(remarks), err=True)
