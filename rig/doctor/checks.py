"""The doctor's checks. To add one, write a function and list it in `CHECKS`."""

from collections.abc import Callable, Iterator

from rig.acquisition.budget import bus_capacity
from rig.board.board import Board
from rig.checks.result import Verdict
from rig.doctor.fifo import fifo_data
from rig.doctor.finding import DoctorFinding
from rig.doctor.pins import pin_wiring
from rig_drivers.chips import common
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import BusError
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.device import Imu
from rig_drivers.imu.pages import check_memory, read_memory
from rig_drivers.imu.selftest import measure_self_test
from rig_drivers.timestamp import CLOCK_TOLERANCE, tick_rate

_IDENTITY_READS = 50
_CLOCK_SECONDS = 2.0
_TIMED_READS, _TIMED_WORDS = 4, 64


def identity(board: Board) -> Iterator[DoctorFinding]:
    imu = board.imu
    imu.check_identity()
    wrong = sum(imu.registers.read(common.WHO_AM_I)[0] != imu.chip.who_am_i for _ in range(_IDENTITY_READS))
    if wrong:
        raise BusError(f"{wrong} of {_IDENTITY_READS} reads of WHO_AM_I were wrong; shorten the wires or slow the bus")
    yield DoctorFinding(
        Verdict.PASS, f"WHO_AM_I is {imu.chip.who_am_i:02X}h, as on {board.chip.upper()} and its siblings"
    )


def page_memory(board: Board) -> Iterator[DoctorFinding]:
    failed = check_memory(board.imu)
    if len(failed) > 1 and not any(read_memory(board.imu, failed).values()):
        remedy = "either the part has no MLC or its program cannot be read back, and `rig characterize` shows which"
        yield DoctorFinding(Verdict.INCONCLUSIVE, f"page memory reads as zeros; {remedy}")
    elif failed:
        addresses = ", ".join(f"{address:03X}h" for address in failed[:8]) + (", ..." if failed[8:] else "")
        remedy = "cycle the power, and check that the part has an MLC, which some with the same WHO_AM_I lack"
        yield DoctorFinding(Verdict.FAIL, f"page memory does not keep what is written at {addresses}; {remedy}")
    else:
        yield DoctorFinding(Verdict.PASS, "test patterns read back across a page boundary")


def self_test(board: Board) -> Iterator[DoctorFinding]:
    for sensor in board.imu.chip.sensors:
        yield _self_test(board.imu, sensor)


def _self_test(imu: Imu, sensor: Sensor) -> DoctorFinding:
    """Check a sensor's self-test. It is measured twice, since a movement could imitate or cancel a deflection."""
    result, again = measure_self_test(imu, sensor), measure_self_test(imu, sensor)
    unit = sensor.unit
    measured = {f"{sensor}_{axis}_{unit}": value for axis, value in zip("xyz", result.deflection, strict=True)}
    text = f"{sensor} deflects {', '.join(f'{value:.0f}' for value in result.deflection)} {unit}"
    if result.limits is None:
        return DoctorFinding(None, f"{text}; no limits are known", measured)
    low, high = result.limits
    spread = max(abs(one - other) for one, other in zip(result.deflection, again.deflection, strict=True))
    if spread > low / 2 or result.passed != again.passed:
        reason = f"{text}, but a second try differs by {spread:.0f}; keep the board still and try again"
        return DoctorFinding(Verdict.INCONCLUSIVE, reason, measured)
    if result.passed:
        return DoctorFinding(Verdict.PASS, f"{text}, within {low:g} to {high:g}", measured)
    return DoctorFinding(
        Verdict.FAIL, f"{text}, outside {low:g} to {high:g}; check the supply, or replace it", measured
    )


def clock_error(board: Board) -> Iterator[DoctorFinding]:
    imu = board.imu
    accelerometer = imu.chip.sensors[Sensor.ACCELEROMETER]
    imu.reset()
    imu.registers.set(accelerometer.rate, accelerometer.self_test.rate_code)  # keeps the oscillator running
    imu.start_timestamp()
    imu.settle(accelerometer.rates[accelerometer.self_test.rate_code])
    first = imu.read_time()
    imu.clock.sleep(_CLOCK_SECONDS)
    last = imu.read_time()
    trimmed = imu.trimmed_tick_hz() / imu.chip.tick_hz - 1
    imu.quiet()
    if last.high == first.high:
        yield DoctorFinding(Verdict.FAIL, "the timestamp does not count; cycle the board's power")
        return
    hz, uncertainty = tick_rate(first, last)
    error, uncertainty = hz / imu.chip.tick_hz - 1, uncertainty / imu.chip.tick_hz
    measured = {"clock_error_percent": 100 * error, "clock_uncertainty_percent": 100 * uncertainty}
    text = f"{100 * error:+.2f} % from nominal, ±{100 * uncertainty:.2f} %; its trim value gives {100 * trimmed:+.2f} %"
    if abs(error) - uncertainty > CLOCK_TOLERANCE:  # the rig's own assumption, so no reason to fail a chip
        limit = f"the rig can only time a chip within {100 * CLOCK_TOLERANCE:g} %, so check the part and its supply"
        yield DoctorFinding(Verdict.INCONCLUSIVE, f"{text}; {limit}", measured)
    else:
        yield DoctorFinding(None, text, measured)


def throughput(board: Board) -> Iterator[DoctorFinding]:
    imu = board.imu
    start = imu.clock.now()
    for _ in range(_TIMED_READS):
        imu.bus.read_words(common.FIFO_DATA, WORD_SIZE, _TIMED_WORDS)
    measured = _TIMED_READS * _TIMED_WORDS / (imu.clock.now() - start)
    planned = _TIMED_WORDS / imu.bus.speed.seconds_to_read(_TIMED_WORDS * WORD_SIZE)
    text = f"{measured:,.0f} FIFO words a second; a config may use {bus_capacity(imu.chip, imu.bus.speed):,.0f}"
    if measured < 0.95 * planned:
        text += f". The rig expects {planned:,.0f}, so samples may be lost: check `frequency`, and avoid USB hubs"
    yield DoctorFinding(None, text, {"words_per_second": measured, "planned_words_per_second": planned})


CHECKS: dict[str, Callable[[Board], Iterator[DoctorFinding]]] = {
    "identity": identity,
    "page memory": page_memory,
    "self-test": self_test,
    "clock": clock_error,
    "fifo": fifo_data,
    "throughput": throughput,
    "pins": pin_wiring,
}
