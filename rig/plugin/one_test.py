"""Runs one of the user's tests on one board for `rig run`, and turns what happened into a verdict."""

from collections.abc import Callable, Generator
from dataclasses import replace
from pathlib import Path

import pytest

from rig.bench.file import Bench
from rig.cases.own_test import PytestCase
from rig.checks.preamble import REPLAY_NOTE
from rig.checks.result import Result, Verdict
from rig.plugin.boards import BoardChoice
from rig.plugin.reporting import BOARD_USE, BoardUse, check_page
from rig.plugin.session import SessionPlugin, describe, name_in_file, place_of
from rig.report.own_test import CheckReport, PytestOutcome
from rig.text import counted
from rig_drivers.errors import BenchError, ChipFaultError, InputError

_MAX_PAGES = 5
_MAX_OUTPUT = 50_000


def run_test(
    bench: Bench, board: str, case: PytestCase, folder: Path, scratch: Path, *, began: Callable[[], None]
) -> PytestOutcome:
    """Run one test.

    Captures go in `folder`, and `tmp_path` under `scratch`. `began` is called once the test's file is imported.
    """
    plugin = OneTestPlugin(BoardChoice(bench, board, folder=folder), case, bench.board(board).is_virtual, began)
    status = plugin.run([case.file], f"--basetemp={scratch / 'tmp'}")
    result = plugin.result(status)
    if bench.board(board).is_replay and REPLAY_NOTE not in result.notes:
        result = replace(result, notes=(REPLAY_NOTE, *result.notes))
    checks = _check_reports(plugin.use, scratch) if plugin.use else ()
    details = {"test": case.test, "checks": [check.result.to_json() for check in checks]}
    output = "\n\n".join(filter(None, [*plugin.tracebacks, plugin.printed]))
    return PytestOutcome(replace(result, details=details), checks, output, plugin.bench_failed)


class OneTestPlugin(SessionPlugin):
    """The pytest plugin that runs one test and keeps the results of its set-up, call and teardown."""

    def __init__(self, choice: BoardChoice, case: PytestCase, virtual: bool, began: Callable[[], None]) -> None:
        super().__init__(choice)
        self._case, self._virtual, self._began = case, virtual, began
        self._problems: list[Result] = []
        self._passed: set[str | None] = set()
        self.use: BoardUse | None = None
        self.tracebacks: list[str] = []
        self.printed = ""
        self.bench_failed = False

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [item for item in items if name_in_file(item) == self._case.test][:1]

    def pytest_collection_finish(self) -> None:
        self._began()

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        self.use = item.stash.get(BOARD_USE, self.use)
        report = yield
        if report.passed:
            self._passed.add(call.when)
        else:
            self._problems.append(self._problem(report, call.excinfo.value if call.excinfo else None))
            self.tracebacks.append(report.longreprtext[-_MAX_OUTPUT:])
        self.printed = (report.capstdout + report.capstderr)[-_MAX_OUTPUT:]
        return report

    def result(self, status: int) -> Result:
        if self._problems:
            return min(self._problems, key=lambda each: list(Verdict).index(each.verdict))
        for error in self.import_errors.values():
            return self._result(Verdict.ERROR, f"The test cannot be imported: {self._located(error)}")
        if status == pytest.ExitCode.NO_TESTS_COLLECTED:
            return self._result(Verdict.ERROR, f"pytest no longer finds {self._case.test} in {self._case.file.name}.")
        if status != pytest.ExitCode.OK or self._passed != {"setup", "call", "teardown"}:
            return self._result(Verdict.ERROR, f"pytest ended with status {status} before the test had passed.")
        checks = self.use.results if self.use else []
        if not all(checks):
            worst = Verdict.worst(check.verdict for check in checks)
            reason = f"The test passed, though a check in it gave '{worst}'; is an assert missing?"
            return self._result(Verdict.PASS, reason)
        if not checks:
            return self._result(Verdict.PASS, "The test passed.")
        return replace(checks[-1], reason=f"The test passed, with {counted(len(checks), 'check')}. {checks[-1].reason}")

    def _problem(self, report: pytest.TestReport, error: BaseException | None) -> Result:
        """The result of a test that did not pass.

        Only a failed assertion or a chip's fault is `fail`. Any other exception says nothing about the chip.
        """
        if hasattr(report, "wasxfail"):
            return self._result(
                Verdict.INCONCLUSIVE, "The test is marked as an expected failure, so it proves nothing."
            )
        if error is None:
            return self._result(Verdict.FAIL, report.longreprtext.strip().partition("\n")[0])
        if report.skipped:
            advice = "A skipped test does not pass; choose a test's boards with @pytest.mark.rig."
            return self._result(Verdict.INCONCLUSIVE, f"The test was skipped ({describe(error)}). {advice}")
        if isinstance(error, BenchError | ChipFaultError):
            self.bench_failed |= isinstance(error, BenchError)
            return Result.from_error(error, virtual=self._virtual)
        if self.use is not None and (asserted := self.use.asserted_result(error)) is not None:
            self.bench_failed |= asserted.verdict is Verdict.ERROR
            return asserted
        if isinstance(error, AssertionError | pytest.fail.Exception):
            return self._result(Verdict.FAIL, self._located(error))
        return self._result(Verdict.ERROR, self._located(error))

    def _located(self, error: BaseException) -> str:
        what = str(error) if isinstance(error, InputError) else describe(error)
        place = place_of(error, [self._case.file])
        return f"{Path(place[0]).name}, line {place[1]}: {what}" if place else what

    def _result(self, verdict: Verdict, reason: str) -> Result:
        return Result(verdict, reason, self._virtual)


def _check_reports(use: BoardUse, scratch: Path) -> tuple[CheckReport, ...]:
    """The checks that the test made. The worst few include their report."""
    worst_first = sorted(use.outcomes, key=lambda outcome: list(Verdict).index(outcome.result.verdict))
    return tuple(
        CheckReport(outcome.result, check_page(use, outcome, scratch) if outcome in worst_first[:_MAX_PAGES] else None)
        for outcome in use.outcomes
    )
