"""The flags that `rig train` and `rig baselines` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def flag(name: str, metavar: str, meaning: str) -> Any:
    return typer.Option(name, metavar=metavar, help=meaning)


LabelledLogs = Annotated[list[Path], typer.Argument(metavar="LOG", help="Labelled logs or captures.")]
TestOption = Annotated[
    list[Path] | None, flag("--test", "LOG", "A log to score on, and not to learn from. May be repeated.")
]
LabelsOption = Annotated[
    list[str] | None, flag("--label", "CLASS", "The class of a whole log. Give it once for each, with test logs last.")
]
ClassesOption = Annotated[
    list[str] | None,
    flag(
        "--class",
        "NAME[=NUMBER]",
        "A class to look for in file names, and its result if you fix that. May be repeated.",
    ),
]
GroupByOption = Annotated[
    str | None,
    flag("--group-by", "REGEX", "Logs whose paths give the same match are left out together, such as one person's."),
]
SensorsOption = Annotated[str | None, flag("--sensors", "LIST", "Use only these of acc, gyro and high_g.")]
FoldsOption = Annotated[int, flag("--folds", "N", "Into how many folds the groups are divided.")]
SeedOption = Annotated[int, flag("--seed", "N", "The same seed gives the same result.")]
InitialOption = Annotated[
    bool, typer.Option("--ignore-initial", help="Do not score the rows before the first decision.")
]
JobsOption = Annotated[int | None, flag("--jobs", "N", "How many cores to use. By default all.")]
