"""Runs every measurement that applies to a board, and decides the verdict."""

import logging
from pathlib import Path

from rig.board.board import Board
from rig.checks.assumed import is_verified
from rig.checks.result import Result, Verdict
from rig.doctor.characterize import arithmetic, interrupts, registers
from rig.doctor.characterize.delays import measure_delays
from rig.doctor.characterize.experiment import CannotContinueError, Experiments
from rig.doctor.characterize.survey import survey
from rig.mlc.assumptions import ASSUMPTIONS, assumptions_of
from rig.mlc.choices import spelled
from rig.recording.capture.reader import read_capture
from rig_drivers.errors import BenchError, ChipFaultError

_WITH_A_PROGRAM = {
    "rounding": arithmetic.measure_rounding,
    "absolute": arithmetic.measure_absolute,
    "recursive": arithmetic.measure_recursive,
    "clipping": arithmetic.measure_clipping,
    "pulse_width": interrupts.measure_pulse_width,
    "latch_clear": interrupts.measure_latch_clear,
}
_WITHOUT_A_PROGRAM = {
    "fifo_depth": registers.measure_fifo_depth,
    "high_g_scale": registers.measure_high_g_scale,
    "injection": registers.measure_injection,
}

_log = logging.getLogger(__name__)


def measure_assumptions(board: Board, folder: Path) -> Result:
    """Run all measurements.

    Leaves each program and its capture in `folder`. A failing bench or chip is a result, not an exception.
    """
    run, names = Experiments(board, folder), assumptions_of(board.imu.chip)
    try:
        _measure(run)
        verdict, reason = _verdict(run)
    except CannotContinueError as stop:
        verdict, reason = stop.verdict, str(stop)
    except (BenchError, ChipFaultError) as error:
        failure = Result.from_error(error, virtual=board.virtual)
        verdict, reason = failure.verdict, failure.reason
    for name in names.keys() - run.found.keys():
        run.leave_open(name, "Not measured.")
    found = {name: {key: getattr(run.found[name], key) for key in ("value", "settled", "reason")} for name in names}
    return Result(verdict, reason, board.virtual, details={"assumptions": found})


def _measure(run: Experiments) -> None:
    names = assumptions_of(run.board.imu.chip)
    _log.info("measure: the self-test, alignment and latency")
    accelerometer, gyroscope = survey(run)
    measure_delays(run, accelerometer, gyroscope)
    if not is_verified(read_capture(run.board.captures[-1]).recording):
        run.settle("page_readback", "zeros", "The program read back as zeros, but ran correctly.")
    else:
        run.settle("page_readback", "as_written", "The program read back as it was written.")
    for name, with_levels in _WITH_A_PROGRAM.items():
        if name in names:
            _log.info("measure: %s", name)
            with_levels(run, accelerometer)
    for name, measure in _WITHOUT_A_PROGRAM.items():
        if name in names:
            _log.info("measure: %s", name)
            measure(run)


def _verdict(run: Experiments) -> tuple[Verdict, str]:
    """The verdict and its reason. An assumption that cannot be measured on this board does not count."""
    differing = {name: value for name, value in run.settled.items() if value != ASSUMPTIONS[name].default}
    reason = f"Settled {len(run.settled)} of {len(run.found)} assumptions. "
    reason += (
        f"These differ from the defaults: {', '.join(spelled(differing))}."
        if differing
        else "None differs from its default."
    )
    if unsettled := [name for name, found in run.found.items() if not found.settled]:
        reason += f" Not settled: {', '.join(unsettled)}."
    undecided = any(run.found[name].possible for name in unsettled)
    return Verdict.INCONCLUSIVE if undecided else Verdict.PASS, reason
