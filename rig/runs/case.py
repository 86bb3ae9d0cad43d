"""Runs one case on one board and leaves its files. `rig validate`, `rig timing` and `rig run` all come here."""

from dataclasses import replace
from pathlib import Path

from rig.bench.cases import AnyCase, Case
from rig.bench.file import Bench
from rig.board.board import open_board
from rig.cases.kinds import kind_of
from rig.checks.preamble import REPLAY_NOTE
from rig.checks.result import Outcome, Result, Verdict
from rig.recording.capture.reader import Capture, read_capture
from rig.report.facts import config_fact, known_facts
from rig.results.folder import make_folder
from rig.results.names import CAPTURE_NAME, REPORT_NAME
from rig_drivers.errors import BenchError, ChipFaultError, RigError


def run_case(bench: Bench, board_name: str, case: Case, folder: Path, *, trace: Path | None = None) -> Outcome:
    """Run a case.

    Leaves the capture and the report in `folder`. A failing bench or chip is an outcome, not an exception.
    """
    make_folder(folder)
    try:
        if case.uses_board:
            capture = capture_case(bench, board_name, case, folder / CAPTURE_NAME, trace)
            outcome = case.spec.judge(case.config, capture)
        else:
            outcome = case.spec.judge_without_board(case.config)
    except (BenchError, ChipFaultError) as error:
        outcome = Outcome(error_result(bench, board_name, error))
    with known_facts(Config=config_fact(case.config)):
        return with_report(outcome, bench, board_name, case, folder)


def with_report(outcome: Outcome, bench: Bench, board_name: str, case: AnyCase, folder: Path) -> Outcome:
    """Writes the report into `folder`. The outcome changes only if that fails."""
    facts = {"Board": board_name, "Bus": bench.board(board_name).bus.description}
    try:
        with known_facts(**facts if case.uses_board else {}):
            kind_of(outcome).write_page(outcome, f"{case.name} on {board_name}", folder / REPORT_NAME)
    except RigError as error:
        return _without_report(outcome, error)
    return outcome


def capture_case(bench: Bench, board_name: str, case: Case, path: Path, trace: Path | None = None) -> Capture:
    with open_board(bench, board_name, trace=trace) as board:
        case.spec.record(board, case.config, path, bench.command_folder)
    return read_capture(path)


def error_result(bench: Bench, board_name: str, error: BenchError | ChipFaultError) -> Result:
    spec = bench.board(board_name)
    return replace(Result.from_error(error, virtual=spec.is_virtual), notes=(REPLAY_NOTE,) * spec.is_replay)


def _without_report(outcome: Outcome, error: RigError) -> Outcome:
    """The outcome when its report cannot be written. That is a bench error, but must not hide an earlier failure."""
    result, lost = outcome.result, f"There is no report: {error}."
    if result.verdict in (Verdict.FAIL, Verdict.ERROR):
        return replace(outcome, result=replace(result, notes=(*result.notes, lost)))
    return Outcome(Result(Verdict.ERROR, lost, result.virtual))
