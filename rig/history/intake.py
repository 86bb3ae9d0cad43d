"""Adds runs to the history. A run adds itself when it ends. If it could not, the next reader or run adds it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from rig.bench.retention import RetentionSpec
from rig.checks.result import Verdict
from rig.history.past import StoredConfig
from rig.history.retention import prune
from rig.history.store import open_history
from rig.mlc.config import Config
from rig.results.names import CAPTURE_PATTERN, PROGRESS_NAME, RESULTS_NAME
from rig.results.progress import read_progress
from rig.results.record import Run, read_run, reading
from rig_drivers.errors import BenchError, InputError, RigError


@contextmanager
def run_lock(folder: Path) -> Iterator[None]:
    """A lock that a run holds from before its first file until after `record_run`. It ends with its process."""
    with suppress(RigError, OSError):  # The run goes ahead, and `record_run` reports what is wrong.
        add_missing_runs(folder.parent)
    lock = FileLock(_lock_path(folder))
    try:
        lock.acquire()
    except OSError as error:
        raise BenchError(f"{folder} cannot be written: {error.strerror or error}") from error
    try:
        yield
    finally:
        lock.release()
        _lock_path(folder).unlink(missing_ok=True)


def is_in_progress(folder: Path) -> bool:
    if not _lock_path(folder).exists():
        return False
    try:
        with FileLock(_lock_path(folder), blocking=False):
            return False
    except (Timeout, PermissionError):
        return True


def record_run(run: Run, folder: Path, retention: RetentionSpec | None, configs: Iterable[Config] = ()) -> None:
    """Add a run to the history. `configs` are kept, so that a later failure can be compared with them."""
    with open_history(folder.parent, write=True) as history:
        history.add(run, _captures(run, folder))
        history.add_configs(map(StoredConfig.of, configs))
    if retention:
        prune(folder.parent, retention, run.ended)


def add_missing_runs(reports: Path) -> list[str]:
    """Add every run that is over and has only its folder. Returns a message for each that cannot be read."""
    with open_history(reports) as history:
        known = history.run_ids()
    found, messages = [], []
    for folder in _unrecorded(reports, known):
        try:
            killed = not (folder / RESULTS_NAME).exists()
            run = read_progress(folder).to_run() if killed else read_run(folder)
        except InputError as error:
            messages.append(_left_out(error))
            continue
        if run.id == folder.name:  # Anything else is a copy, such as `latest` where there are no links.
            found.append((run, folder, killed))
    for run, folder, killed in sorted(found, key=lambda each: each[0].started.timestamp()):
        try:
            with open_history(reports, write=True) as history, reading(folder):
                history.add(run, _captures(run, folder), killed=killed)
            _lock_path(folder).unlink(missing_ok=True)
        except InputError as error:
            messages.append(_left_out(error))
    return messages


def runs_in_progress(reports: Path) -> list[str]:
    folders = [reports / lock.stem[1:] for lock in sorted(reports.glob(".*.lock"))]
    return [folder.name for folder in folders if (folder / PROGRESS_NAME).exists() and is_in_progress(folder)]


def _unrecorded(reports: Path, known: set[str]) -> Iterator[Path]:
    names = {path.name for path in reports.iterdir()} if reports.is_dir() else set()
    for name in sorted(names):
        if name in known and _lock_name(name) not in names:
            continue
        folder = reports / name
        with suppress(PermissionError):  # Such as lost+found.
            if not folder.is_symlink() and (folder / PROGRESS_NAME).is_file() and not is_in_progress(folder):
                yield folder


def _left_out(error: InputError) -> str:
    return f"A run is left out until its folder is repaired or removed: {error}"


def _lock_name(run_id: str) -> str:
    return f".{run_id}.lock"


def _lock_path(folder: Path) -> Path:
    return folder.with_name(_lock_name(folder.name))


def _captures(run: Run, folder: Path) -> dict[str, Verdict]:
    """A run's captures, each with its verdict. One in no result's folder is from a failed or interrupted attempt."""
    verdicts = {Path(each.capture).parent: each.result.verdict for each in run.results if each.capture}
    paths = (path.relative_to(folder) for path in folder.rglob(CAPTURE_PATTERN) if path.is_file())
    return {path.as_posix(): verdicts.get(path.parent, Verdict.ERROR) for path in paths}
