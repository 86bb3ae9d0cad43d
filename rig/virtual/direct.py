"""The `direct` bus: straight to a virtual chip, with no adapter library in between."""

from collections.abc import Sequence

from rig.virtual.link import Link
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.errors import BusError

_DEADLINE_SECONDS = 1.0


class DirectBus:
    """A bus straight to a virtual chip."""

    speed = BusSpeed(seconds_per_transfer=100e-6, seconds_per_byte=1e-6)

    def __init__(self, link: Link) -> None:
        self._link = link
        self._open = True

    def read(self, address: int, count: int = 1) -> bytes:
        self._begin(address)
        data = self._link.target.read(count)
        self._link.clock.sleep(count * self.speed.seconds_per_byte)
        return data

    def read_words(self, address: int, word_size: int, count: int) -> bytes:
        return self.read(address, word_size * count)

    def write(self, writes: Sequence[tuple[int, int]]) -> None:
        for address, value in writes:
            self._begin(address)
            self._link.target.write(bytes([value]))

    def close(self) -> None:
        self._open = False

    def _begin(self, address: int) -> None:
        if not self._open:
            raise BusError("the direct bus is closed")
        if self._link.unplugged:
            raise BusError("the board was unplugged; check its cable and power")
        if self._link.hung:
            self._link.clock.sleep(_DEADLINE_SECONDS)
            raise BusError(f"the board did not answer within {_DEADLINE_SECONDS:g} s; cycle its power")
        self._link.clock.sleep(self.speed.seconds_per_transfer)
        self._link.target.select(address)
