"""The flags of every command that runs one config on one board."""

from dataclasses import dataclass
from typing import Annotated

import typer

from rig.cli import options
from rig.cli.shared import option_group

StimulusOption = Annotated[
    str,
    typer.Option(
        "--stimulus",
        metavar="PATTERN",
        help="What changes the signal: none; self-test; auto (the best pattern that needs no motion); "
        "or prompts (a person moves the board).",
    ),
]
StepOption = Annotated[
    list[str] | None,
    typer.Option(
        "--step",
        metavar="KEYS",
        help="A stimulus step, such as 'seconds=5 command=\"shaker --hz 20\" expect=shaking'. May be repeated.",
    ),
]


@dataclass(frozen=True)
class BoardOptions:
    """The stimulus, and how to read the config and the bench."""

    stimulus: StimulusOption = "none"
    steps: StepOption = None
    assume: options.AssumeOption = None
    bench: options.BenchOption = options.DEFAULT_BENCH
    chip: options.ChipOption = None
    classes: options.ClassOption = None
    array: options.ArrayOption = None
    trace: options.TraceOption = None


with_board_options = option_group("board_options", BoardOptions)
