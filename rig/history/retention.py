"""Deletes captures under the rule in rig.yaml: only files that a run wrote, and never the latest run's."""

from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from rig.bench.retention import RetentionSpec
from rig.checks.result import Verdict
from rig.history.past import StoredCapture
from rig.history.store import open_history
from rig.results.names import CAPTURE_NAME, LATEST_NAME
from rig_drivers.errors import BenchError

_CAPTURE_FILES = (CAPTURE_NAME, f"{CAPTURE_NAME}-wal", f"{CAPTURE_NAME}-shm")
_FIRST_TO_GO = (Verdict.PASS, Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.FAIL)


def prune(reports: Path, rule: RetentionSpec, now: datetime) -> None:
    reports = reports.resolve()
    with open_history(reports) as history:
        captures = history.captures()
        spared = {run.id for run in history.runs(limit=1)} | {(reports / LATEST_NAME).resolve().name}
    sizes = {capture: _size(reports, capture) for capture in captures} if rule.gigabytes else {}
    excess = sum(sizes.values()) - (rule.gigabytes or 0) * 1e9
    candidates = [capture for capture in captures if capture.run.id not in spared]
    candidates.sort(key=lambda each: (not _expired(each, rule, now), _FIRST_TO_GO.index(each.verdict)))
    doomed = []
    for capture in candidates:
        if excess > 0 or _expired(capture, rule, now):
            doomed.append(capture)
            excess -= sizes.get(capture, 0)
    _delete(reports, doomed)


def _expired(capture: StoredCapture, rule: RetentionSpec, now: datetime) -> bool:
    days = rule.days if capture.verdict is Verdict.PASS else rule.failure_days
    return days is not None and now - capture.run.ended > timedelta(days)


def _files(reports: Path, capture: StoredCapture) -> list[Path]:
    """No files if the way there leaves the run's folder or goes through a link."""
    run_folder = reports / capture.run.id
    folder = (run_folder / capture.path).parent
    inside = run_folder.parent == reports and folder.is_relative_to(run_folder) and folder.resolve() == folder
    return [folder / name for name in _CAPTURE_FILES] if inside else []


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
            refusal = BenchError(f"{error.filename} cannot be pruned: {error.strerror}")
    with open_history(reports, write=True) as history:
        for capture in deleted:
            history.forget(capture)
    if refusal:
        raise refusal
