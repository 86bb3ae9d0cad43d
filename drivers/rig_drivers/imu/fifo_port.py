"""Starts and drains the FIFO."""

from collections.abc import Mapping

from rig_drivers.chips import common
from rig_drivers.chips.model import Field, Sensor
from rig_drivers.errors import BusError
from rig_drivers.fifo.words import WORD_SIZE, Drain
from rig_drivers.imu.device import Imu

FIFO_MODE = Field(common.FIFO_CONTROL, 0, 3)
"""0 is bypass, which empties the FIFO."""
_CONTINUOUS = 6
_TIMESTAMP_CODES = {1: 1, 8: 2, 32: 3}
_OVERRUN_FLAGS = 0x48


def prepare_fifo(imu: Imu, periods: Mapping[Sensor, int], probes: bool) -> None:
    """Empty the FIFO and choose what it will batch, whatever a config chose. `periods` are in ticks."""
    registers, fifo = imu.registers, imu.chip.fifo
    registers.write((common.FIFO_CONTROL, 0), (common.FIFO_OPTIONS, 0), (common.FIFO_RATES, 0))
    for sensor, fields in imu.chip.sensors.items():
        code = fields.rate_code(periods[sensor]) if sensor in periods else 0
        registers.set(fields.batch, code if fields.batch.width > 1 else bool(code))
    for switch, on in ((fifo.mlc_results, True), (fifo.mlc_probes, probes)):
        if switch:
            registers.write((switch.address, switch.insert(0, on)), bank=switch.bank)
    imu.start_timestamp()
    registers.read(fifo.status, 2)  # Clears an overrun latched earlier.


def start_fifo(imu: Imu, slots_per_timestamp: int) -> None:
    """Start the FIFO. Call it last: a sample batched while a setting changes looks valid but is not."""
    stamps = common.FIFO_TIMESTAMPS.insert(0, _TIMESTAMP_CODES[slots_per_timestamp])
    imu.registers.write((common.FIFO_CONTROL, stamps), (common.FIFO_CONTROL, stamps | _CONTINUOUS))


def drain_fifo(imu: Imu) -> Drain:
    """Read the words that are in the FIFO now."""
    fifo = imu.chip.fifo
    with imu.registers.bank() as bus:
        status = bus.read(fifo.status, 2)
        if status == b"\xff\xff":
            raise BusError("the chip stopped driving the data line; check its power and wiring")
        level = int.from_bytes(status, "little") % (1 << fifo.level_bits)
        data = bus.read_words(common.FIFO_DATA, WORD_SIZE, level) if level else b""
    return Drain(has_overrun(status), data)


def has_overrun(status: bytes) -> bool:
    """Whether the FIFO has overrun, from the FIFO's two status bytes."""
    return bool(status[1] & _OVERRUN_FLAGS)
