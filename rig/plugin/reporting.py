"""Opens a test's board, and puts what the test found into pytest's reports."""

import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from rig.board.board import Board, open_board
from rig.cases.kinds import kind_of
from rig.checks.listeners import listening
from rig.checks.result import Outcome, Result, Verdict
from rig.plugin.assertions import CallSite, call_sites, is_about_a_result
from rig.plugin.boards import BoardChoice
from rig.plugin.outcomes import count_as_error, embedded_page
from rig.report.facts import known_facts
from rig.text import VIRTUAL_MEANING, plain
from rig_drivers.errors import BenchError, ChipFaultError, InputError, RigError

_VIRTUAL_NOTICE = f"tests ran on virtual boards. {VIRTUAL_MEANING}"


@dataclass
class BoardUse:
    """The board of one test, and the checks that the test made."""

    board: Board
    folder: Path
    notices: list[str]
    outcomes: list[Outcome] = field(default_factory=list)
    check_sites: set[CallSite] = field(default_factory=set)

    def add(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        self.check_sites |= call_sites()

    @property
    def results(self) -> list[Result]:
        return [outcome.result for outcome in self.outcomes]

    def asserted_result(self, error: BaseException | None) -> Result | None:
        """The worst result, if the error is an assertion on a result and one did not pass."""
        if not isinstance(error, AssertionError) or all(self.results) or not is_about_a_result(error, self.check_sites):
            return None
        return min(self.results, key=lambda result: list(Verdict).index(result.verdict))


BOARD_USE = pytest.StashKey[BoardUse]()


@contextmanager
def board_for_test(choice: BoardChoice, request: pytest.FixtureRequest) -> Iterator[Board]:
    if choice.bench is None:
        raise InputError(str(choice.problem))
    folder: Path = choice.folder or request.getfixturevalue("tmp_path") / "mlc-rig"
    with ExitStack() as stack:
        board = stack.enter_context(open_board(choice.bench, choice.name, folder=folder))
        notices = [_VIRTUAL_NOTICE] if board.virtual else []
        if board.replayed:
            notices.append(f"board '{board.name}' is a replay of a trace, not a live board")
        if remote := [name for name, spec in choice.bench.boards.items() if spec.host]:
            notices.append(f"boards on other hosts were left out: {', '.join(remote)}")
        use = request.node.stash[BOARD_USE] = BoardUse(board, folder, notices)
        facts = {"board": board.name, "chip": board.chip, "virtual": str(board.virtual).lower()}
        facts["replayed"] = str(board.replayed).lower()
        request.node.user_properties.extend(facts.items())
        stack.enter_context(listening(use.add))
        yield board


def add_results(item: pytest.Item, call: pytest.CallInfo[None], report: pytest.TestReport) -> None:
    error = call.excinfo.value if call.excinfo else None
    if report.failed and isinstance(error, RigError):
        report.longrepr = f"{type(error).__name__}: {plain(str(error))}"
    if call.when != "call" or not (use := item.stash.get(BOARD_USE, None)):
        return
    del item.stash[BOARD_USE]  # Items last as long as the session, and outcomes are large.
    results = use.results
    if isinstance(error, BenchError | ChipFaultError):
        results.append(Result.from_error(error, virtual=use.board.virtual))
    if report.passed and not all(results):
        worst = Verdict.worst(result.verdict for result in results)
        use.notices.append(f"{item.nodeid} passed, though a check in it gave '{worst}'; is an assert missing?")
    _describe(item, report, use, results)
    if item.config.getoption("htmlpath", None):
        pages = (check_page(use, outcome, use.folder) for outcome in use.outcomes)
        vars(report)["extras"] = [*getattr(report, "extras", []), *map(embedded_page, pages)]
    if isinstance(error, RigError):
        count_as_error(report, Verdict.FAIL if isinstance(error, ChipFaultError) else Verdict.ERROR)
    elif report.failed and error and (asserted := use.asserted_result(error)) is not None:
        _show_result(report, asserted, error)


def _describe(item: pytest.Item, report: pytest.TestReport, use: BoardUse, results: list[Result]) -> None:
    board = use.board
    lines = [f"{board.name}: {board.chip}" + ", virtual" * board.virtual + ", replayed" * board.replayed]
    for result in results:
        item.user_properties += [("verdict", result.verdict.value), ("reason", plain(result.reason))]
        lines += [f"{result.verdict.upper()}  {result.reason}", *(f"Note: {note}" for note in result.notes)]
    lines += [f"Capture: {path}" for path in board.captures if path.exists()]
    report.user_properties[:] = item.user_properties
    report.sections.append(("mlc-rig", "\n".join(map(plain, lines))))
    vars(report)["rig_notices"] = use.notices


def _show_result(report: pytest.TestReport, result: Result, error: BaseException) -> None:
    """Show the result's reason in the report, in place of the objects that `assert` prints."""
    verdict, reason = result.verdict, plain(result.reason)
    own_message = f"\n{error}".partition("\nassert ")[0].rstrip()  # pytest appends the values from there on.
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{frame.filename}:{frame.lineno}: {frame.line}"
    report.longrepr = f"{verdict}: {reason}{own_message}\n{place}"
    count_as_error(report, verdict)


def check_page(use: BoardUse, outcome: Outcome, folder: Path) -> str:
    """Writes the report of one of the test's checks into `folder`, and returns its text."""
    folder.mkdir(parents=True, exist_ok=True)
    number = use.outcomes.index(outcome) + 1
    path = folder / f"report-{number}.html"
    with known_facts(Board=use.board.name, Bus=use.board.spec.bus.description):
        kind_of(outcome).write_page(outcome, f"{type(outcome).__name__} {number} on {use.board.name}", path)
    return path.read_text(encoding="utf-8")
