"""The classes behind the interrupts, against the emulator's.

Pins can follow the outputs perfectly while those are frozen, wrong or a window late, and no latency would show it.
"""

from rig.checks.minimums import Minimums
from rig.checks.result import Verdict
from rig.checks.timing.check import Check
from rig.checks.timing.data import Evidence


def check_classes(evidence: Evidence) -> Check:
    """Can only fail: that the classes agree is no evidence about the interrupts, nor is it needed for a pass."""
    from rig.checks.compare.judge import examine  # loads numba

    result = examine(evidence.config, evidence.capture.recording, Minimums()).result
    return Check("classes", None, Verdict.FAIL if result.verdict is Verdict.FAIL else None, result.reason)
