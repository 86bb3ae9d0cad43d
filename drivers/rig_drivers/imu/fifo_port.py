"""Starts and drains the FIFO."""

from collections.abc import Mapping

from rig_drivers.bus.protocol import RegisterRange, read_words_then
from rig_drivers.chips import common
from rig_drivers.chips.model import Field, Sensor
from rig_drivers.errors import BusError
from rig_drivers.fifo.words import WORD_SIZE, Drain, FifoStatus
from rig_drivers.imu.device import Imu

FIFO_MODE = Field(common.FIFO_CONTROL, 0, 3)
"""0 is bypass, which empties the FIFO."""
_CONTINUOUS = 6
_TIMESTAMP_CODES = {1: 1, 8: 2, 32: 3}


def prepare_fifo(imu: Imu, periods: Mapping[Sensor, int], probes: bool) -> None:
    """Empty the FIFO and choose what it will batch, whatever the config set. `periods` are in ticks."""
    registers, fifo = imu.registers, imu.chip.fifo
    registers.write((common.FIFO_CONTROL, 0), (common.FIFO_OPTIONS, 0), (common.FIFO_RATES, 0))
    for sensor, fields in imu.chip.sensors.items():
        code = fields.rate_code(periods[sensor]) if sensor in periods else 0
        registers.set(fields.batch, code if fields.batch.width > 1 else bool(code))
    for switch, on in ((fifo.mlc_results, True), (fifo.mlc_probes, probes)):
        if switch:
            registers.write((switch.address, switch.insert(0, on)), bank=switch.bank)
    imu.start_timestamp()
    registers.read(*_status_registers(imu))  # Clears an overrun latched earlier.


def start_fifo(imu: Imu, slots_per_timestamp: int) -> None:
    """Start the FIFO. Call it last: a sample batched while a setting changes looks valid but is not."""
    stamps = common.FIFO_TIMESTAMPS.insert(0, _TIMESTAMP_CODES[slots_per_timestamp])
    imu.registers.write((common.FIFO_CONTROL, stamps), (common.FIFO_CONTROL, stamps | _CONTINUOUS))


def drain_fifo(imu: Imu) -> Drain:
    """Read the words that are in the FIFO now."""
    return read_fifo(imu, read_fifo_status(imu))


def read_fifo_status(imu: Imu) -> FifoStatus:
    return _checked_status(imu, imu.registers.read(*_status_registers(imu)))


def read_fifo(imu: Imu, status: FifoStatus) -> Drain:
    """Read the words that `status` counted."""
    with imu.registers.bank() as bus:
        return Drain(status.overrun, bus.read_words(common.FIFO_DATA, WORD_SIZE, status.words) if status.words else b"")


def read_fifo_and_status(imu: Imu, status: FifoStatus) -> tuple[Drain, FifoStatus]:
    """Read the words that `status` counted, of which there must be some, and then the next status.

    This saves a round trip where the next drain follows at once.
    """
    with imu.registers.bank() as bus:
        data, registers = read_words_then(bus, common.FIFO_DATA, WORD_SIZE, status.words, _status_registers(imu))
    after = _checked_status(imu, registers)
    return Drain(status.overrun or after.overrun, data), after


def _status_registers(imu: Imu) -> RegisterRange:
    return RegisterRange(imu.chip.fifo.status, 2)


def _checked_status(imu: Imu, registers: bytes) -> FifoStatus:
    if registers == b"\xff\xff":
        raise BusError("the chip stopped driving the data line; check its power and wiring")
    return FifoStatus.decode(imu.chip, registers)
