"""The command `rig timing`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from rig.cli import options
from rig.cli.board_options import BoardOptions, with_board_options
from rig.cli.finish import finish
from rig_drivers.errors import InputError

_OFFLINE_PARAMETERS = ("stored", "assume", "output", "as_json", "verbose")


@with_board_options
def command(
    context: typer.Context,
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG]", help=f"{options.CONFIG_HELP} Not needed with --from.")
    ] = None,
    board: Annotated[str | None, typer.Option("--board", metavar="NAME", help="A board in the bench file.")] = None,
    seconds: options.SecondsOption = options.DEFAULT_SECONDS,
    mode: Annotated[
        str,
        typer.Option(
            "--mode", metavar="MODE", help="The interrupt mode: pulsed, latched, or both (half of the time each)."
        ),
    ] = "both",
    pin: Annotated[
        str | None,
        typer.Option("--pin", metavar="PIN", help="int1, int2, or status (the register). By default a wired pin."),
    ] = None,
    polarity: Annotated[
        str | None,
        typer.Option("--polarity", metavar="LEVEL", help="The active level: high or low. By default as in the config."),
    ] = None,
    latch_delay: Annotated[
        float, typer.Option("--latch-delay", metavar="S", help="Seconds to wait before reading a latched interrupt.")
    ] = 0.25,
    stored: Annotated[
        Path | None,
        typer.Option("--from", metavar="CAPTURE", help="Check an earlier measurement again, with no board."),
    ] = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    *,
    board_options: BoardOptions,
) -> None:
    """Measure a board's interrupts, pulsed and latched."""
    if stored:
        _refuse_live_options(context)
        _judge_again(stored, board_options.assume, output, as_json)
    if config is None or board is None:
        raise InputError("give a CONFIG and --board to measure, or --from CAPTURE to check an earlier measurement")
    from rig.cli.single_case import load_case, run_and_finish

    keys = {"seconds": seconds, "mode": mode, "pin": pin, "polarity": polarity, "latch_delay": latch_delay}
    bench, case = load_case("timing", config, board, board_options, **keys)
    run_and_finish(bench, case, "timing", output, trace=board_options.trace, as_json=as_json)


def _refuse_live_options(context: typer.Context) -> None:
    for parameter in context.command.params:
        source = context.get_parameter_source(str(parameter.name))
        if parameter.name not in _OFFLINE_PARAMETERS and source and source.name == "COMMANDLINE":
            flag = "CONFIG" if parameter.name == "config" else parameter.opts[0]
            raise InputError(f"{flag} has no effect with --from: the capture holds its own config and set-up")


def _judge_again(stored: Path, assume: list[str] | None, folder: Path | None, as_json: bool) -> NoReturn:
    from rig.checks.timing.judge import judge_timing
    from rig.mlc.choices import parse_choices
    from rig.recording.capture.reader import read_capture

    capture = read_capture(stored)
    recording = capture.recording.assuming(parse_choices(assume, capture.config.chip))
    timing = judge_timing(replace(capture, recording=recording))
    if folder is None:
        finish(timing, as_json=as_json)
    from rig.report.facts import known_facts, report_facts
    from rig.report.timing.page import write_timing_page
    from rig.results.folder import make_folder
    from rig.results.names import REPORT_NAME

    make_folder(folder)
    with known_facts(**report_facts(capture.config, [recording.origin])):
        write_timing_page(timing, f"Timing in {stored.name}", folder / REPORT_NAME)
    finish(timing, as_json=as_json, report=folder / REPORT_NAME)
