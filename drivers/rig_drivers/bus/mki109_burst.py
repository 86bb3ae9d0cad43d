"""Finds the longest read that an MKI109's firmware does correctly. Its `*rm` command is not documented."""

from collections.abc import Callable
from dataclasses import dataclass

from rig_drivers.bus.mki109_port import NoReplyError
from rig_drivers.chips import common
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.fifo.words import SENSOR_TAGS, WORD_SIZE

_WORDS = 3
PROBED_BYTES = _WORDS * WORD_SIZE

_STILL_REGISTERS = range(0x05, 0x05 + PROBED_BYTES)
"""Control registers and WHO_AM_I."""
_STOP_WHEN_FULL = 1
_FILL_SECONDS = 0.2


@dataclass(frozen=True)
class BurstProbe:
    """The test of burst reads, in terms of one transfer at a time."""

    read: Callable[[int, int], bytes]
    write: Callable[[int, int], None]
    sleep: Callable[[float], None]

    def longest_read(self, chip: Chip | None) -> int:
        """The longest read that works, in bytes: several FIFO words, one word, or one byte."""
        singly = self._singly(_STILL_REGISTERS)
        # Equal bytes could not show that the address moves on.
        if len(set(singly)) < 2 or self._burst(_STILL_REGISTERS.start) != singly:
            return 1
        is_that_chip = chip and self.read(common.WHO_AM_I, 1)[0] == chip.who_am_i
        return PROBED_BYTES if chip and is_that_chip and self._fifo_wraps(chip) else WORD_SIZE

    def _fifo_wraps(self, chip: Chip) -> bool:
        """Whether a burst read wraps at the end of the FIFO's output registers.

        Firmware that increments the address itself reads past them, so it can take only one word.
        """
        sensor = chip.sensors[Sensor.ACCELEROMETER]
        changed = (common.FIFO_RATES, sensor.rate.address, common.FIFO_OPTIONS, common.FIFO_CONTROL)
        before = dict(zip(changed, self._singly(changed), strict=True))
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
        status = self._singly((chip.fifo.status, chip.fifo.status + 1))
        return int.from_bytes(status, "little") % (1 << chip.fifo.level_bits)

    def _singly(self, addresses: range | tuple[int, ...]) -> bytes:
        return b"".join(self.read(address, 1) for address in addresses)

    def _burst(self, address: int) -> bytes:
        try:
            return self.read(address, PROBED_BYTES)
        except NoReplyError:
            self.read(common.FUNC_CFG_ACCESS, 1)  # Raises if the firmware has stopped altogether.
            return b""
