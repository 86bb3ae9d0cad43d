"""What the measurements share: the board, what is settled so far, and the way to run and judge a small program."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rig.acquisition.hooks import AcquisitionHook
from rig.acquisition.stimulus.hooks import stimulus_hooks
from rig.acquisition.stimulus.spec import StepSpec
from rig.board.board import Board
from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.search import PhaseSearch
from rig.checks.result import Verdict
from rig.mlc.assumptions import ASSUMPTIONS, Value
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture, read_capture
from rig_drivers.errors import SamplesLostError

_GOLDEN_RATIO = 0.6180339887498949


class CannotContinueError(Exception):
    """A measurement that the later ones depend on has failed."""

    def __init__(self, verdict: Verdict, reason: str) -> None:
        super().__init__(reason)
        self.verdict = verdict


@dataclass(frozen=True)
class Measurement:
    """What was found out about one assumption."""

    value: Value
    settled: bool
    reason: str
    possible: bool = True
    """False where this board and its wiring give no way to settle it."""


@dataclass
class Experiments:
    """One run of `rig characterize`. Each program and its capture are left in `folder`."""

    board: Board
    folder: Path
    found: dict[str, Measurement] = field(default_factory=dict)

    @property
    def settled(self) -> dict[str, Value]:
        return {name: found.value for name, found in self.found.items() if found.settled}

    def settle(self, name: str, value: Value, reason: str) -> None:
        self.found[name] = Measurement(value, True, reason)

    def leave_open(self, name: str, reason: str, *, possible: bool = True, value: Value | None = None) -> None:
        self.found[name] = Measurement(ASSUMPTIONS[name].default if value is None else value, False, reason, possible)

    def settle_if_one(self, name: str, fitting: Sequence[Value], evidence: str) -> None:
        """Settle an assumption if exactly one value fits. `evidence` names what the values were tried on."""
        if len(fitting) == 1:
            self.settle(name, fitting[0], f"Only this value fits {evidence}.")
        else:
            self.leave_open(name, f"{'More than one' if fitting else 'No'} value fits {evidence}.")

    def record(self, config: Config, steps: Sequence[StepSpec], hooks: Iterable[AcquisitionHook] = ()) -> Capture:
        path, seconds = (self.folder / config.name).with_suffix(".sqlite"), sum(step.seconds for step in steps)
        (self.folder / config.name).write_bytes(config.source)
        stimulus = stimulus_hooks(steps, config, seconds, self.board.name, self.folder)
        self.board.capture(config, seconds, path, hooks=[*stimulus, *hooks])
        capture = read_capture(path)
        if fault := capture.recording.origin.fault:
            raise SamplesLostError(fault)
        return capture

    def fit(self, capture: Capture, tree: int, **choices: Value) -> Alignment | None:
        """Compare one tree under what is settled and these choices. Until rounding is settled, any is allowed."""
        recording = replace(capture.recording, outputs={tree: capture.recording.outputs[tree]})
        recording = recording.assuming({"rounding": "either", **self.settled, **choices})
        return PhaseSearch().fit(ComparisonInput(capture.config, recording))

    def fitting(self, capture: Capture, tree: int, name: str) -> list[Value]:
        return [value for value in ASSUMPTIONS[name].values if self.fit(capture, tree, **{name: value})]


def toggling(config: Config, windows: int) -> list[StepSpec]:
    """Switch the self-test every one to two windows, at a different place in the window each time."""
    lengths = (1.1 + step * _GOLDEN_RATIO % 1 for step in range(round(windows / 1.6)))
    return [
        StepSpec(seconds=length * config.window_seconds, self_test="positive" if step % 2 else "off")
        for step, length in enumerate(lengths)
    ]
