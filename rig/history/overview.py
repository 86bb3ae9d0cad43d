"""The state of a whole bench: what fails, since when, and the likely cause."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from rig.bench.cases import AnyCase, Case
from rig.bench.file import Bench
from rig.bench.selection import Selection
from rig.cases.own_test import PytestCase
from rig.checks.result import Verdict
from rig.history import trends
from rig.history.cells import Cell, read_cell
from rig.history.config_changes import changes_since_pass
from rig.history.culprit import Culprit, FailureStreak, find_culprit, find_test_culprit
from rig.history.intake import add_missing_runs
from rig.history.past import Entry, PastRun, Series
from rig.history.store import History, open_history
from rig.report.run.text import idle_notes
from rig_drivers.errors import BenchError, InputError

RECENT_RUNS = 10


@dataclass(frozen=True)
class Diagnosis:
    """A case that does not pass, with its likely cause."""

    series: Series
    streak: FailureStreak
    culprit: Culprit
    grounds: str
    """The reason for choosing this cause."""
    changes: tuple[str, ...] = ()
    """What changed in the config since the last pass."""


@dataclass(frozen=True)
class Overview:
    """The present state of a whole bench."""

    cells: list[Cell]
    diagnoses: list[Diagnosis]
    """Worst first, and the newest of those first."""
    runs: list[PastRun]
    problems: list[str]
    """What stops the bench from passing, whatever its cells show."""
    notes: list[str]

    @property
    def verdict(self) -> Verdict:
        return Verdict.worst([cell.verdict for cell in self.cells] + [Verdict.ERROR for _ in self.problems])

    @cached_property
    def stale(self) -> dict[str, list[Series]]:
        grouped = defaultdict(list)
        for cell in self.cells:
            if cell.stale_reason:
                grouped[cell.stale_reason].append(cell.series)
        return dict(grouped)

    @cached_property
    def fixed(self) -> list[tuple[Series, Entry]]:
        return [(cell.series, before) for cell in self.cells if (before := trends.fixed_from(cell.judged))]

    @cached_property
    def flaky(self) -> list[tuple[Series, str]]:
        return [(cell.series, why) for cell in self.cells if (why := trends.flakiness(cell.judged))]

    @cached_property
    def drifts(self) -> list[tuple[Series, trends.Drift]]:
        return [(cell.series, drift) for cell in self.cells for drift in trends.drifts(cell.judged)]


def read_overview(
    bench: Bench, reports: Path, now: datetime, *, board: str | None = None, case: str | None = None
) -> Overview:
    """Read the overview. `board` and `case` narrow what is shown, but not the evidence for a likely cause."""
    Selection(boards=() if board is None else [board], cases=() if case is None else [case]).check_names(bench)
    try:
        notes, problems = add_missing_runs(reports), []
    except BenchError as error:  # On a full disk, what is known already is still worth showing.
        notes, problems = [], [f"The newest runs are missing: {error}"]
    with open_history(reports) as history:
        expected, bench_problems = _expected(bench, history)
        cells = [read_cell(history, series, each, bench.spec.schedule, now) for series, each in expected.items()]
        runs, whole = history.runs(RECENT_RUNS), history.last_whole_run()
        changes = {cell.series: changes_since_pass(history, reports, cell) for cell in cells}
    shown = [cell for cell in cells if board in (None, cell.series.board) and case in (None, cell.series.case)]
    if not bench_problems:
        notes += idle_notes(
            bench.boards if board is None else [board], {cell.series.board for cell in cells if cell.uses_board}
        )
        notes += bench.notes_on_tests()
    problems += bench_problems
    latest = dict.fromkeys(filter(None, [*runs[:1], whole]))  # A partial run does not clear a whole run's problem.
    problems += [f"Run {run.id}: {problem}" for run in latest for problem in run.problems if problem not in problems]
    return Overview(shown, _diagnoses(shown, cells, changes), runs, problems, notes)


def _expected(bench: Bench, history: History) -> tuple[dict[Series, AnyCase | None], list[str]]:
    """The cells with their cases, and the problems of the bench.

    While a config or a replay's trace cannot be read, the history tells which cells there are.
    """
    virtual, problems = {}, []
    for name, spec in bench.boards.items():
        try:
            virtual[name] = spec.is_virtual
        except InputError as error:
            virtual[name] = any(each.virtual for each in history.series() if each.board == name)
            problems.append(f"Board '{name}' cannot run: {error}")

    def series(board: str, case: str) -> Series:
        return Series(board, case, bench.board(board).chip, virtual[board])

    try:
        cases = bench.load_all()
    except InputError as error:
        names = {case.name for case in bench.spec.cases}
        known = [each for each in history.series() if each.board in bench.boards and each.case in names]
        current = [each for each in known if each == series(each.board, each.case)]
        return dict.fromkeys(current), [*problems, f"The bench cannot run: {error}"]
    expected: dict[Series, AnyCase | None] = {
        series(board, case.name): case for board in bench.boards for case in cases if board in case.boards
    }
    return expected, [*problems, *bench.load_tests().problems]


def _diagnoses(shown: list[Cell], cells: list[Cell], changes: Mapping[Series, tuple[str, ...]]) -> list[Diagnosis]:
    by_board, by_test = defaultdict(list), defaultdict(list)
    for cell in cells:
        if cell.judged and cell.uses_board:
            by_board[cell.series.board].append(cell)
            by_test[_test(cell)].append(cell)
    diagnoses = []
    for cell in shown:
        if streak := cell.streak:
            other_boards = _verdicts_since(cell, streak, by_test[_test(cell)])
            other_cases = _verdicts_since(cell, streak, by_board[cell.series.board])
            if not cell.uses_board:
                found = Culprit.CONFIG, "This case uses no board; check the config, the logs and the limits."
            elif isinstance(cell.case, PytestCase):
                with_config = [each for each in by_board[cell.series.board] if isinstance(each.case, Case)]
                found = find_test_culprit(streak, other_boards, _verdicts_since(cell, streak, with_config))
            else:
                found = find_culprit(streak, other_boards, other_cases)
            diagnoses.append(Diagnosis(cell.series, streak, *found, changes[cell.series]))
    order = list(Verdict)
    return sorted(diagnoses, key=lambda each: (order.index(each.streak.latest.verdict), -each.streak.since.run.number))


def _test(cell: Cell) -> tuple[str, str, bool]:
    """A key that is equal for comparable results. A virtual board is no evidence about a real one."""
    return cell.series.case, cell.judged[0].config_digest, cell.series.virtual


def _verdicts_since(cell: Cell, streak: FailureStreak, others: list[Cell]) -> set[Verdict]:
    """The other cells' verdicts since the failures began. Earlier ones are no evidence about them."""
    after = streak.last_pass.run.number if streak.last_pass else 0
    return {each.judged[0].verdict for each in others if each is not cell and each.judged[0].run.number > after}
