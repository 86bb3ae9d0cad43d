"""The command `rig capture`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import options
from rig.results.output_guard import FileKind


def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    output: Annotated[
        Path, FileKind.CAPTURE, typer.Option("-o", "--output", metavar="FILE", help="The capture to write.")
    ],
    seconds: options.SecondsOption = options.DEFAULT_SECONDS,
    stimulus: options.StimulusOption = "none",
    step: options.StepOption = None,
    probe: options.ProbeOption = False,
    assume: options.AssumeOption = None,
    bench: options.BenchOption = options.DEFAULT_BENCH,
    chip: options.ChipOption = None,
    classes: options.ClassOption = None,
    array: options.ArrayOption = None,
    trace: options.TraceOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Load a config into a board, and record a capture file."""
    from rig.bench.file import load_bench
    from rig.checks.result import Outcome
    from rig.cli.finish import finish
    from rig.cli.single_case import case_from_options
    from rig.mlc.choices import parse_choices
    from rig.runs.case import capture_case, error_result
    from rig.text import VIRTUAL_NOTE
    from rig_drivers.errors import BenchError, ChipFaultError, SamplesLostError

    loaded = load_bench(bench)
    case = case_from_options(
        "compare",
        loaded,
        board,
        config,
        chip,
        array,
        stimulus,
        step,
        class_flags=classes,
        seconds=seconds,
        probe=probe,
        assume=parse_choices(assume),
    )
    try:
        recording = capture_case(loaded, board, case, output, trace).recording
        if recording.origin.fault:
            raise SamplesLostError(recording.origin.fault)
    except (BenchError, ChipFaultError) as error:
        finish(Outcome(error_result(loaded, board, error)), as_json=as_json)
    virtual = recording.origin.virtual
    if as_json:
        print(
            json.dumps(
                {"capture": str(output), "rows": recording.rows, "rate_hz": recording.rate_hz, "virtual": virtual}
            )
        )
    else:
        print(
            f"Wrote {recording.rows:,} rows at {recording.rate_hz:.2f} Hz to {output}.",
            *[VIRTUAL_NOTE] * virtual,
            sep="\n",
        )
