"""A run as text for a terminal: a line as each case ends, then what needs a look."""

from contextlib import suppress
from pathlib import Path

from rich.console import Console
from rich.text import Text

from rig.checks.result import Verdict
from rig.report.plain import plain
from rig.report.run_text import attempt_lines, tally, virtual_notice
from rig.report.terminal import VERDICT_STYLES
from rig.results.names import REPORT_NAME
from rig.results.record import JobResult, Run


def print_job(each: JobResult) -> None:
    job, result = each.job, each.result
    marks = ["virtual"] * result.virtual + ([f"on {job.host}"] if job.host else [])
    board = f"{job.board} ({', '.join(marks)})" if marks else job.board
    figures = f": {result.windows:,} windows, {result.changes:,} changes" if result.passed else ""
    _print(_verdict(result.verdict), plain(f"{board}, {job.case}{figures}"))
    for line in list(attempt_lines(each)) or [result.reason] * (not result.passed):
        _print(" " * 14, plain(line))


def print_summary(run: Run, folder: Path) -> None:
    _print()
    _print(_verdict(run.verdict), f"{tally(run.results)}, in {(run.ended - run.started).total_seconds():.0f} s")
    lines = [*run.problems, "The run was interrupted." * run.interrupted, virtual_notice(run.results)]
    lines.append(f"Report: {folder / REPORT_NAME}" if (folder / REPORT_NAME).exists() else f"Folder: {folder}")
    for line in filter(None, lines):
        _print(" " * 14, plain(line))


def _verdict(verdict: Verdict) -> tuple[str, str]:
    return f"{verdict.upper():<14}", VERDICT_STYLES[verdict]


def _print(*parts: str | tuple[str, str]) -> None:
    """A terminal that has gone away must not end the run. rich answers a closed pipe by exiting."""
    with suppress(OSError, SystemExit):
        Console(highlight=False, soft_wrap=True).print(Text.assemble(*parts))
