"""The outcome of one of the user's tests, and its page."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from rig.checks.result import Outcome, Result
from rig_drivers.textfile import write_text


class CheckReport(NamedTuple):
    """A check that a test made, such as `rig.compare`."""

    result: Result
    page: str | None
    """Its own report, unless the test made too many to show."""


@dataclass(frozen=True, eq=False)
class PytestOutcome(Outcome):
    """A test's verdict, with its checks and what pytest said."""

    checks: tuple[CheckReport, ...] = ()
    output: str = ""
    """The traceback, and what the test printed."""
    bench_failed: bool = False
    """Whether an `error` is the bench's, so that a retry may help, and not a mistake in the test."""
    kind: ClassVar[str] = "pytest"


def write_test_page(outcome: PytestOutcome, title: str, path: Path) -> None:
    from rig.report.html import render_page

    write_text(path, render_page("own_test.html", title=title, outcome=outcome, virtual=outcome.result.virtual))
