"""The command `rig characterize`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import options
from rig.results.output_guard import FileKind, check_output


def command(
    board: options.BoardOption,
    output: Annotated[
        Path, FileKind.PROFILE, typer.Option("-o", "--output", metavar="PROFILE", help="The profile to write.")
    ],
    archive: Annotated[
        Path | None,
        typer.Option(
            "--archive", metavar="FILE", help="The archive to write. By default PROFILE with the suffix .zip."
        ),
    ] = None,
    bench: options.BenchOption = options.DEFAULT_BENCH,
    as_json: options.JsonOption = False,
) -> None:
    """Measure the chip behaviour that the rig otherwise assumes.

    The board must lie still. It takes about two minutes, and writes a profile to name in the bench file.
    """
    from rig.bench.file import load_bench
    from rig.doctor.characterize.files import characterize
    from rig.report.terminal import print_result
    from rig.text import aligned

    archive = archive or output.parent / f"{output.stem}.zip"
    check_output(archive, FileKind.ARCHIVE, [output, bench])
    result, written = characterize(load_bench(bench), board, output, archive)
    files = {kind: str(path) for kind, path in written.items()}
    if as_json:
        print(json.dumps({**result.to_json(), **files}, indent=2))
    else:
        rows = [
            (name, str(found["value"]), "settled" if found["settled"] else "open", found["reason"])
            for name, found in result.details["assumptions"].items()
        ]
        print_result(result, aligned(rows), files)
    raise typer.Exit(result.verdict.exit_code)
