"""Measures what needs no running program: the FIFO's depth, the 256 g scale and injection."""

import numpy as np

from rig.acquisition.injection.proof import prove_injection
from rig.doctor.characterize.experiment import Experiments
from rig.mlc.assumptions import ASSUMPTIONS, DEFAULTS, HIGH_G_256_CODE
from rig_drivers.chips.model import Sensor
from rig_drivers.cleanup import afterwards
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.fifo_port import drain_fifo, prepare_fifo, start_fifo
from rig_drivers.imu.selftest import measure_self_test

_FILLING_HZ, _FILLING_SECONDS = 480, 1.5
_NEARLY_FULL = 0.95
_SCALE_TOLERANCE = 0.1


def measure_fifo_depth(run: Experiments) -> None:
    imu = run.board.imu
    fields = imu.chip.sensors[Sensor.ACCELEROMETER]
    ticks = max(rate.ticks for rate in fields.rates.values() if rate.hz >= _FILLING_HZ)
    imu.reset()
    with afterwards(imu.quiet):
        imu.registers.set(fields.rate, fields.rate_code(ticks))
        prepare_fifo(imu, {Sensor.ACCELEROMETER: ticks}, probes=False)
        start_fifo(imu, 32)
        imu.clock.sleep(_FILLING_SECONDS)
        words = len(drain_fifo(imu).data) // WORD_SIZE
    reason = f"The full FIFO held {words} words."
    if fitting := [int(depth) for depth in ASSUMPTIONS["fifo_depth"].values if words >= _NEARLY_FULL * int(depth)]:
        run.settle("fifo_depth", max(fitting), reason)
    else:
        run.leave_open("fifo_depth", reason)


def measure_high_g_scale(run: Experiments) -> None:
    """Measure `high_g_scale` by the self-test at two scales. Gravity is no larger than the sensor's offset can be."""
    imu = run.board.imu
    known, assumed = (
        float(np.linalg.norm(measure_self_test(imu, Sensor.HIGH_G, code).deflection))
        for code in (None, HIGH_G_256_CODE)
    )
    measured = DEFAULTS.high_g_scale * known / assumed if assumed else 0.0
    values = ASSUMPTIONS["high_g_scale"].values
    fitting = [value for value in values if abs(measured / float(value) - 1) < _SCALE_TOLERANCE]
    run.settle_if_one("high_g_scale", fitting, f"the self-test, which gives {measured:.1f} mg per LSB")


def measure_injection(run: Experiments) -> None:
    if problem := prove_injection(run.board.imu):
        run.settle("injection", "no", f"{problem[0].upper()}{problem[1:].removesuffix('.')}.")
    else:
        run.settle("injection", "yes", "The MLC gave the expected classes for samples that were written to it.")
