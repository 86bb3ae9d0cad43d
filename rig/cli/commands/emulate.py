"""The command `rig emulate`."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.log_options import with_log_options
from rig.cli.options import ArrayOption, ChipOption, ClassOption, ConfigArgument, JsonOption
from rig.cli.progress import log_progress
from rig.cli.remarks import print_remarks
from rig.results.output_guard import FileKind
from rig_drivers.errors import InputError
from rig_drivers.textfile import atomic_write

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions


@with_log_options
def command(
    config: ConfigArgument,
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A text log, a data logger's folder or a capture.")],
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print CSV with one row per window: sample, f1…, tree1…, out1….")
    ] = False,
    as_json: JsonOption = False,
    as_arff: Annotated[bool, typer.Option("--arff", help="Print features and classes as ARFF, for Weka.")] = False,
    output: Annotated[
        Path | None,
        FileKind.TEXT,
        typer.Option("-o", "--output", metavar="FILE", help="Write to this file. Its suffix can choose the format."),
    ] = None,
    label: Annotated[
        str | None, typer.Option("--label", metavar="NAME", help="The class of every window in the ARFF file.")
    ] = None,
    input_rounding: Annotated[
        str,
        typer.Option(
            "--input-rounding", metavar="chip|unico", help="Round inputs as the chip does, or as Unico does for ARFF."
        ),
    ] = "chip",
    chip: ChipOption = None,
    classes: ClassOption = None,
    array: ArrayOption = None,
    *,
    log_options: "LogOptions",
) -> None:
    """Run a config on a log, in the emulator.

    The emulator starts as a chip does just after the config is loaded.
    """
    form = _chosen_format({"csv": as_csv, "json": as_json, "arff": as_arff}, output)
    if label is not None and (form != "arff" or not label):
        raise InputError("--label needs a name, and goes with --arff")

    from rig.analysis.emulate import InputRounding, emulate
    from rig.configs.class_names import with_class_flags
    from rig.configs.source import read_config
    from rig.recording.load import read_recording
    from rig.report.emulation import arff
    from rig.report.emulation import formats as report

    if input_rounding not in list(InputRounding):
        raise InputError(f"--input-rounding takes {' or '.join(InputRounding)}, not {input_rounding!r}")
    loaded = with_class_flags(read_config(config, chip, array, build=False), classes)
    with log_progress(log) as progress:
        recording = read_recording(log, loaded, log_options)
        emulation = emulate(loaded, recording, progress, input_rounding=InputRounding(input_rounding))
    notes = emulation.notes
    if form == "arff":
        _write(arff.as_arff(emulation, label), output)
        notes += arff.arff_notes(emulation, label)
    else:
        _write({"csv": report.as_csv, "json": report.as_json}.get(form, report.as_table)(emulation), output)
    print_remarks(notes=notes)


def _chosen_format(flags: dict[str, bool], output: Path | None) -> str:
    chosen = [form for form, given in flags.items() if given]
    if len(chosen) > 1:
        raise InputError("give only one of --csv, --json and --arff")
    suffix = output.suffix.lower().removeprefix(".") if output else ""
    return chosen[0] if chosen else suffix if suffix in flags else "table"


def _write(pieces: Iterable[str], output: Path | None) -> None:
    if output is None:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    else:
        with atomic_write(output) as file:
            file.writelines(pieces)
