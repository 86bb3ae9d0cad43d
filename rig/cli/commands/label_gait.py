"""The command `rig label-gait`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.log_options import with_log_options
from rig.cli.options import HtmlOption, JsonOption, flag
from rig.cli.remarks import print_remarks
from rig.results.output_guard import FileKind
from rig.training.extra import require_extra
from rig_drivers.textfile import write_text

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions


@with_log_options
def command(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A log or capture of walking, from a shank or a foot.")],
    output: Annotated[
        Path, FileKind.TEXT, typer.Option("--output", "-o", metavar="FILE", help="The CSV log to write.")
    ],
    axis: Annotated[
        str, flag("--axis", "AXIS", "The axis about which the leg swings: gyro_x, gyro_y or gyro_z.")
    ] = "gyro_z",
    invert: Annotated[bool, typer.Option("--invert", help="The forward swing is negative on that axis.")] = False,
    light: Annotated[
        float, flag("--light", "SHARE", "The light low-pass filter's cut-off, as a share of half the sample rate.")
    ] = 0.3,
    heavy: Annotated[float, flag("--heavy", "SHARE", "The same for the heavy low-pass filter.")] = 0.15,
    peak_share: Annotated[
        float, flag("--peak-share", "SHARE", "The weight of the highest angular rate in the swing threshold.")
    ] = 0.3,
    stance_floor: Annotated[
        float, flag("--stance-floor", "DPS", "The lowest angular rate of a mid-stance peak.")
    ] = -60.0,
    html: HtmlOption = None,
    as_json: JsonOption = False,
    *,
    log_options: "LogOptions",
) -> None:
    """Label four gait phases in a gyroscope log of walking.

    A fixed rule makes the labels. Check them on the plot that --html writes.
    """
    require_extra()
    from rig.recording.export import export_csv
    from rig.recording.load import is_log, read_recording
    from rig.recording.logs.labelled import copy_with_labels
    from rig.report.training.gait import gait_json, gait_page, gait_text
    from rig.training.gait import GaitRule, label_gait

    rule = GaitRule(axis.lower(), invert, light, heavy, peak_share, stance_floor)
    labels = label_gait(read_recording(log, None, log_options), rule)
    if is_log(log):
        copy_with_labels(log, log_options, labels.recording.truth[0], output)
    else:
        export_csv(labels.recording, output, labels=labels.recording.truth[0])
    if html:
        write_text(html, gait_page(labels))
    print(json.dumps(gait_json(labels, output), indent=2) if as_json else gait_text(labels, output))
    print_remarks(warnings=labels.warnings)
