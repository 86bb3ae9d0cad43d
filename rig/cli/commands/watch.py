"""The command `rig watch`."""

import json
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli import options
from rig.results.names import CAPTURE_NAME
from rig.results.output_guard import FileKind

if TYPE_CHECKING:
    from rig.recording.capture.reader import Capture
    from rig.report.watch.frame import WatchOptions

_DEFAULT_SECONDS = 600.0


def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    seconds: options.SecondsOption = _DEFAULT_SECONDS,
    feature: Annotated[
        list[str] | None,
        typer.Option("--feature", metavar="NAME", help="Plot this feature, by name or number. May be repeated."),
    ] = None,
    stimulus: options.StimulusOption = "none",
    step: options.StepOption = None,
    probe: options.ProbeOption = False,
    output: Annotated[
        Path | None,
        FileKind.CAPTURE,
        typer.Option("-o", "--output", metavar="FILE", help="Keep the capture in this file."),
    ] = None,
    bench: options.BenchOption = options.DEFAULT_BENCH,
    chip: options.ChipOption = None,
    classes: options.ClassOption = None,
    array: options.ArrayOption = None,
    trace: options.TraceOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Plot a board's signals, features and classes live.

    Ctrl-C stops it.
    """
    from rig.bench.file import load_bench
    from rig.checks.result import Outcome
    from rig.cli.finish import finish
    from rig.cli.single_case import case_from_options
    from rig.recording.capture.reader import read_capture
    from rig.runs.case import error_result
    from rig.runs.watch import watch_case, watch_options
    from rig_drivers.errors import BenchError, ChipFaultError, SamplesLostError

    loaded = load_bench(bench)
    case = case_from_options(
        "compare", loaded, board, config, chip, array, stimulus, step, class_flags=classes, seconds=seconds, probe=probe
    )
    shown = watch_options(case, feature or ())
    with tempfile.TemporaryDirectory(prefix="mlc-rig-", ignore_cleanup_errors=True) as scratch:
        path = output or Path(scratch, CAPTURE_NAME)
        try:
            watch_case(loaded, case, path, shown, live=sys.stdout.isatty() and not as_json, trace=trace)
            if not path.exists():
                raise KeyboardInterrupt  # It came before the recording began.
            capture = read_capture(path)
            if capture.recording.origin.fault:
                raise SamplesLostError(capture.recording.origin.fault)
        except (BenchError, ChipFaultError) as error:
            finish(Outcome(error_result(loaded, board, error)), as_json=as_json)
    _print_last_picture(capture, shown, output, as_json)


def _print_last_picture(capture: "Capture", shown: "WatchOptions", kept: Path | None, as_json: bool) -> None:
    from rich.console import Console

    from rig.report.watch.frame import frame_rows
    from rig.text import VIRTUAL_NOTE, plain

    recording = capture.recording
    if as_json:
        last = [int(each.values[-1]) if len(each.values) else None for each in recording.outputs.values()]
        facts = {"rows": recording.rows, "rate_hz": recording.rate_hz, "virtual": recording.origin.virtual}
        print(json.dumps({"capture": kept and str(kept), **facts, "outputs": last}))
        return
    notes = [VIRTUAL_NOTE] * recording.origin.virtual + [f"Capture: {kept}"] * bool(kept)
    console = Console(highlight=False)
    height = console.height - len(notes) - 2 if console.is_terminal else sys.maxsize
    console.print(*frame_rows(capture.config, recording, shown, console.width, height), sep="\n")
    for note in notes:
        print(plain(note))
