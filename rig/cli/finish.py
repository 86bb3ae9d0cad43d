"""How every command that reaches a verdict ends."""

import json
from pathlib import Path
from typing import NoReturn

import typer

from rig.checks.result import Result


def finish(result: Result, *, as_json: bool, **files: Path | None) -> NoReturn:
    """Print the result, with those of `files` that were written, and exit with its verdict."""
    written = {kind: str(path) for kind, path in files.items() if path and path.exists()}
    if as_json:
        print(json.dumps({**result.to_json(), **written}, indent=2))
    else:
        from rig.report.terminal import print_result

        print_result(result, written)
    raise typer.Exit(result.verdict.exit_code)
