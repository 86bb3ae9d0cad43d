"""The command `rig inspect`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from rig.cli.options import ArrayOption, ChipOption, ClassOption, ConfigArgument, JsonOption
from rig.results.output_guard import FileKind


def command(
    config: ConfigArgument,
    chip: ChipOption = None,
    classes: ClassOption = None,
    array: ArrayOption = None,
    spec: Annotated[
        Path | None,
        FileKind.SPEC,
        typer.Option("--spec", metavar="FILE", help="Also write the program to this file, as a build spec."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the MLC program in a config, and warn of problems."""
    from rig.configs.class_names import with_class_flags
    from rig.configs.describe import describe
    from rig.configs.load import load_config
    from rig.configs.summary import summary_text

    loaded = with_class_flags(load_config(config, chip, array), classes)
    description = describe(loaded)
    if spec is not None:
        from rig.configs.spec.export import write_spec

        write_spec(loaded, spec)
        left_out = " The FSM program is not in it." if description["fsm"] else ""
        print(f"Wrote {spec}.{left_out}", file=sys.stderr)
    print(json.dumps(description, indent=2) if as_json else summary_text(description))
