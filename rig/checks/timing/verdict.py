"""Decides one verdict and its reason from the timing checks."""

import numpy as np

from rig.checks.result import Verdict
from rig.checks.timing.check import MORE_CHANGES, Check
from rig.checks.timing.data import TimingData
from rig.recording.counts import sensitivity_of
from rig.recording.pin_events import STATUS
from rig.text import counted
from rig_drivers.chips.model import Sensor

INFERRED_PULSE = "It is only inferred that a status bit lasts as long as the pulse."

_FEWEST_CHANGES = 2
_NOISE_RANGES = {Sensor.ACCELEROMETER: 15.0, Sensor.GYROSCOPE: 1.5, Sensor.HIGH_G: 500.0}
"""From the lowest sample to the highest, in mg or dps."""
_EXTERNAL_NOISE_LSB = 25
"""The same for a LIS2MDL, whose noise is 2 LSB RMS. That of other external sensors is not known."""


def decide_verdict(data: TimingData, checks: list[Check]) -> tuple[Verdict, str]:
    if failed := [check for check in checks if check.verdict is Verdict.FAIL]:
        return Verdict.FAIL, failed[0].reason
    if excused := [check for check in checks if check.excused]:
        return Verdict.INCONCLUSIVE, excused[0].reason
    changes = sum(not change.starting for change in data.watched_changes)
    if reason := _too_little_motion(data, changes) or _undecided_check(data, checks):
        return Verdict.INCONCLUSIVE, reason
    if data.setup.line == STATUS:
        return Verdict.PASS, "The status register latched and cleared as it should; the pins were not checked."
    return Verdict.PASS, (
        f"{data.name}, active {data.setup.polarity}, behaved as expected in "
        f"{' and '.join(data.modes)} mode, over {counted(changes, 'change')} of class after start-up."
    )


def _too_little_motion(data: TimingData, changes: int) -> str | None:
    if changes < _FEWEST_CHANGES:
        seen = "changed only once" if changes else "never changed"
        return f"Once the MLC had started, the class {seen}; {MORE_CHANGES}."
    if _lay_still(data):
        return f"The board lay still, so only noise changed the class; {MORE_CHANGES}."
    return None


def _undecided_check(data: TimingData, checks: list[Check]) -> str | None:
    if not any(check.verdict for check in checks):
        return f"{INFERRED_PULSE} Measure latched mode, or wire a pin."
    undecided = [check for check in checks if check.verdict is Verdict.INCONCLUSIVE]
    if data.setup.line != STATUS:
        # The wiring checks can only say that the pin was never seen active. Those of a mode say why.
        undecided.sort(key=lambda check: check.mode is None)
    return undecided[0].reason if undecided else None


def _lay_still(data: TimingData) -> bool:
    noise = {**_NOISE_RANGES, Sensor.EXTERNAL: _EXTERNAL_NOISE_LSB * abs(sensitivity_of(data.config, Sensor.EXTERNAL))}
    samples = data.capture.recording.samples
    return all(np.ptp(samples[sensor].values, axis=0).max() < noise[sensor] for sensor in samples)
