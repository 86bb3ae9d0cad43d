"""Deletes captures and reports under the rule in rig.yaml: only files that a run wrote, and never the latest run's."""

import os
import sys
from contextlib import suppress
from datetime import datetime, timedelta
from fnmatch import fnmatch
from pathlib import Path

from rig.bench.retention import RetentionSpec
from rig.checks.result import Verdict
from rig.history.past import StoredCapture
from rig.history.store import open_history
from rig.results.names import (
    AGENT_LOG_NAME,
    CAPTURE_PATTERN,
    HARDWARE_LOG_NAME,
    LATEST_NAME,
    ON_CHANGE_LOG_NAME,
    PYTEST_LOG_NAME,
    REPORT_NAME,
    RESULTS_NAME,
)
from rig_drivers.errors import BenchError

_CAPTURE_ENDINGS = ("", "-wal", "-shm")
_REPORT_FILES = (HARDWARE_LOG_NAME, AGENT_LOG_NAME, PYTEST_LOG_NAME, ON_CHANGE_LOG_NAME, REPORT_NAME)
_DELETION_ORDER = (Verdict.PASS, Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.FAIL)


def prune(reports: Path, rule: RetentionSpec, now: datetime) -> None:
    reports = reports.resolve()
    with open_history(reports) as history:
        captures = history.captures()
        runs = history.runs(limit=sys.maxsize if rule.report_days else 1)
    kept = {run.id for run in runs[:1]} | {(reports / LATEST_NAME).resolve().name}
    if rule.report_days:
        kept_reports = kept | {run.id for run in runs if now - run.ended <= timedelta(rule.report_days)}
        for run_id in {run.id for run in runs} - kept_reports:
            _delete_reports(reports, run_id)
    sizes = {capture: _size(reports, capture) for capture in captures} if rule.gigabytes else {}
    excess = sum(sizes.values()) - (rule.gigabytes or 0) * 1e9
    candidates = [capture for capture in captures if capture.run.id not in kept]
    candidates.sort(key=lambda each: (not _expired(each, rule, now), _DELETION_ORDER.index(each.verdict)))
    to_delete = []
    for capture in candidates:
        if excess > 0 or _expired(capture, rule, now):
            to_delete.append(capture)
            excess -= sizes.get(capture, 0)
    _delete(reports, to_delete)


def _delete_reports(reports: Path, run_id: str) -> None:
    """Delete a run's reports.

    The run's own report goes last, so a finished run without one has been done already. No link is followed.
    """
    run_folder = reports / run_id
    done = (run_folder / RESULTS_NAME).exists() and not (run_folder / REPORT_NAME).exists()
    if done or run_folder.resolve().parent != reports or run_folder.is_symlink():
        return
    for folder, _, names in os.walk(run_folder, topdown=False):
        try:
            for name in filter(names.__contains__, _REPORT_FILES):
                Path(folder, name).unlink()
        except OSError as error:
            raise BenchError(f"{error.filename} cannot be cleaned up: {error.strerror}") from error
        with suppress(OSError):
            Path(folder).rmdir()  # Only if it is empty.


def _expired(capture: StoredCapture, rule: RetentionSpec, now: datetime) -> bool:
    days = rule.days if capture.verdict is Verdict.PASS else rule.failure_days
    return days is not None and now - capture.run.ended > timedelta(days)


def _files(reports: Path, capture: StoredCapture) -> list[Path]:
    """A capture's files. None are given if the path leaves the run's folder or goes through a link."""
    run_folder = reports / capture.run.id
    folder, name = (run_folder / capture.path).parent, Path(capture.path).name
    inside = run_folder.parent == reports and folder.is_relative_to(run_folder) and folder.resolve() == folder
    return (
        [folder / f"{name}{ending}" for ending in _CAPTURE_ENDINGS] if inside and fnmatch(name, CAPTURE_PATTERN) else []
    )


def _size(reports: Path, capture: StoredCapture) -> int:
    size = 0
    for path in _files(reports, capture):
        with suppress(OSError):
            size += path.lstat().st_size
    return size


def _delete(reports: Path, captures: list[StoredCapture]) -> None:
    deleted, refusal = [], None
    for capture in captures:
        try:
            for path in _files(reports, capture):
                path.unlink(missing_ok=True)
            deleted.append(capture)
        except OSError as error:
            refusal = BenchError(f"{error.filename} cannot be cleaned up: {error.strerror}")
    with open_history(reports, write=True) as history:
        for capture in deleted:
            history.forget(capture)
    if refusal:
        raise refusal
