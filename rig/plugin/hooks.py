"""The entry point. pytest loads it in every project, so it imports the rest of the rig only for a test that asks."""

from collections.abc import Generator
from typing import TYPE_CHECKING

import pytest

from rig.plugin import fixtures

if TYPE_CHECKING:
    from rig.plugin.boards import BoardChoice


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    # Of two plugins with a `board`, the one loaded later wins. The other one should always win.
    if not any(map(_has_board_fixture, pluginmanager.get_plugins())):
        pluginmanager.register(fixtures)
    group = parser.getgroup("mlc-rig", "boards for the `board` fixture (mlc-rig)")
    group.addoption("--rig-bench", metavar="FILE", help="The bench file. By default rig.yaml, here or in the rootdir.")
    for word, what in (("board", "this board"), ("chip", "boards with this chip"), ("tag", "boards with this tag")):
        group.addoption(f"--rig-{word}", action="append", metavar=word.upper(), help=f"Only {what}. May be repeated.")
    parser.addini("rig_bench", "The bench file of mlc-rig, relative to this file.")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "rig(chip=, tag=, name=, seconds=): the test's boards, and its time in `rig run`"
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    # Only our own `board` asks for this, so a project's fixture of that name is left alone.
    if fixtures.CHOICE in metafunc.fixturenames:
        from rig.plugin.boards import board_parameters

        metafunc.parametrize(fixtures.CHOICE, board_parameters(metafunc), indirect=True)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if chosen := {item: choice for item in items if (choice := _choice(item))}:
        from rig.plugin.boards import deselect

        deselect(config, items, chosen)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if _choice(item):
        from rig.plugin.reporting import add_results

        add_results(item, call, report)
    return report


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    reports = (report for group in terminalreporter.stats.values() for report in group)
    for notice in dict.fromkeys(notice for report in reports for notice in getattr(report, "rig_notices", ())):
        terminalreporter.write_line(f"mlc-rig: {notice}")


def _has_board_fixture(plugin: object) -> bool:
    members = getattr(plugin, "__dict__", {}).items()
    kind = type(fixtures.board)
    return any(type(value) is kind and getattr(value, "name", name) == "board" for name, value in members)


def _choice(item: pytest.Item) -> "BoardChoice | None":
    choice: BoardChoice | None = item.callspec.params.get(fixtures.CHOICE) if hasattr(item, "callspec") else None
    return choice
