"""Whether real FIFO data arrive whole over this bus."""

from collections.abc import Iterator

import numpy as np

from rig.board.board import Board
from rig.buses.mki109 import Mki109Spec
from rig.checks.result import Verdict
from rig.doctor.finding import DoctorFinding
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.decode import FifoDecoder
from rig_drivers.imu.fifo_port import drain_fifo, prepare_fifo, start_fifo

_SECONDS = 1.0
_SLOTS_PER_TIMESTAMP = 8
_LEAST_SHARE = 0.7
"""Of the samples that are due. The first and last few have no timestamp on one side."""


def fifo_data(board: Board) -> Iterator[DoctorFinding]:
    """Check FIFO reads. One second of samples is read at once, so the read address wraps many times."""
    imu, sensor = board.imu, Sensor.ACCELEROMETER
    fields = imu.chip.sensors[sensor]
    rate = fields.rates[fields.self_test.rate_code]
    imu.reset()
    imu.registers.set(fields.scale, fields.self_test.scale_code)
    imu.registers.set(fields.rate, fields.self_test.rate_code)
    prepare_fifo(imu, {sensor: rate.ticks}, probes=False)
    imu.settle(rate)
    decoder = FifoDecoder(imu.chip, {sensor: rate.ticks}, imu.read_time().high)
    start_fifo(imu, _SLOTS_PER_TIMESTAMP)
    imu.clock.sleep(_SECONDS)
    drain = drain_fifo(imu)
    imu.quiet()
    try:
        drain.check()
        words = decoder.feed(drain.data)
        if (count := len(decoder.continuity.proven)) < _LEAST_SHARE * rate.hz * _SECONDS:
            raise SamplesLostError(f"the FIFO gave {count} samples in {_SECONDS:g} s at {rate.hz:g} Hz")
    except SamplesLostError as error:
        remedy = "; on an MKI109, try `burst: 7` or `burst: false`" if isinstance(board.spec.bus, Mki109Spec) else ""
        yield DoctorFinding(Verdict.ERROR, f"{error}{remedy}")
        return
    sensitivity = fields.scales[fields.self_test.scale_code].sensitivity
    gravity = float(np.linalg.norm(words.samples[sensor].counts.mean(axis=0))) * sensitivity
    reason = f"{count} samples decoded with no gap; they measure {gravity:.0f} mg"
    yield DoctorFinding(Verdict.PASS, reason, {"samples": count, "acceleration_mg": gravity})
