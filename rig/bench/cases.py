"""Runs one case on one board. Commands, pytest and the service all come through here."""

from pathlib import Path

from drivers.errors import BenchError, ChipFaultError
from rig.bench.board import open_board
from rig.bench.connect import is_virtual
from rig.bench.file import Bench, Case
from rig.checks.compare import compare
from rig.checks.result import Result

CAPTURE_NAME = "capture.sqlite"
REPORT_NAME = "report.html"


def run_case(bench: Bench, board_name: str, case: Case, folder: Path, *, trace: Path | None = None) -> Result:
    """Leaves the capture and the report in `folder`. A failing bench or chip is a result, not an exception."""
    spec = bench.board(board_name)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with open_board(bench, board_name, trace=trace) as board:
            recording = board.record(case.config, case.spec.seconds, path=folder / CAPTURE_NAME, probe=case.spec.probe)
    except (BenchError, ChipFaultError) as error:
        return Result.from_error(error, virtual=is_virtual(spec.bus, spec.simulation is not None))
    return compare(case.config, recording)
