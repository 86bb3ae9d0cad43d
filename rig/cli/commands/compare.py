"""The command `rig compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.checks.minimums import Minimums
from rig.cli import options
from rig.cli.evidence_options import with_minimums
from rig.cli.finish import finish
from rig.cli.log_options import with_log_options
from rig_drivers.errors import InputError

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions


@with_log_options
@with_minimums
def command(
    config: Annotated[
        Path,
        typer.Argument(metavar="[CONFIG]", help=f"{options.CONFIG_HELP} Not needed if RECORDING holds its config."),
    ],
    recording: Annotated[
        Path | None,
        typer.Argument(metavar="RECORDING", help="A capture, a trace, a data logger's folder, or a log with outputs."),
    ] = None,
    chip: options.ChipOption = None,
    classes: options.ClassOption = None,
    array: options.ArrayOption = None,
    assume: options.AssumeOption = None,
    html: options.HtmlOption = None,
    as_json: options.JsonOption = False,
    *,
    minimums: Minimums,
    log_options: "LogOptions",
) -> None:
    """Compare a chip's recorded outputs with the emulator."""
    from rig.checks.compare.judge import judge_comparison
    from rig.configs.class_names import with_class_flags
    from rig.configs.load import load_config
    from rig.mlc.choices import parse_choices
    from rig.recording.load import read_recording, read_with_config

    if recording is None:
        if array is not None:
            raise InputError("--array needs a CONFIG")
        recording = config
        loaded, recorded = read_with_config(recording, chip, log_options)
    else:
        loaded = load_config(config, chip, array)
        recorded = read_recording(recording, loaded, log_options)
    comparison = judge_comparison(
        with_class_flags(loaded, classes), recorded.assuming(parse_choices(assume, loaded.chip)), minimums
    )
    if html:
        from rig.report.compare.page import write_comparison_page
        from rig.report.facts import known_facts, report_facts

        with known_facts(**report_facts(loaded, [recorded.origin])):
            write_comparison_page(comparison, f"{Path(loaded.name).name} against {recording.name}", html)
    finish(comparison, as_json=as_json, report=html)
