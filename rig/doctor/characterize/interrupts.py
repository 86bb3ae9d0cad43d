"""Measures how long a pulse lasts, and what clears a latch."""

from dataclasses import replace

from rig.acquisition.interrupts.lines import open_lines
from rig.acquisition.interrupts.meter import InterruptMeter
from rig.acquisition.interrupts.spec import TimingSpec
from rig.acquisition.loading import load
from rig.checks.timing.data import TimingData
from rig.checks.timing.width import most_pulses_fit
from rig.doctor.characterize.experiment import Experiments, toggling
from rig.doctor.characterize.programs import build, slow_rate
from rig.doctor.characterize.survey import Levels
from rig.mlc.assumptions import ASSUMPTIONS
from rig.mlc.config import Config
from rig_drivers.chips import common
from rig_drivers.chips.model import Bank, Sensor
from rig_drivers.cleanup import afterwards
from rig_drivers.imu.device import Imu
from rig_drivers.imu.routing import read_status, set_latched

_PULSE_WINDOWS = 16
_LATCH_TRIALS = 3
_WINDOWS_TO_FOLLOW = 3


def measure_pulse_width(run: Experiments, accelerometer: Levels) -> None:
    """Measure `pulse_width`. With the sensor at twice the MLC's rate, the two widths differ by half."""
    board, chip = run.board, run.board.imu.chip
    config = build("pulses", chip, slow_rate(chip), [accelerometer.counting_ladder()], rows_per_sample=2)
    with open_lines(board.pins, board.connection) as lines:
        meter = InterruptMeter(TimingSpec(mode="pulsed"), board.pins, lines)
        capture = run.record(config, toggling(config, _PULSE_WINDOWS), [meter])
    fitting = []
    for value in ASSUMPTIONS["pulse_width"].values:
        data = TimingData(replace(capture, recording=capture.recording.assuming({"pulse_width": value})))
        if most_pulses_fit(data):
            fitting.append(value)
    if board.pins:
        run.settle_if_one("pulse_width", fitting, f"the pulses on {data.name}")
    else:
        reason = (
            "The status bit fits this value, but only a pin can settle it" if len(fitting) == 1 else "No pin is wired"
        )
        likely = fitting[0] if len(fitting) == 1 else None
        run.leave_open("pulse_width", f"{reason}: give the board `int1` or `int2`.", possible=False, value=likely)


def measure_latch_clear(run: Experiments, accelerometer: Levels) -> None:
    """Latch a change, and see whether it is still there after a read of the outputs."""
    imu = run.board.imu
    config = build("latch", imu.chip, slow_rate(imu.chip), [accelerometer.counting_ladder()])
    load(imu, config.file.operations, run.settled)
    with afterwards(imu.quiet):
        set_latched(imu, True)
        _is_latched_after(imu, config, 0, read_outputs=False)  # The first result is a change too.
        trials = [
            (
                _is_latched_after(imu, config, 1, read_outputs=False),
                _is_latched_after(imu, config, 0, read_outputs=True),
            )
            for _ in range(_LATCH_TRIALS)
        ]
        clears = not read_status(imu)
    survived = {after_outputs for _, after_outputs in trials}
    if not clears or not all(untouched for untouched, _ in trials) or len(survived) > 1:
        run.leave_open("latch_clear", "The status bit did not latch and clear reliably. `rig timing` shows more.")
    elif survived.pop():
        run.settle(
            "latch_clear", "status", f"The latch stayed set after a read of the outputs in {_LATCH_TRIALS} trials."
        )
    else:
        run.settle("latch_clear", "outputs", f"A read of the outputs cleared the latch in {_LATCH_TRIALS} trials.")


def _is_latched_after(imu: Imu, config: Config, self_test: int, *, read_outputs: bool) -> bool:
    imu.set_self_test(Sensor.ACCELEROMETER, self_test)
    imu.settle(config.row_rate)
    imu.clock.sleep(_WINDOWS_TO_FOLLOW * config.window_seconds)
    if read_outputs:
        imu.registers.read(common.MLC_SRC, 1, Bank.EMBEDDED)
    return bool(read_status(imu) & 1)
