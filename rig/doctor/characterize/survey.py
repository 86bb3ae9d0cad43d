"""Where the board lies and how far its self-test moves it. The later programs take their thresholds from this."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rig.acquisition.stimulus.spec import StepSpec
from rig.checks.result import Verdict
from rig.doctor.characterize.experiment import CannotContinueError, Experiments
from rig.doctor.characterize.programs import WINDOW, Ladder, build, slow_rate
from rig.mlc.bounds.intervals import Floats
from rig.mlc.inputs import to_mlc_units
from rig.recording.capture.reader import Capture
from rig.recording.model import STEP_EVENT
from rig_drivers.chips.model import Sensor

_STEPS = tuple(StepSpec(seconds=0.7, self_test=state) for state in ("off", "positive", "negative", "off"))
_STILL = {Sensor.ACCELEROMETER: 25.0, Sensor.GYROSCOPE: 5.0}
"""In mg and dps: the most that a sensor at rest varies, and less than any self-test that ST allows."""


@dataclass(frozen=True, eq=False)
class Levels:
    """One sensor's X, Y and Z in the MLC's units: at rest, and with the self-test on each way."""

    sensor: Sensor
    rest: Floats
    positive: Floats
    negative: Floats

    @property
    def axis(self) -> int:
        """The axis on which the positive self-test is largest, relative to the value at rest."""
        size = np.abs(self.positive - self.rest)
        return int(np.argmax(size**2 / (np.abs(self.rest) + size + 1e-9)))

    @property
    def deflection(self) -> float:
        return float((self.positive - self.rest)[self.axis])

    def input(self, axis: int | None = None) -> str:
        return f"{self.sensor}_{'xyz'[self.axis if axis is None else axis]}"

    def counting_ladder(self) -> Ladder:
        """A tree whose class counts the window's samples with the self-test on, which shows where the window ended."""
        thresholds = self.rest[self.axis] + self.deflection * (np.arange(WINDOW) + 0.5) / WINDOW
        return Ladder({"kind": "mean", "input": self.input()}, thresholds.tolist())


def survey(run: Experiments) -> tuple[Levels, Levels]:
    """Measure the levels of the accelerometer and the gyroscope."""
    chip = run.board.imu.chip
    ladders = [Ladder({"kind": "mean", "input": f"{sensor}_x"}, [0.0]) for sensor in _STILL]
    capture = run.record(build("survey", chip, slow_rate(chip), ladders), _STEPS)
    return _levels(capture, Sensor.ACCELEROMETER), _levels(capture, Sensor.GYROSCOPE)


def _levels(capture: Capture, sensor: Sensor) -> Levels:
    recording = capture.recording
    starts = [event.position for event in recording.events if event.kind == STEP_EVENT]
    values = recording.samples[sensor].values
    # The first half of a step is left for the sensor to follow it.
    rest, positive, negative, again = (
        values[(start + stop) // 2 : stop - 1] for start, stop in pairwise([*starts, recording.rows])
    )
    rest = np.vstack([rest, again])
    if (moved := max(float(np.ptp(part, axis=0).max()) for part in (rest, positive, negative))) > _STILL[sensor]:
        reason = (
            f"The board does not lie still: {sensor} varied by {moved:.0f} {sensor.unit}. Lay it down and try again."
        )
        raise CannotContinueError(Verdict.INCONCLUSIVE, reason)
    means = np.array([part.mean(axis=0) for part in (rest, positive, negative)])
    if np.abs(means[1] - means[0]).max() < _STILL[sensor]:
        reason = (
            f"The self-test does not move {sensor}, so nothing can drive the MLC. Check the board with `rig doctor`."
        )
        raise CannotContinueError(Verdict.INCONCLUSIVE, reason)
    return Levels(sensor, *to_mlc_units(capture.config.program, sensor, means).astype(np.float64))
