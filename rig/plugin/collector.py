"""The process that collects the tests of a bench for `rig.bench.collection`, and writes them to a JSON file."""

import hashlib
import os
import sys
from collections.abc import Generator
from pathlib import Path
from typing import NoReturn

import pytest

from rig.bench.collection import Collection
from rig.bench.file import Bench, load_bench
from rig.cases.own_test import PytestCase
from rig.plugin.boards import BoardChoice, marked_boards, marked_seconds
from rig.plugin.fixtures import CHOICE
from rig.plugin.session import SessionPlugin, describe, name_in_file, place_of
from rig.text import MAX_NAME, plain
from rig_drivers.errors import InputError

_HASH_DIGITS = 8
_SKIPPED = "is skipped as a whole, but `rig run` never skips a test; remove the skip"


class CollectingPlugin(SessionPlugin):
    """The pytest plugin that keeps what was collected."""

    def __init__(self) -> None:
        super().__init__(BoardChoice())
        self.items: list[pytest.Item] = []
        self.skipped: list[Path] = []

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
        report = yield
        if report.skipped:
            self.skipped.append(collector.path)
        return report

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.items = session.items


def _collect(bench: Bench) -> Collection:
    plugin, paths = CollectingPlugin(), [Path(os.path.normpath(path)) for path in bench.spec.tests]
    os.chdir(bench.path.parent)
    status = plugin.run(paths, "--collect-only", "--continue-on-collection-errors")
    errors = [
        InputError(f"cannot be imported: {describe(error)}", *place_of(error, paths) or [path])
        for path, error in plugin.import_errors.items()
    ]
    if not errors and status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        sys.exit(status)
    errors += [InputError(_SKIPPED, path) for path in plugin.skipped]
    with_board = [item for item in plugin.items if CHOICE in getattr(item, "fixturenames", ())]
    found = [*(item.path for item in with_board), *plugin.import_errors, *plugin.skipped]
    for position, path in enumerate(paths):
        if not any(each.is_relative_to(path) or path.is_relative_to(each) for each in found):
            cause = f"{path.name} has no test that takes mlc-rig's `board`"
            errors.append(bench.document.error(cause, "tests", position))
    cases = {}
    for item in with_board:
        try:
            cases[_name(bench, item)] = _case(bench, item)  # By name, since a file may be listed twice.
        except InputError as error:
            errors.append(InputError(error.cause, item.path, (item.location[1] or 0) + 1))
    return Collection(
        cases=tuple(cases.values()),
        without_board=tuple(_name(bench, item) for item in plugin.items if item not in with_board),
        problems=tuple(dict.fromkeys(_problem(bench, error) for error in errors)),
    )


def _problem(bench: Bench, error: InputError) -> str:
    path = os.path.relpath(error.path or bench.path, bench.path.parent)
    return plain(f"Some tests cannot run: {InputError(error.cause, path, error.line)}")


def _case(bench: Bench, item: pytest.Item) -> PytestCase:
    marks = list(item.iter_markers("rig"))
    keys = {"boards": marked_boards(bench, marks), **marked_seconds(marks)}
    loaded = (Path(getattr(plugin, "__file__", None) or "") for plugin in item.config.pluginmanager.get_plugins())
    conftests = sorted(path for path in loaded if path.name == "conftest.py" and path.parent in item.path.parents)
    support = [*conftests, *filter(None, [item.config.inipath])]
    identity = {"name": _name(bench, item), "file": item.path, "test": name_in_file(item), "support": support}
    return PytestCase.model_validate(identity | keys)


def _name(bench: Bench, item: pytest.Item) -> str:
    """`FILE::TEST`, from the bench's folder. One that is too long keeps its end, after a hash of the whole."""
    name = plain(f"{Path(os.path.relpath(item.path, bench.path.parent)).as_posix()}::{name_in_file(item)}")
    if len(name) <= MAX_NAME:
        return name
    return f"{hashlib.sha256(name.encode()).hexdigest()[:_HASH_DIGITS]}~{name[_HASH_DIGITS + 1 - MAX_NAME :]}"


def main(bench_path: str, answer: str) -> NoReturn:
    Path(answer).write_text(_collect(load_bench(bench_path)).model_dump_json(), encoding="utf-8")
    os._exit(0)  # A thread that the user's code started must not keep this process alive.


if __name__ == "__main__":
    main(*sys.argv[1:])
