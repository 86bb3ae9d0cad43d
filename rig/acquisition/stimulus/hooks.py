"""Everything that has to run alongside a recording to play a stimulus."""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from rich.console import Console

from rig.acquisition.hooks import AcquisitionHook
from rig.acquisition.stimulus.plan import plan_stimulus
from rig.acquisition.stimulus.player import StimulusPlayer
from rig.acquisition.stimulus.spec import Pattern, StepSpec
from rig.mlc.config import Config


def stimulus_hooks(
    spec: Pattern | Sequence[StepSpec], config: Config, seconds: float, board: str, folder: Path, rounds: int = 1
) -> list[AcquisitionHook]:
    """The hooks that play a stimulus.

    Commands run in `folder`. Prompts are stretched to fill the time, and shown `rounds` times.
    """
    if spec == "auto":
        from rig.acquisition.stimulus.auto import AutoPlayer  # loads numba

        return [AutoPlayer()]
    stimulus = plan_stimulus(spec, config, seconds / rounds if spec == "prompts" else seconds, folder)
    if not stimulus.cycle:
        return []
    player = StimulusPlayer(stimulus, seconds)
    if not stimulus.has_prompts:
        return [player]
    from rig.acquisition.stimulus.live import LiveView  # loads numba

    return [player, LiveView(player, board, _console_for_prompts())]


def _console_for_prompts() -> Console:
    """The console for prompts.

    pytest hides standard error, and several boards may share the terminal. Under pytest, prompts therefore go straight
    to the terminal as lines.
    """
    console = Console(stderr=True)
    if not console.is_terminal and "PYTEST_CURRENT_TEST" in os.environ:
        with suppress(OSError):
            return _terminal_lines()
    return console


@cache
def _terminal_lines() -> Console:
    return Console(file=Path("/dev/tty").open("w"), force_terminal=False)
