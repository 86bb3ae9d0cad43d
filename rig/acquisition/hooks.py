"""How stimulus, live views and timing measurements take part in a recording."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

from rig.acquisition.progress import ProgressListener, ignore_progress
from rig.mlc.config import Config
from rig.recording.capture.writer import CaptureWriter
from rig.results.live import RecordingProgress
from rig_drivers.clock import Clock
from rig_drivers.fifo.words import FifoWords
from rig_drivers.imu.device import Imu, OutputReading


@dataclass
class AcquisitionSession:
    """A recording in progress. Times are seconds on `clock`."""

    imu: Imu
    config: Config
    _writer: CaptureWriter
    started: float = math.inf
    ends: float = math.inf
    """Both are set when the stream starts. A hook may then move the end."""
    outputs: bytes = b""
    """Each tree's latest known output. Empty until there is one."""
    on_progress: ProgressListener = ignore_progress

    @property
    def clock(self) -> Clock:
        return self.imu.clock

    def read_outputs(self) -> OutputReading:
        """Read the output registers, and store the reading in the capture."""
        reading = self.imu.read_outputs(len(self.config.program.trees))
        self._writer.add_reading(reading)
        return reading

    def add_event(self, kind: str, /, *, at: float | None = None, **details: Any) -> None:
        """Store an event in the capture, by default as happening now. `details` must suit JSON."""
        self._writer.add_event(self.clock.now() if at is None else at, kind, details)

    def report_progress(self, now: float) -> None:
        """Report how far the recording is. `now` is a time that was already read for another purpose."""
        classes = tuple(self.config.label(tree, output) for tree, output in enumerate(self.outputs))
        self.on_progress(RecordingProgress(float(now - self.started), float(max(self.ends - now, 0)), classes))


class AcquisitionHook(Protocol):
    """Code that runs alongside a recording.

    Runs in the stream's own thread, so the FIFO fills for as long as a tick takes.
    """

    def prepare(self, session: AcquisitionSession) -> None:
        """Called when the config is loaded and running, before the sensors settle and the stream starts."""

    def tick(self, session: AcquisitionSession, words: FifoWords) -> float | None:
        """Called as the stream starts, after each drain, and at the time last returned. `words` may be empty."""

    def finish(self, session: AcquisitionSession) -> None:
        """Called once `prepare` has been, however the recording ends, and before the chip is stopped."""
