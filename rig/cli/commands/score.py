"""The command `rig score`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.checks.result import Verdict
from rig.cli.log_options import with_log_options
from rig.cli.options import ArrayOption, ChipOption, ClassOption, ConfigArgument, HtmlOption, JsonOption
from rig.text import counted
from rig_drivers.errors import InputError

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions

Logs = Annotated[list[Path], typer.Argument(metavar="LOG...", help="Logs, data loggers' folders or captures.")]
SourceOption = Annotated[
    str,
    typer.Option("--source", metavar="emulator|chip", help="Score the emulator's output, or the chip's recorded one."),
]
TreeOption = Annotated[int, typer.Option("--tree", metavar="N", help="Which tree, counted from 1.")]
LabelOption = Annotated[
    list[str] | None,
    typer.Option("--label", metavar="CLASS", help="The true class: give it once for all logs, or once for each."),
]
IgnoreInitialOption = Annotated[
    bool, typer.Option("--ignore-initial", help="Do not score the rows before the first decision.")
]


@with_log_options
def command(
    config: ConfigArgument,
    logs: Logs,
    source: SourceOption = "emulator",
    tree: TreeOption = 1,
    labels: LabelOption = None,
    classes: ClassOption = None,
    ignore_initial: IgnoreInitialOption = False,
    html: HtmlOption = None,
    chip: ChipOption = None,
    array: ArrayOption = None,
    as_json: JsonOption = False,
    *,
    log_options: "LogOptions",
) -> None:
    """Measure how often a config gives the true class.

    The true class comes from the first of these that exists: --label, a label column,
    stimulus steps, a class in the file's name.
    """
    from rig.analysis.score import ScoreOptions, make_track, score
    from rig.configs.load import load_config
    from rig.recording.load import read_recording
    from rig.report.score.page import score_page
    from rig.report.score.tables import score_json
    from rig.report.score.text import score_text
    from rig_drivers.textfile import write_text

    options = ScoreOptions.parse(source, tree, ignore_initial, classes or ())
    loaded = load_config(config, chip, array)
    tracks = [
        make_track(loaded, read_recording(log, loaded, log_options), options, label)
        for log, label in zip(logs, _label_for_each(labels or [], len(logs)), strict=True)
    ]
    result = score(loaded, tracks, options)
    if html:
        write_text(html, score_page(result))
    print(json.dumps(score_json(result), indent=2) if as_json else score_text(result))
    if not result.rows:
        raise typer.Exit(Verdict.INCONCLUSIVE.exit_code)


def _label_for_each(labels: list[str], logs: int) -> list[str | None]:
    if len(labels) not in (0, 1, logs):
        raise InputError(
            f"--label is given {len(labels)} times for {counted(logs, 'log')}; give it once, or once for each"
        )
    return [labels[index % len(labels)] if labels else None for index in range(logs)]
