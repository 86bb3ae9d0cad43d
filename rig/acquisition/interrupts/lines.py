"""Opens the pins that a board's `int1` and `int2` describe: real, virtual, or replayed."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager

from rig.acquisition.interrupts.spec import FtdiPinSpec, GpiodPinSpec, PinSpec
from rig.buses.connection import Connection
from rig.virtual.adapters.gpio import DirectLine, VirtualGpio
from rig.virtual.chip import VirtualChip
from rig.virtual.link import Link
from rig_drivers.bus.ftdi import FtdiBus
from rig_drivers.bus.trace.record import TraceRecorder
from rig_drivers.bus.trace.replay import TraceReplay
from rig_drivers.imu.routing import PINS
from rig_drivers.pins.gpiod import GpiodLine
from rig_drivers.pins.line import Line
from rig_drivers.pins.polled import ftdi_line
from rig_drivers.pins.traced import RecordedLine, ReplayedLine

_FREE_ON_ANY_BUS = range(8, 16)


@contextmanager
def open_lines(pins: Mapping[str, PinSpec], connection: Connection) -> Iterator[dict[str, Line]]:
    """Open the pins, only while they are watched. Other work on the board must not depend on them."""
    plain = connection.untraced or connection
    with ExitStack() as stack:
        lines = {name: _open(name, pins, plain, stack) for name in pins}
        if isinstance(connection.bus, TraceRecorder):
            lines = {name: RecordedLine(name, line, connection.bus) for name, line in lines.items()}
        yield lines


def _open(name: str, pins: Mapping[str, PinSpec], connection: Connection, stack: ExitStack) -> Line:
    spec, link = pins[name], connection.link
    if isinstance(connection.bus, TraceReplay):
        return ReplayedLine(name, connection.bus)
    if isinstance(spec, FtdiPinSpec):
        assert isinstance(connection.bus, FtdiBus)
        number = spec.pin or _spare_pin(name, pins)
        if link:
            chip = _chip(link)
            link.inputs[number] = lambda: chip.pin_level(PINS.index(name))
        return ftdi_line(connection.bus, number, connection.clock)
    if link is None:
        assert isinstance(spec, GpiodPinSpec)
        return stack.enter_context(closing(GpiodLine(str(spec.chip), spec.line or 0, connection.clock)))
    if isinstance(spec, GpiodPinSpec):
        kernel = VirtualGpio(_chip(link), PINS.index(name))
        return stack.enter_context(
            closing(GpiodLine("virtual gpiod", spec.line or 0, link.clock, kernel.request_lines))
        )
    return DirectLine(_chip(link), PINS.index(name), link.clock)


def _spare_pin(name: str, pins: Mapping[str, PinSpec]) -> int:
    taken = {spec.pin for spec in pins.values() if isinstance(spec, FtdiPinSpec)}
    return [number for number in _FREE_ON_ANY_BUS if number not in taken][PINS.index(name)]


def _chip(link: Link) -> VirtualChip:
    assert isinstance(link.target, VirtualChip)
    return link.target
