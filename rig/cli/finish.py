"""Prints a verdict and exits with its code."""

import json
from pathlib import Path
from typing import NoReturn

import typer

from rig.checks.result import Outcome


def finish(outcome: Outcome, *, as_json: bool, **files: Path | None) -> NoReturn:
    """Print the result, with those of `files` that were written, and exit with its verdict."""
    result = outcome.result
    written = {kind: str(path) for kind, path in files.items() if path and path.exists()}
    if as_json:
        print(json.dumps({**result.to_json(), **written}, indent=2))
    else:
        from rig.cases.kinds import kind_of
        from rig.report.terminal import print_result

        print_result(result, kind_of(outcome).detail_lines(outcome), written)
    raise typer.Exit(result.verdict.exit_code)
