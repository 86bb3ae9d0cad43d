"""Maps a verdict and its report to pytest and pytest-html."""

from html import escape
from typing import Any

import pytest

from rig.checks.result import Verdict


def count_as_error(report: pytest.TestReport, verdict: Verdict) -> None:
    """Report the test as an error, since a failure would blame the chip.

    pytest, JUnit and pytest-html use "error" only for what fails in set-up.
    """
    if report.failed and verdict in (Verdict.ERROR, Verdict.INCONCLUSIVE):
        report.when = "setup"


def embedded_page(page: str) -> Any:
    """A whole page as one of pytest-html's extras. The sandbox keeps its styles and its script away from the rest."""
    from pytest_html import extras

    style = "width: 100%; height: 80vh; border: 1px solid #dfe4ea"
    sandbox = "allow-scripts allow-downloads"
    return extras.html(f'<iframe title="Report" sandbox="{sandbox}" style="{style}" srcdoc="{escape(page)}"></iframe>')
