"""A run as text for a terminal: a line as each case ends, then a summary."""

from contextlib import suppress
from pathlib import Path

from rich.console import Console
from rich.text import Text

from rig.checks.result import Verdict
from rig.report.run.text import attempt_lines, partial_notice, tally, virtual_notice
from rig.report.terminal import VERDICT_STYLES
from rig.results.names import REPORT_NAME
from rig.results.record import JobResult, Run
from rig.text import plain

INDENT = " " * 14
"""As wide as the column of verdicts."""


def print_job(each: JobResult) -> None:
    job, result = each.job, each.result
    marks = ["virtual"] if result.virtual else []
    if job.host:
        marks.append(f"on {job.host}")
    board = f"{job.board} ({', '.join(marks)})" if marks else job.board
    counts = f"{result.windows:,} windows, {result.changes:,} changes"
    figures = f": {counts if result.windows else result.reason}" if result.passed else ""
    _print(verdict_column(result.verdict), plain(f"{board}, {job.case}{figures}"))
    if each.needs_attention:
        for line in (result.reason, *attempt_lines(each)):
            _print(INDENT, plain(line))


def print_summary(run: Run, folder: Path) -> None:
    _print()
    seconds = (run.ended - run.started).total_seconds()
    _print(verdict_column(run.verdict), f"{tally(run.results)}, in {seconds:.0f} s" + " (partial)" * bool(run.left_out))
    lines = [*run.problems, "The run was interrupted." if run.interrupted else None, virtual_notice(run.results)]
    lines += [partial_notice(run.left_out), *run.notes]
    lines.append(f"Report: {folder / REPORT_NAME}" if (folder / REPORT_NAME).exists() else f"Folder: {folder}")
    for line in filter(None, lines):
        _print(INDENT, plain(line))


def verdict_column(verdict: Verdict) -> tuple[str, str]:
    """A verdict's text and style."""
    return verdict.upper().ljust(len(INDENT)), VERDICT_STYLES[verdict]


def _print(*parts: str | tuple[str, str]) -> None:
    """Print, and ignore a closed terminal, which must not end the run. rich exits on a closed pipe."""
    with suppress(OSError, SystemExit):
        Console(highlight=False, soft_wrap=True).print(Text.assemble(*parts))
