"""The flags that `rig train` and `rig baselines` share."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli.options import flag

LabelledLogs = Annotated[list[Path], typer.Argument(metavar="LOG...", help="Labelled logs or captures.")]
TestOption = Annotated[
    list[Path] | None, flag("--test", "LOG", "A log for testing only, not for training. May be repeated.")
]
LabelsOption = Annotated[
    list[str] | None,
    flag("--label", "CLASS", "The class of a whole log. Give it once for each log, with test logs last."),
]
ClassesOption = Annotated[
    list[str] | None,
    flag(
        "--class",
        "NAME[=NUMBER]",
        "A class to look for in file names, optionally with its class number. May be repeated.",
    ),
]
GroupByOption = Annotated[
    str | None,
    flag(
        "--group-by",
        "REGEX",
        "Group logs by the part of the path that matches, such as a person's name. A group is never split "
        "between training and testing.",
    ),
]
SensorsOption = Annotated[str | None, flag("--sensors", "LIST", "Use only these sensors: acc, gyro, high_g.")]
FoldsOption = Annotated[int, flag("--folds", "N", "The number of cross-validation folds.")]
SeedOption = Annotated[int, flag("--seed", "N", "The same seed gives the same result.")]
InitialOption = Annotated[
    bool, typer.Option("--ignore-initial", help="Do not score the rows before the first decision.")
]
JobsOption = Annotated[int | None, flag("--jobs", "N", "How many CPU cores to use. By default all.")]
