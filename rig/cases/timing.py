"""The case of kind `timing`: the interrupts against the changes of class."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import field_validator

from rig.acquisition.interrupts.spec import MAX_TIMING_SECONDS, TimingSpec
from rig.acquisition.stimulus.hooks import stimulus_hooks
from rig.cases.assume import AssumingCase
from rig.cases.spec import CaseBoard
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture
from rig.recording.pin_events import STATUS

if TYPE_CHECKING:
    from rig.checks.timing.judge import Timing


class TimingCase(TimingSpec, AssumingCase):
    """A case that measures the chip's interrupts."""

    kind: Literal["timing"]

    @field_validator("seconds")
    @classmethod
    def _is_short_enough(cls, seconds: float) -> float:
        if seconds > MAX_TIMING_SECONDS:
            raise ValueError(f"should be at most {MAX_TIMING_SECONDS} for timing")
        return seconds

    def record(self, board: CaseBoard, config: Config, path: Path, command_folder: Path) -> None:
        from rig.acquisition.interrupts.lines import open_lines
        from rig.acquisition.interrupts.meter import InterruptMeter

        hooks = stimulus_hooks(self.stimulus, config, self.seconds, board.name, command_folder, len(self.modes))
        pins = {} if self.pin == STATUS else board.pins
        with board.assuming(self.assume) as assumptions, open_lines(pins, board.connection) as lines:
            board.capture(config, self.seconds, path, hooks=[*hooks, InterruptMeter(self, pins, lines, assumptions)])

    def judge(self, config: Config, capture: Capture) -> "Timing":
        from rig.checks.timing.judge import judge_timing

        return judge_timing(replace(capture, config=config))  # The capture's own copy lacks the given names.

    @staticmethod
    def detail_lines(outcome: "Timing") -> Iterable[str]:
        from rig.report.timing.text import timing_lines

        return timing_lines(outcome.result.details) if outcome.data else ()

    @staticmethod
    def write_page(outcome: "Timing", title: str, path: Path) -> None:
        from rig.report.timing.page import write_timing_page

        write_timing_page(outcome, title, path)
