"""What a person who moves the board sees: the prompt, the samples, the class, and the leaves still to reach."""

import math

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from rig.acquisition.hooks import AcquisitionSession
from rig.acquisition.progress import ignore_progress
from rig.acquisition.stimulus.leaves import LeafTracker
from rig.acquisition.stimulus.player import StimulusPlayer
from rig.recording.counts import sample_values
from rig_drivers.chips.model import Sensor
from rig_drivers.fifo.words import FifoWords

_REDRAW_SECONDS = 0.1
_LEAVES_SHOWN = 8


class LiveView:
    """The hook that shows prompts and live values. Without a terminal it prints each prompt as a line."""

    def __init__(self, player: StimulusPlayer, board: str, console: Console) -> None:
        self._player, self._board, self._console = player, board, console
        # Rich draws from its own thread, so a slow terminal cannot make the FIFO overflow.
        self._live = Live(console=console, transient=True, redirect_stdout=False, refresh_per_second=10)
        self._latest: dict[Sensor, list[float]] = {}
        self._prompted = self._drawn = -math.inf

    def prepare(self, session: AcquisitionSession) -> None:
        self._leaves = LeafTracker(session.config)
        if self._console.is_terminal:
            session.on_progress(None)  # This view takes the place of the progress bar.
            session.on_progress = ignore_progress
            self._live.start()

    def tick(self, session: AcquisitionSession, words: FifoWords) -> None:
        for sensor, block in words.samples.items():
            if len(block.counts):
                self._latest[sensor] = sample_values(session.config, sensor, block.counts)[-1].tolist()
        self._leaves.take(words)
        step, now = self._player.step, session.clock.now()
        if not self._console.is_terminal:
            if step and step.prompt and self._prompted != self._player.step_ends:
                self._prompted = self._player.step_ends
                self._console.print(Text(f"{self._board}: {step.prompt} ({step.seconds:.3g} s)"), soft_wrap=True)
        elif now >= self._drawn + _REDRAW_SECONDS:
            self._drawn = now
            self._live.update(self._picture(session, now))

    def finish(self, session: AcquisitionSession) -> None:
        if self._live.is_started:
            self._live.stop()

    def _picture(self, session: AcquisitionSession, now: float) -> Group:
        step, config = self._player.step, session.config
        lines = [Text(f"{self._board}: {max(session.ends - now, 0):.0f} s to go", "dim")]
        if step:
            lines.append(
                Text(f"{step.prompt or step.name}  ({math.ceil(self._player.step_ends - now)} s)", "bold cyan")
            )
        for sensor, values in self._latest.items():
            axes = "".join(f"  {axis} {value:9.1f}" for axis, value in zip("XYZ", values, strict=True))
            lines.append(Text(f"{sensor:7}{axes} {sensor.unit}"))
        for tree, output in enumerate(session.outputs):
            lines.append(Text.assemble(f"tree {tree + 1} gives ", (config.label(tree, output), "bold")))
        unreached = self._leaves.unreached()
        lines.append(
            Text(f"Leaves not yet reached: {len(unreached)}" if unreached else "Every leaf was reached", "dim")
        )
        lines += [Text(f"  {leaf}", no_wrap=True, overflow="ellipsis") for leaf in unreached[:_LEAVES_SHOWN]]
        return Group(*lines)
