"""The command `rig build`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rig.cli.options import JsonOption
from rig.cli.remarks import print_remarks
from rig.results.output_guard import FileKind


def command(
    spec: Annotated[Path, typer.Argument(metavar="SPEC", help="A build spec in YAML.")],
    output: Annotated[
        Path, FileKind.CONFIG, typer.Option("--output", "-o", metavar="CONFIG", help="The .ucf, .json or .h to write.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Build a config from a YAML build spec."""
    from rig.configs.build import build_config
    from rig.configs.describe import describe
    from rig_drivers.textfile import write_text

    config = build_config(spec, output)
    write_text(output, config.source.decode())
    description = describe(config)
    if as_json:
        print(json.dumps(description, indent=2))
        return
    uses = (f"{use['used']} of {use['limit']} {name}" for name, use in description["resources"].items())
    print(f"Wrote {output} for {config.chip.name.upper()}: {', '.join(uses)}.")
    print_remarks(notes=[*description["notes"], *description["inferred"]], warnings=description["warnings"])
