"""The flags that `rig train` and `rig baselines` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.options import flag
from rig.cli.shared import option_group
from rig.training.defaults import DEFAULT_FOLDS

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions

LabelledLogs = Annotated[list[Path], typer.Argument(metavar="LOG...", help="Labelled logs or captures.")]
TestOption = Annotated[
    list[Path] | None, flag("--test", "LOG", "A log for testing only, not for training. May be repeated.")
]


def _data_options(
    log_options: "LogOptions",
    labels: Annotated[
        list[str] | None,
        flag("--label", "CLASS", "The class of a whole log. Give it once for each log, with test logs last."),
    ] = None,
    classes: Annotated[
        list[str] | None,
        flag(
            "--class",
            "NAME[=NUMBER]",
            "A class to look for in file names, optionally with its class number. May be repeated.",
        ),
    ] = None,
    group_by: Annotated[
        str | None,
        flag(
            "--group-by",
            "REGEX",
            "Group logs by the part of the path that matches, such as a person's name. A group is never split "
            "between training and testing.",
        ),
    ] = None,
    sensors: Annotated[str | None, flag("--sensors", "LIST", "Use only these sensors: acc, gyro, high_g.")] = None,
    folds: Annotated[int, flag("--folds", "N", "The number of cross-validation folds.")] = DEFAULT_FOLDS,
    ignore_initial: Annotated[
        bool, typer.Option("--ignore-initial", help="Do not score the rows before the first decision.")
    ] = False,
    seed: Annotated[int, flag("--seed", "N", "The same seed gives the same result.")] = 0,
    jobs: Annotated[int | None, flag("--jobs", "N", "How many CPU cores to use. By default all.")] = None,
) -> object:
    from rig.training.options import DataOptions

    return DataOptions.parse(log_options, labels, classes, group_by, sensors, folds, seed, ignore_initial, jobs)


with_data_options = option_group("data", _data_options)
"""Goes below `with_log_options`, whose result it takes."""
