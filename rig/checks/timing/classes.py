"""Compares the classes in a timing capture with the emulator's.

Pins can follow the outputs perfectly while those are frozen, wrong or a window late, and no latency would show it.
"""

from rig.checks.minimums import Minimums
from rig.checks.result import Verdict
from rig.checks.timing.check import Check
from rig.checks.timing.data import TimingData
from rig.checks.timing.names import CheckName
from rig.mlc.assumptions import Choices


def check_classes(data: TimingData) -> tuple[Check, Choices]:
    """The check, and the unsettled assumptions that it needs.

    It never passes: that the classes agree is no evidence about the interrupts, nor is it needed for a pass.
    """
    from rig.checks.compare.judge import judge_comparison  # loads numba

    result = judge_comparison(data.config, data.capture.recording, Minimums()).result
    verdict = result.verdict if result.mismatches or result.verdict is Verdict.FAIL else None
    check = Check(CheckName.CLASSES, None, verdict, result.reason, excused=verdict is Verdict.INCONCLUSIVE)
    return check, result.details.get("assumptions", {}) if verdict else {}
