"""The command `rig capture`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import options
from rig.cli.board_options import BoardOptions, with_board_options
from rig.results.output_guard import FileKind


@with_board_options
def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    output: Annotated[
        Path, FileKind.CAPTURE, typer.Option("-o", "--output", metavar="FILE", help="The capture to write.")
    ],
    seconds: options.SecondsOption = options.DEFAULT_SECONDS,
    probe: options.ProbeOption = False,
    as_json: options.JsonOption = False,
    *,
    board_options: BoardOptions,
) -> None:
    """Load a config into a board, and record a capture file."""
    from rig.cli.single_case import capture_json, load_case, record_or_finish
    from rig.runs.case import capture_case
    from rig.text import VIRTUAL_NOTE, counted

    bench, case = load_case("compare", config, board, board_options, seconds=seconds, probe=probe)
    record = partial(capture_case, bench, board, case, output, board_options.trace)
    recording = record_or_finish(bench, case, record, as_json=as_json).recording
    if as_json:
        print(json.dumps(capture_json(recording, output)))
        return
    print(f"Wrote {counted(recording.rows, 'row')} at {recording.rate_hz:.2f} Hz to {output}.")
    if recording.origin.virtual:
        print(VIRTUAL_NOTE)
