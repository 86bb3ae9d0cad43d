"""Runs one case on one board. Commands, pytest and the service all come through here."""

from dataclasses import replace
from pathlib import Path

from rig.acquisition.stimulus.hooks import stimulate
from rig.bench.file import Bench, Case
from rig.board.board import open_board
from rig.board.connect import is_virtual
from rig.buses.spec import ReplaySpec
from rig.checks.compare.judge import Comparison, judge_comparison
from rig.checks.result import Result, Verdict
from rig.checks.timing.judge import Timing
from rig.recording.capture.reader import Capture, read_capture
from rig.report.pages import write_page
from rig.results.names import CAPTURE_NAME, REPORT_NAME
from rig_drivers.errors import BenchError, ChipFaultError, InputError, RigError


def run_case(bench: Bench, board_name: str, case: Case, folder: Path, *, trace: Path | None = None) -> Result:
    """Leaves the capture and the report in `folder`. A failing bench or chip is a result, not an exception."""
    make_folder(folder)
    check = _measure_timing if case.spec.kind == "timing" else _validate
    try:
        outcome = check(bench, board_name, case, folder / CAPTURE_NAME, trace)
    except (BenchError, ChipFaultError) as error:
        outcome = Comparison(error_result(bench, board_name, error))
    if isinstance(bench.board(board_name).bus, ReplaySpec):
        notes = ("The bus traffic was replayed from a trace.", *outcome.result.notes)
        outcome = replace(outcome, result=replace(outcome.result, notes=notes))
    try:
        write_page(outcome, f"{case.name} on {board_name}", folder / REPORT_NAME)
    except RigError as error:
        return _without_report(outcome.result, error)
    return outcome.result


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", folder) from error


def capture_case(bench: Bench, board_name: str, case: Case, path: Path, trace: Path | None = None) -> Capture:
    spec = case.spec
    hooks = stimulate(spec.stimulus, case.config, spec.seconds, board_name, bench.path.parent)
    with open_board(bench, board_name, trace=trace) as board:
        board.capture(case.config, spec.seconds, path, probe=spec.probe, hooks=hooks)
    return read_capture(path)


def error_result(bench: Bench, board_name: str, error: BenchError | ChipFaultError) -> Result:
    return Result.from_error(error, virtual=is_virtual(bench.board(board_name)))


def _without_report(result: Result, error: RigError) -> Result:
    """A full disk is the bench's failure, but must not hide an earlier one, or the chip's."""
    lost = f"There is no report: {error}."
    if result.verdict in (Verdict.FAIL, Verdict.ERROR):
        return replace(result, notes=(*result.notes, lost))
    return Result(Verdict.ERROR, lost, result.virtual)


def _validate(bench: Bench, board_name: str, case: Case, path: Path, trace: Path | None) -> Comparison:
    capture = capture_case(bench, board_name, case, path, trace)
    comparison = judge_comparison(case.config, capture.recording, case.spec.minimums)
    result = comparison.result
    if capture.clock.error is not None:
        result = replace(result, measurements={**result.measurements, "clock_error": capture.clock.error})
    return replace(comparison, result=result)


def _measure_timing(bench: Bench, board_name: str, case: Case, path: Path, trace: Path | None) -> Timing:
    spec = case.spec
    hooks = stimulate(spec.stimulus, case.config, spec.seconds, board_name, bench.path.parent, len(spec.modes))
    with open_board(bench, board_name, trace=trace) as board:
        return board.measure_timing(case.config, spec.seconds, path, spec, hooks)
