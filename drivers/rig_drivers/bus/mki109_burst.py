"""Finds the longest read that an MKI109's firmware does correctly. Its `*rm` command is not documented."""

from collections.abc import Callable
from dataclasses import dataclass

from rig_drivers.bus.mki109_port import NoReplyError
from rig_drivers.chips import common
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.fifo.words import SENSOR_TAGS, WORD_SIZE, FifoStatus

_WORDS = 3
PROBED_BYTES = _WORDS * WORD_SIZE

_CONSTANT_REGISTERS = range(0x05, 0x05 + PROBED_BYTES)
"""Control registers and WHO_AM_I."""
_STOP_WHEN_FULL = 1
_FILL_SECONDS = 0.2


@dataclass(frozen=True)
class BurstProbe:
    """The test of burst reads. `read` and `write` each do one transfer."""

    read: Callable[[int, int], bytes]
    write: Callable[[int, int], None]
    sleep: Callable[[float], None]

    def longest_read(self, chip: Chip | None) -> int:
        """The longest read that works, in bytes: several FIFO words, one word, or one byte."""
        one_by_one = self._read_each(_CONSTANT_REGISTERS)
        # Equal bytes could not show that the address increments.
        if len(set(one_by_one)) < 2 or self._burst(_CONSTANT_REGISTERS.start) != one_by_one:
            return 1
        if chip is None or self.read(common.WHO_AM_I, 1)[0] != chip.who_am_i:  # An unknown chip is not written to.
            return WORD_SIZE
        return PROBED_BYTES if self._fifo_wraps(chip) else WORD_SIZE

    def _fifo_wraps(self, chip: Chip) -> bool:
        """Whether a burst read wraps at the end of the FIFO's output registers.

        Firmware that increments the address itself reads past them, so it can take only one word.
        """
        sensor = chip.sensors[Sensor.ACCELEROMETER]
        changed = (common.FIFO_RATES, sensor.rate.address, common.FIFO_OPTIONS, common.FIFO_CONTROL)
        before = dict(zip(changed, self._read_each(changed), strict=True))
        code = sensor.self_test.rate_code
        self.write(common.FIFO_CONTROL, 0)
        self.write(common.FIFO_OPTIONS, 0)
        self.write(sensor.rate.address, sensor.rate.insert(0, code))
        self.write(common.FIFO_RATES, sensor.batch.insert(0, code))
        self.write(common.FIFO_CONTROL, _STOP_WHEN_FULL)
        self.sleep(_FILL_SECONDS)
        self.write(common.FIFO_RATES, 0)
        level, data = self._level(chip), self._burst(common.FIFO_DATA)
        taken = level - self._level(chip)
        for address, value in [(common.FIFO_CONTROL, 0), *before.items()]:
            self.write(address, value)
        tags = [head >> 3 for head in data[::WORD_SIZE]]
        return taken == _WORDS and tags == [SENSOR_TAGS[Sensor.ACCELEROMETER][0]] * _WORDS

    def _level(self, chip: Chip) -> int:
        status = self._read_each((chip.fifo.status, chip.fifo.status + 1))
        return FifoStatus.decode(chip, status).words

    def _read_each(self, addresses: range | tuple[int, ...]) -> bytes:
        return b"".join(self.read(address, 1) for address in addresses)

    def _burst(self, address: int) -> bytes:
        try:
            return self.read(address, PROBED_BYTES)
        except NoReplyError:
            self.read(common.FUNC_CFG_ACCESS, 1)  # Raises if the firmware has stopped altogether.
            return b""
