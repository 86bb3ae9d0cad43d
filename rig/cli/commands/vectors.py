"""The command `rig vectors`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rig.cli.options import ArrayOption, ChipOption, ClassOption, ConfigArgument, JsonOption
from rig.results.output_guard import FileKind
from rig_drivers.errors import InputError

_MAX_EFFORT = 100


def command(
    config: ConfigArgument,
    output: Annotated[Path, FileKind.TEXT, typer.Option("-o", "--output", metavar="LOG", help="The CSV log to write.")],
    seed: Annotated[int, typer.Option("--seed", metavar="N", min=0, help="The same seed gives the same log.")] = 0,
    effort: Annotated[
        float,
        typer.Option(
            "--effort", metavar="FACTOR", help=f"Multiply the search time by this factor, up to {_MAX_EFFORT}."
        ),
    ] = 1.0,
    chip: ChipOption = None,
    classes: ClassOption = None,
    array: ArrayOption = None,
    as_json: JsonOption = False,
) -> None:
    """Generate test samples that reach every leaf of each tree.

    They also come close to each threshold from both sides.
    """
    if not 0 < effort <= _MAX_EFFORT:
        raise InputError(f"--effort is a factor above 0 and up to {_MAX_EFFORT}, not {effort:g}")

    from rig.analysis.vectors.log import make_vectors
    from rig.configs.class_names import with_class_flags
    from rig.configs.source import read_config
    from rig.recording.export import export_csv
    from rig.report.vectors.text import vectors_lines

    loaded = with_class_flags(read_config(config, chip, array), classes)
    vectors = make_vectors(loaded, seed, effort)
    export_csv(vectors.recording, output)
    if as_json:
        print(json.dumps({"log": str(output), **vectors.to_json()}))
    else:
        print(*vectors_lines(vectors, loaded, output), sep="\n")
