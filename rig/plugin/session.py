"""Starts pytest on the user's tests for `rig run`. It changes the process, so each process does it only once."""

import os
import traceback
from collections.abc import Generator, Iterable
from pathlib import Path

import pytest

from rig.plugin.boards import GIVEN_BOARD, BoardChoice
from rig.text import plain

# The project's settings apply, but not its `addopts`: the run chooses the tests, the workers and the reports.
_ARGUMENTS = (
    *("-o", "addopts=", "-p", "no:cacheprovider", "--tb=short", "--color=no", "-q"),
    *("-p", "no:faulthandler"),  # It would cancel the agent's deadline.
    *("-W", "ignore::pytest.PytestAssertRewriteWarning"),  # About `rig`, which is imported already.
)
_MAX_MESSAGE = 300


class SessionPlugin:
    """The base of the pytest plugins that collect the user's tests and run one."""

    def __init__(self, choice: BoardChoice) -> None:
        self._choice = choice
        self.import_errors: dict[Path, BaseException] = {}
        """By the file or folder whose tests are lost."""

    def run(self, paths: Iterable[Path], *more: str) -> int:
        """Returns pytest's exit code."""
        for name in [name for name in os.environ if name.startswith("PYTEST_")]:
            del os.environ[name]
        return int(pytest.main([*_ARGUMENTS, *more, *map(str, paths)], plugins=[self]))

    @pytest.hookimpl(wrapper=True)
    def pytest_load_initial_conftests(self) -> Generator[None, None, None]:
        try:
            yield
        except Exception as error:
            self.import_errors[Path(Path.cwd().anchor)] = error.__cause__ or error  # pytest stops, so all are lost.
            raise

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash[GIVEN_BOARD] = self._choice

    def pytest_exception_interact(self, node: pytest.Item | pytest.Collector, call: pytest.CallInfo[object]) -> None:
        if isinstance(node, pytest.Collector) and call.excinfo:
            error = call.excinfo.value
            is_pytests_own = type(error).__module__.startswith("_pytest")
            self.import_errors[node.path] = (is_pytests_own and error.__cause__) or error


def name_in_file(item: pytest.Item) -> str:
    return item.nodeid.partition("::")[2]


def describe(error: BaseException) -> str:
    """The class and the first line of the message."""
    message = error.msg if isinstance(error, SyntaxError) else str(error).strip().partition("\n")[0]
    return plain(f"{type(error).__name__}: {message}".removesuffix(": "))[:_MAX_MESSAGE]


def place_of(error: BaseException, files: Iterable[Path]) -> tuple[str, int | None] | None:
    """The last line of the user's code that led to the error: in one of `files` or in a conftest.py."""
    if isinstance(error, SyntaxError) and error.filename:
        return error.filename, error.lineno
    roots = list(files)
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        if path.name == "conftest.py" or any(map(path.is_relative_to, roots)):
            return frame.filename, frame.lineno
    return None
