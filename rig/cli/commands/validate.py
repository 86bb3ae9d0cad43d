"""The command `rig validate`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from rig.checks.minimums import Minimums
from rig.cli import options
from rig.cli.board_options import BoardOptions, with_board_options
from rig.cli.evidence_options import with_minimums


@with_board_options
@with_minimums
def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    seconds: options.SecondsOption = options.DEFAULT_SECONDS,
    probe: options.ProbeOption = False,
    inject: Annotated[
        Path | None,
        typer.Option(metavar="LOG", help="Experimental: feed this whole log through the MLC. ISM6HG256X only."),
    ] = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    *,
    minimums: Minimums,
    board_options: BoardOptions,
) -> None:
    """Run a config on a board, and compare with the emulator.

    It does `rig capture` and `rig compare` in one step, and writes a report.
    """
    from rig.cli.single_case import load_case, run_and_finish

    keys = {"seconds": seconds, "probe": probe, "inject": inject, **asdict(minimums)}
    bench, case = load_case("compare", config, board, board_options, **keys)
    run_and_finish(bench, case, "validate", output, trace=board_options.trace, as_json=as_json)
