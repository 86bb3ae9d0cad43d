"""Finds the tests that `tests:` names. pytest collects them in another process, since that runs the user's code."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from rig.cases.own_test import PytestCase
from rig_drivers.errors import InputError

COLLECT_SECONDS = 60.0

_FILE_PATTERNS = ("test_*.py", "*_test.py")


@dataclass(frozen=True)
class Collection:
    """The tests in the listed files."""

    cases: tuple[PytestCase, ...] = ()
    without_board: tuple[str, ...] = ()
    """The names of those that are no cases, because they do not take `board`."""


def collect(bench_path: Path) -> Collection:
    """Collect the bench's tests.

    Raises `InputError` if a file cannot be imported, or its marks do not fit the bench.
    """
    with tempfile.TemporaryDirectory(prefix="mlc-rig-") as scratch, tempfile.TemporaryFile() as output:
        answer = Path(scratch, "collection.json")
        command = [sys.executable, "-P", "-m", "rig.plugin.collector", str(bench_path.absolute()), str(answer)]
        try:
            status = subprocess.call(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, timeout=COLLECT_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"importing the tests took more than {COLLECT_SECONDS:g} s", bench_path) from None
        if not answer.exists():
            output.seek(max(0, output.tell() - 300))
            said = " ".join(output.read().decode(errors="replace").split())
            cause = f"pytest ended with status {status} while it collected the tests"
            raise InputError(f"{cause}: {said}" if said else cause, bench_path)
        found = json.loads(answer.read_text(encoding="utf-8"))
    if problem := found["problem"]:
        raise InputError(*problem)
    return Collection(tuple(map(PytestCase.model_validate, found["cases"])), tuple(found["without_board"]))


def unlisted_files(folder: Path, listed: Iterable[Path]) -> list[str]:
    """The names of the test files in `folder` that no listed path includes."""
    roots = [path.resolve() for path in listed]
    files = {file for pattern in _FILE_PATTERNS for file in folder.glob(pattern)}
    return sorted(file.name for file in files if not any(map(file.resolve().is_relative_to, roots)))


def changed_at(listed: Iterable[Path]) -> list[tuple[Path, int]]:
    """The times of the Python files at or beside the listed paths, to detect any change to them."""
    files = (file for path in listed for file in (path.rglob("*.py") if path.is_dir() else path.parent.glob("*.py")))
    return sorted((file, file.lstat().st_mtime_ns) for file in files)
