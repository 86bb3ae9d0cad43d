"""Measures the sensors at rest and with the self-test on. The later programs take their thresholds from this."""

from dataclasses import dataclass

import numpy as np

from rig.acquisition.loading import load
from rig.checks.result import Verdict
from rig.doctor.characterize.experiment import CannotContinueError, Experiments
from rig.doctor.characterize.programs import WINDOW, Ladder, build, slow_rate
from rig.mlc.bounds.intervals import Floats
from rig.mlc.config import Config
from rig.mlc.inputs import to_mlc_units
from rig_drivers.chips.model import Sensor
from rig_drivers.cleanup import afterwards
from rig_drivers.imu.selftest import SelfTestLevels, measure_levels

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
    imu = run.board.imu
    ladders = [Ladder({"kind": "mean", "input": f"{sensor}_x"}, [0.0]) for sensor in _STILL]
    config = build("survey", imu.chip, slow_rate(imu.chip), ladders)
    with afterwards(imu.quiet):
        load(imu, config.file.operations, run.settled)
        measured = measure_levels(imu, config.recorded_sensors)
    accelerometer, gyroscope = (_checked(config, sensor, measured[sensor]) for sensor in _STILL)
    return accelerometer, gyroscope


def _checked(config: Config, sensor: Sensor, measured: SelfTestLevels) -> Levels:
    moved, means = measured.variation, measured.by_direction
    if moved > _STILL[sensor]:
        reason = (
            f"The board does not lie still: {sensor} varied by {moved:.0f} {sensor.unit}. Put it down and try again."
        )
        raise CannotContinueError(Verdict.INCONCLUSIVE, reason)
    if np.abs(means[1] - means[0]).max() < _STILL[sensor]:
        reason = (
            f"The self-test does not move {sensor}, so nothing can drive the MLC. Check the board with `rig doctor`."
        )
        raise CannotContinueError(Verdict.INCONCLUSIVE, reason)
    return Levels(sensor, *to_mlc_units(config.program, sensor, means).astype(np.float64))
