"""Measures which samples the MLC takes and when its results come: alignment, sensor skew and latency."""

import math

import numpy as np

from rig.acquisition.hooks import AcquisitionSession
from rig.checks.compare.judge import judge_comparison
from rig.checks.compare.outputs import changes
from rig.checks.minimums import Minimums
from rig.checks.result import Verdict
from rig.doctor.characterize.experiment import CannotContinueError, Experiments, toggling
from rig.doctor.characterize.programs import build, fast_rate, slow_rate
from rig.doctor.characterize.survey import Levels
from rig.mlc.assumptions import ASSUMPTIONS
from rig.recording.capture.reader import Capture
from rig.text import counted
from rig_drivers.fifo.words import FifoWords
from rig_drivers.imu.device import OutputReading

_WINDOWS, _DECIMATED_WINDOWS = 100, 40
_FEWEST_CHANGES = 30
_CLOSE_STEP, _CLOSE_STRETCH = 0.03, 0.5
_NEGLIGIBLE_UNCERTAINTY = 0.2
"""These three are in MLC periods."""


def measure_delays(run: Experiments, accelerometer: Levels, gyroscope: Levels) -> None:
    """Measure `alignment`, `sensor_skew` and `latency`.

    A lag is in rows and a latency in MLC periods, so a second program with decimation tells them apart.
    """
    chip = run.board.imu.chip
    polled = not chip.fifo.mlc_results
    rate = slow_rate(chip) if polled else fast_rate(run.board.imu)
    config = build("delays", chip, rate, [accelerometer.counting_ladder(), gyroscope.counting_ladder()])
    plain = run.record(config, toggling(config, _WINDOWS), [LateResultWatcher()] * polled)
    _check_self_test(run, plain, accelerometer)
    config = build("decimation", chip, rate, [accelerometer.counting_ladder()], rows_per_sample=2)
    captures = (plain, run.record(config, toggling(config, _DECIMATED_WINDOWS)))

    def fits(alignment: int, latency: float) -> bool:
        return all(run.fit(capture, 0, alignment=alignment, latency=latency) for capture in captures)

    # A smaller lag with a longer latency fits as well, and would allow more than this chip needs.
    latencies = [float(value) for value in ASSUMPTIONS["latency"].values]
    alignments = sorted((int(value) for value in ASSUMPTIONS["alignment"].values), reverse=True)
    alignment = next((value for value in alignments if fits(value, latencies[-1])), None)
    if alignment is None:
        raise _unexplained(captures)
    count = len(changes(plain.recording.outputs[0])[0])
    if count < _FEWEST_CHANGES:
        reason = f"Only {counted(count, 'change')} of class could be timed. Use a faster bus, and try again."
        raise CannotContinueError(Verdict.INCONCLUSIVE, reason)
    margin = _poll_uncertainty(plain) if polled else 0.0
    latency = next((value for value in latencies if fits(alignment, max(value - margin, 0.0))), latencies[-1])
    run.settle("alignment", alignment, f"The greatest lag that fits {counted(count, 'change')} of class.")
    allowance = f", with {margin:.1f} periods allowed for this slow bus" if margin else ""
    run.settle("latency", latency, f"The smallest latency that fits those changes, at {rate:g} Hz{allowance}.")
    run.settle_if_one("sensor_skew", run.fitting(plain, 1, "sensor_skew"), "the gyroscope's tree")


def _check_self_test(run: Experiments, capture: Capture, accelerometer: Levels) -> None:
    shown = set(capture.recording.outputs[0].values.tolist()) - {0}
    if not shown:
        reason = "The MLC never gave a result. Check that the part has one: some with the same WHO_AM_I do not."
        raise CannotContinueError(Verdict.FAIL, reason)
    results = capture.config.program.trees[0].results
    if shown == {results[0] if accelerometer.deflection > 0 else results[-1]}:
        run.settle("self_test", "unseen", "The MLC gave the class of a board at rest, whatever the self-test did.")
        reason = "The MLC does not see the self-test, so the other assumptions cannot be measured on a still board."
        raise CannotContinueError(Verdict.INCONCLUSIVE, reason)
    run.settle("self_test", "seen", "The class changed with the self-test.")


def _unexplained(captures: tuple[Capture, ...]) -> CannotContinueError:
    results = (judge_comparison(capture.config, capture.recording, Minimums()).result for capture in captures)
    if (failed := next((result for result in results if result.verdict is Verdict.FAIL), None)) is not None:
        return CannotContinueError(Verdict.FAIL, f"No alternative explains this chip. {failed.reason}")
    return CannotContinueError(Verdict.INCONCLUSIVE, "No single lag and latency fit both with and without decimation.")


def _poll_uncertainty(capture: Capture) -> float:
    """The MLC periods by which polls may have missed the latest result, unless that is too little to matter."""
    periods = float(np.min(capture.readings.latest[1:] - capture.readings.earliest[:-1])) / capture.config.sample_ticks
    return periods if periods > _NEGLIGIBLE_UNCERTAINTY else 0.0


class LateResultWatcher:
    """The hook that polls the outputs closely, from the latest point in a window at which a result was still due."""

    def __init__(self) -> None:
        self._previous: OutputReading | None = None
        self._still_old: int | None = None

    def prepare(self, session: AcquisitionSession) -> None:
        pass

    def tick(self, session: AcquisitionSession, words: FifoWords) -> float:
        period = session.config.sample_ticks
        window = period * session.config.program.window
        before, self._previous = self._previous, (reading := session.read_outputs())
        changed = before is not None and before.values != reading.values
        if (
            before
            and changed
            and (self._still_old is None or (before.earliest - self._still_old) % window < window / 2)
        ):
            self._still_old = before.earliest
        since = math.inf if self._still_old is None else (reading.latest - self._still_old) % window
        ticks = _CLOSE_STRETCH * period
        if since < window:
            ticks = _CLOSE_STEP * period if since < ticks else min(ticks, window - since)
        return session.clock.now() + ticks / session.config.chip.tick_hz

    def finish(self, session: AcquisitionSession) -> None:
        pass
