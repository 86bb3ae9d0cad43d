"""Opens a test's board, and puts what the test found into pytest's reports."""

import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from rig.board.board import Board, open_board
from rig.checks.compare.judge import Comparison
from rig.checks.listeners import listening
from rig.checks.result import Result, Verdict
from rig.checks.timing.judge import Timing
from rig.plugin.boards import BoardChoice
from rig.plugin.outcomes import count_as_error, embedded_page
from rig.report.pages import write_page
from rig.text import plain
from rig_drivers.errors import BenchError, ChipFaultError, InputError, RigError

_VIRTUAL_NOTICE = "tests ran on virtual boards, which say nothing about real silicon"


@dataclass
class BoardUse:
    board: Board
    folder: Path
    notices: list[str]
    comparisons: list[Comparison | Timing] = field(default_factory=list)


_BOARD_USE = pytest.StashKey[BoardUse]()


@contextmanager
def watched_board(choice: BoardChoice, request: pytest.FixtureRequest) -> Iterator[Board]:
    if choice.bench is None:
        raise InputError(str(choice.problem))
    folder: Path = request.getfixturevalue("tmp_path") / "mlc-rig"
    with ExitStack() as stack:
        board = stack.enter_context(open_board(choice.bench, choice.name, folder=folder))
        notices = [_VIRTUAL_NOTICE] if board.virtual else []
        if remote := [name for name, spec in choice.bench.boards.items() if spec.host]:
            notices.append(f"boards on other hosts were left out: {', '.join(remote)}")
        use = request.node.stash[_BOARD_USE] = BoardUse(board, folder, notices)
        facts = {"board": board.name, "chip": board.chip, "virtual": str(board.virtual).lower()}
        request.node.user_properties.extend(facts.items())
        stack.enter_context(listening(use.comparisons.append))
        yield board


def add_results(item: pytest.Item, call: pytest.CallInfo[None], report: pytest.TestReport) -> None:
    error = call.excinfo.value if call.excinfo else None
    if report.failed and isinstance(error, RigError):
        report.longrepr = f"{type(error).__name__}: {plain(str(error))}"
    if call.when != "call" or not (use := item.stash.get(_BOARD_USE, None)):
        return
    del item.stash[_BOARD_USE]  # Items last as long as the session, and comparisons are large.
    results = [comparison.result for comparison in use.comparisons]
    if isinstance(error, BenchError | ChipFaultError):
        results.append(Result.from_error(error, virtual=use.board.virtual))
    if report.passed and not all(results):
        worst = Verdict.worst(result.verdict for result in results)
        use.notices.append(f"{item.nodeid} passed, though a check in it gave '{worst}'; is an assert missing?")
    _describe(item, report, use, results)
    if item.config.getoption("htmlpath", None):
        vars(report)["extras"] = [*getattr(report, "extras", []), *map(embedded_page, _pages(use))]
    if isinstance(error, RigError):
        count_as_error(report, Verdict.FAIL if isinstance(error, ChipFaultError) else Verdict.ERROR)
    elif report.failed and isinstance(error, AssertionError) and _is_about_a_result(error) and not all(results):
        _blame(report, results, error)


def _describe(item: pytest.Item, report: pytest.TestReport, use: BoardUse, results: list[Result]) -> None:
    board = use.board
    lines = [f"{board.name}: {board.chip}" + (", virtual" if board.virtual else "")]
    for result in results:
        item.user_properties += [("verdict", result.verdict.value), ("reason", plain(result.reason))]
        lines += [f"{result.verdict.upper()}  {result.reason}", *(f"Note: {note}" for note in result.notes)]
    lines += [f"Capture: {path}" for path in board.captures if path.exists()]
    report.user_properties[:] = item.user_properties
    report.sections.append(("mlc-rig", "\n".join(map(plain, lines))))
    vars(report)["rig_notices"] = use.notices


def _is_about_a_result(error: AssertionError) -> bool:
    """pytest puts the repr of whatever was asserted into the message."""
    return f"{Result.__name__}(" in str(error)


def _blame(report: pytest.TestReport, results: list[Result], error: AssertionError) -> None:
    """The worst result's reason, in place of the dump of objects that `assert` makes."""
    verdict = Verdict.worst(result.verdict for result in results)
    reason = plain(next(result.reason for result in results if result.verdict is verdict))
    own_message, separator, _ = str(error).partition("\nassert ")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{frame.filename}:{frame.lineno}: {frame.line}"
    report.longrepr = f"{verdict}: {reason}\n{own_message}\n{place}" if separator else f"{verdict}: {reason}\n{place}"
    count_as_error(report, verdict)


def _pages(use: BoardUse) -> Iterator[str]:
    use.folder.mkdir(parents=True, exist_ok=True)
    for number, comparison in enumerate(use.comparisons, 1):
        path = use.folder / f"report-{number}.html"
        write_page(comparison, f"{type(comparison).__name__} {number} on {use.board.name}", path)
        yield path.read_text(encoding="utf-8")
