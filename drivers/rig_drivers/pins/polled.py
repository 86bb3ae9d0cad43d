"""A line that can only be sampled: a spare FTDI pin, or a status register."""

from collections.abc import Callable

from rig_drivers.bus.ftdi import FtdiBus
from rig_drivers.clock import Clock
from rig_drivers.pins.line import Edge, PinSample


class PolledLine:
    """A line whose level is polled. A pulse between two polls is not seen."""

    def __init__(self, is_high: Callable[[], bool], clock: Clock) -> None:
        self._is_high, self._clock = is_high, clock
        self._last: PinSample | None = None

    def sample(self) -> PinSample:
        began = self._clock.now()
        high = self._is_high()
        ended = self._clock.now()
        edges = (Edge(self._last.began, ended, high),) if self._last and self._last.high != high else ()
        self._last = PinSample(began, ended, high, edges)
        return self._last


def ftdi_line(bus: FtdiBus, pin: int, clock: Clock) -> PolledLine:
    """A spare FTDI pin as a line. Pin 0 is AD0 and pin 8 is AC0."""
    bus.watch_pins(1 << pin)
    return PolledLine(lambda: bool(bus.read_pins() >> pin & 1), clock)
