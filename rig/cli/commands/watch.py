"""The command `rig watch`."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli import options
from rig.cli.board_options import BoardOptions, with_board_options
from rig.results.names import CAPTURE_NAME
from rig.results.output_guard import FileKind

if TYPE_CHECKING:
    from rig.recording.capture.reader import Capture
    from rig.report.watch.frame import WatchOptions

_DEFAULT_SECONDS = 600.0


@with_board_options
def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    seconds: options.SecondsOption = _DEFAULT_SECONDS,
    feature: Annotated[
        list[str] | None,
        typer.Option("--feature", metavar="NAME", help="Plot this feature, by name or number. May be repeated."),
    ] = None,
    probe: options.ProbeOption = False,
    output: Annotated[
        Path | None,
        FileKind.CAPTURE,
        typer.Option("-o", "--output", metavar="FILE", help="Keep the capture in this file."),
    ] = None,
    as_json: options.JsonOption = False,
    *,
    board_options: BoardOptions,
) -> None:
    """Plot a board's signals, features and classes live.

    Ctrl-C stops it.
    """
    from rig.cli.single_case import capture_json, load_case, record_or_finish
    from rig.runs.watch import watch_case, watch_options

    bench, case = load_case("compare", config, board, board_options, seconds=seconds, probe=probe)
    shown, live = watch_options(case, feature or ()), sys.stdout.isatty() and not as_json
    with tempfile.TemporaryDirectory(prefix="mlc-rig-", ignore_cleanup_errors=True) as scratch:
        path = output or Path(scratch, CAPTURE_NAME)
        record = partial(watch_case, bench, case, path, shown, live=live, trace=board_options.trace)
        capture = record_or_finish(bench, case, record, as_json=as_json)
    if as_json:
        last = [int(each.values[-1]) if len(each.values) else None for each in capture.recording.outputs.values()]
        print(json.dumps({**capture_json(capture.recording, output), "outputs": last}))
    else:
        _print_last_picture(capture, shown, output)


def _print_last_picture(capture: "Capture", shown: "WatchOptions", kept: Path | None) -> None:
    from rich.console import Console

    from rig.report.watch.frame import frame_rows
    from rig.text import VIRTUAL_NOTE, plain

    recording = capture.recording
    notes = [VIRTUAL_NOTE] * recording.origin.virtual + [f"Capture: {kept}"] * bool(kept)
    console = Console(highlight=False)
    height = console.height - len(notes) - 2 if console.is_terminal else sys.maxsize
    console.print(*frame_rows(capture.config, recording, shown, console.width, height), sep="\n")
    for note in notes:
        print(plain(note))
