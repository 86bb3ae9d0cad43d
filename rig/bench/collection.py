"""Finds the tests that `tests:` names. pytest collects them in another process, since that runs the user's code."""

import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from rig.bench.command import run_command
from rig.cases.own_test import PytestCase
from rig.text import plain
from rig_drivers.errors import BenchError

COLLECT_SECONDS = 60.0

_FILE_PATTERNS = ("test_*.py", "*_test.py")


class Collection(BaseModel, frozen=True):
    """The tests in the listed files."""

    cases: tuple[PytestCase, ...] = ()
    without_board: tuple[str, ...] = ()
    """The names of the tests that are not cases, because they do not take `board`."""
    problems: tuple[str, ...] = ()
    """Why tests are missing from `cases`, such as a file that cannot be imported. A run that needs them is an error."""


def collect(bench_path: Path) -> Collection:
    """Collect the bench's tests. Nothing that is wrong with them stops the bench's other cases."""
    with tempfile.TemporaryDirectory(prefix="mlc-rig-") as scratch:
        answer = Path(scratch, "collection.json")
        command = [sys.executable, "-P", "-m", "rig.plugin.collector", str(bench_path.absolute()), str(answer)]
        try:
            run_command("pytest", command, Path(), COLLECT_SECONDS)
            return Collection.model_validate_json(answer.read_bytes())
        except BenchError as error:
            cause = plain(str(error))
        except FileNotFoundError:
            cause = "one of their files ended the process"
    return Collection(problems=(f"No test can run, because importing the tests failed: {cause}",))


def unlisted_files(folder: Path, listed: Iterable[Path]) -> list[str]:
    """The names of the test files in `folder` that no listed path includes."""
    roots = [path.resolve() for path in listed]
    files = {file for pattern in _FILE_PATTERNS for file in folder.glob(pattern)}
    return sorted(file.name for file in files if not any(map(file.resolve().is_relative_to, roots)))


def modification_times(listed: Iterable[Path]) -> list[tuple[Path, int]]:
    """The times of the Python files at or beside the listed paths, to detect any change to them."""
    files = (file for path in listed for file in (path.rglob("*.py") if path.is_dir() else path.parent.glob("*.py")))
    return sorted((file, file.lstat().st_mtime_ns) for file in files)
