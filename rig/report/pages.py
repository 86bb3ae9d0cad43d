"""The page for whichever check was made."""

from pathlib import Path

from rig.checks.compare.judge import Comparison
from rig.checks.timing.judge import Timing
from rig.report.compare.page import write_comparison_page
from rig.report.timing.page import write_timing_page


def write_page(outcome: Comparison | Timing, title: str, path: Path) -> None:
    if isinstance(outcome, Timing):
        write_timing_page(outcome, title, path)
    else:
        write_comparison_page(outcome, title, path)
