"""The command `rig compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.checks.minimums import Minimums
from rig.cli import options
from rig.cli.finish import finish
from rig.cli.log_options import with_log_options

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions


@with_log_options
def command(
    config: options.ConfigArgument,
    recording: Annotated[Path, typer.Argument(metavar="RECORDING", help="A capture, a trace, or a log with outputs.")],
    chip: options.ChipOption = None,
    min_nodes: options.MinNodesOption = Minimums.min_nodes,
    min_leaves: options.MinLeavesOption = Minimums.min_leaves,
    min_classes: options.MinClassesOption = Minimums.min_classes,
    max_marginal: options.MaxMarginalOption = Minimums.max_marginal,
    html: options.HtmlOption = None,
    as_json: options.JsonOption = False,
    *,
    log_options: "LogOptions",
) -> None:
    """Judge a recorded chip against the emulator."""
    from rig.checks.compare.judge import judge_comparison
    from rig.configs.load import load_config
    from rig.recording.load import read_recording

    minimums = Minimums(min_nodes, min_leaves, min_classes, max_marginal)
    loaded = load_config(config, chip)
    comparison = judge_comparison(loaded, read_recording(recording, loaded, log_options), minimums)
    if html:
        from rig.report.compare.page import write_comparison_page

        write_comparison_page(comparison, f"{config.name} against {recording.name}", html)
    finish(comparison, as_json=as_json, report=html)
