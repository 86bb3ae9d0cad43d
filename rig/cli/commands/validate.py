"""The command `rig validate`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.checks.minimums import Minimums
from rig.cli import options


def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    seconds: options.SecondsOption = options.DEFAULT_SECONDS,
    stimulus: options.StimulusOption = "none",
    step: options.StepOption = None,
    probe: options.ProbeOption = False,
    inject: Annotated[
        Path | None,
        typer.Option(metavar="LOG", help="Experimental: feed this whole log through the MLC. ISM6HG256X only."),
    ] = None,
    min_nodes: options.MinNodesOption = Minimums.min_nodes,
    min_leaves: options.MinLeavesOption = Minimums.min_leaves,
    min_classes: options.MinClassesOption = Minimums.min_classes,
    max_marginal: options.MaxMarginalOption = Minimums.max_marginal,
    min_strength: options.MinStrengthOption = Minimums.min_strength,
    assume: options.AssumeOption = None,
    output: options.FolderOption = None,
    bench: options.BenchOption = options.DEFAULT_BENCH,
    chip: options.ChipOption = None,
    classes: options.ClassOption = None,
    array: options.ArrayOption = None,
    trace: options.TraceOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run a config on a board, and compare with the emulator.

    It does `rig capture` and `rig compare` in one step, and writes a report.
    """
    from rig.bench.file import load_bench
    from rig.cli.single_case import case_from_options, run_and_finish
    from rig.mlc.choices import parse_choices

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
        inject=inject and str(inject),
        min_nodes=min_nodes,
        min_leaves=min_leaves,
        min_classes=min_classes,
        max_marginal=max_marginal,
        min_strength=min_strength,
        assume=parse_choices(assume),
    )
    run_and_finish(loaded, case, "validate", output, trace=trace, as_json=as_json)
