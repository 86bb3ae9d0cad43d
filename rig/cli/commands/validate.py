from rig.checks.minimums import Minimums
from rig.cli import options
from rig.cli.finish import finish


def command(
    config: options.ConfigArgument,
    board: options.BoardOption,
    seconds: options.SecondsOption = options.DEFAULT_SECONDS,
    stimulus: options.StimulusOption = "none",
    step: options.StepOption = None,
    probe: options.ProbeOption = False,
    min_nodes: options.MinNodesOption = Minimums.min_nodes,
    min_leaves: options.MinLeavesOption = Minimums.min_leaves,
    min_classes: options.MinClassesOption = Minimums.min_classes,
    max_marginal: options.MaxMarginalOption = Minimums.max_marginal,
    output: options.FolderOption = None,
    bench: options.BenchOption = options.DEFAULT_BENCH,
    chip: options.ChipOption = None,
    trace: options.TraceOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Load a config into a board, record it, and compare with the emulator."""
    from rig.bench.cases import CAPTURE_NAME, REPORT_NAME, run_case
    from rig.bench.file import load_bench
    from rig.cli.single_case import case_from_options, modified, new_folder, stimulus_from_options

    loaded = load_bench(bench)
    case = case_from_options(
        loaded,
        board,
        config,
        chip,
        seconds=seconds,
        stimulus=stimulus_from_options(stimulus, step),
        probe=probe,
        min_nodes=min_nodes,
        min_leaves=min_leaves,
        min_classes=min_classes,
        max_marginal=max_marginal,
    )
    folder = output or new_folder(loaded, "validate")
    capture = folder / CAPTURE_NAME
    earlier = modified(capture)
    result = run_case(loaded, board, case, folder, trace=trace)
    finish(
        result, as_json=as_json, capture=None if modified(capture) == earlier else capture, report=folder / REPORT_NAME
    )
