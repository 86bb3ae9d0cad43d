"""Whether each wired interrupt pin arrives where the bench file says."""

from collections.abc import Iterator, Mapping

from rig.acquisition.interrupts.lines import open_lines
from rig.board.board import Board
from rig.checks.result import Verdict
from rig.doctor.finding import DoctorFinding
from rig_drivers.chips.model import Sensor
from rig_drivers.imu.device import Imu
from rig_drivers.imu.routing import PINS, route_data_ready, route_trees
from rig_drivers.pins.line import Line

_SETTLE_SECONDS = 0.1


def pin_wiring(board: Board) -> Iterator[DoctorFinding]:
    """Check the interrupt wires.

    The polarity bit changes both pins, which shows that a wire is there. A data-ready signal changes one, which shows
    which pin it is.
    """
    if not board.spec.pins:
        yield DoctorFinding(None, "none is wired, so `rig timing` has only the status register")
        return
    imu = board.imu
    imu.reset()
    route_trees(imu, None, 0)
    with open_lines(board.spec.pins, board.connection) as lines:
        idle = _high_lines(imu, lines)
        imu.registers.set(imu.chip.active_low, 1)
        try:
            inverted = _high_lines(imu, lines)
        finally:
            imu.registers.set(imu.chip.active_low, 0)
        raised_by = dict(_raised_by_each_pin(imu, lines))
    for name in lines:
        yield _judge(name, name in idle, name in inverted, [pin for pin in PINS if name in raised_by[pin]])


def _raised_by_each_pin(imu: Imu, lines: Mapping[str, Line]) -> list[tuple[str, set[str]]]:
    accelerometer = imu.chip.sensors[Sensor.ACCELEROMETER]
    imu.registers.set(accelerometer.rate, accelerometer.self_test.rate_code)
    raised = []
    try:
        for pin in PINS:
            route_data_ready(imu, pin)
            raised.append((pin, _high_lines(imu, lines)))
    finally:
        route_data_ready(imu, None)
        imu.quiet()
    return raised


def _high_lines(imu: Imu, lines: Mapping[str, Line]) -> set[str]:
    imu.clock.sleep(_SETTLE_SECONDS)
    return {name for name, line in lines.items() if line.sample().high}


def _judge(name: str, idle_high: bool, inverted_high: bool, raised_by: list[str]) -> DoctorFinding:
    if idle_high and not inverted_high:
        return DoctorFinding(Verdict.ERROR, f"{name} arrives inverted; wire it without an inverting stage")
    if idle_high == inverted_high:
        level = "high" if idle_high else "low"
        return DoctorFinding(
            Verdict.ERROR, f"{name} stays {level} whatever the chip drives; check the wire and the pin number"
        )
    if raised_by == [name]:
        return DoctorFinding(Verdict.PASS, f"{name} follows the chip's {name.upper()}, high and low")
    if len(raised_by) == 1:
        return DoctorFinding(
            Verdict.ERROR, f"{name} is wired to the chip's {raised_by[0].upper()}; swap the wires or the keys"
        )
    if raised_by:
        return DoctorFinding(Verdict.ERROR, f"{name} follows both INT1 and INT2; look for a short between them")
    return DoctorFinding(Verdict.INCONCLUSIVE, f"{name} is wired to the chip, but data-ready did not show to which pin")
