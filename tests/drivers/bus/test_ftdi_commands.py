"""pyftdi's commands have run on real adapters, so ours are compared with them."""

from contextlib import closing

import pytest
from pyftdi.i2c import I2cController
from pyftdi.spi import SpiController

from rig.virtual.adapters import usb_descriptors
from rig.virtual.adapters.ft232h import VirtualFt232h
from rig.virtual.adapters.wires import I2cWires, SpiWires
from rig_drivers.bus.ftdi import FtdiI2cBus, FtdiSpiBus
from tests.drivers.bus.helpers import new_link

FT232H, FT2232H = 0x0900, 0x0700
SEND_IMMEDIATE, READ_BIT, ACKNOWLEDGE = b"\x87", b"\x22\x00", b"\x13\x00\x00"
SDA_HIGH, SDA_INPUT, READ_PINS = b"\x80\x02\x03", b"\x80\x00\x01", b"\x81"


class Tapped(VirtualFt232h):
    """Keeps the commands that it gets, without the requests for an immediate reply."""

    def __init__(self, wires, wiring):
        link = new_link()
        super().__init__(link, wires(link.target, wiring))
        self.commands = b""

    def bulk_write(self, handle, endpoint, interface, data, timeout):
        self.commands += bytes(data).replace(SEND_IMMEDIATE, b"")
        return super().bulk_write(handle, endpoint, interface, data, timeout)

    def during(self, *calls):
        self.commands = b""
        for call, *arguments in calls:
            call(*arguments)
        return self.commands


@pytest.mark.parametrize(("frequency", "pause"), [(10_000, 10), (100_000, 10), (400_000, 3), (1_000_000, 2)])
@pytest.mark.parametrize(("model", "release_sda"), [(FT232H, SDA_HIGH), (FT2232H, SDA_INPUT)])
def test_i2c_commands_differ_from_pyftdis_only_in_two_pauses(monkeypatch, model, release_sda, frequency, pause):
    monkeypatch.setattr(usb_descriptors.DEVICE, "bcdDevice", model)
    adapter = Tapped(I2cWires, 0x6B)
    with closing(I2cController()) as controller:
        controller.configure(adapter.device(), frequency=frequency)
        port = controller.get_port(0x6B)
        theirs = adapter.during((port.read_from, 0x0F, 1), (port.read_from, 0x10, 3), (port.write_to, 0x09, b"\x42"))
    with closing(FtdiI2cBus(adapter.device(), 0x6B, frequency)) as bus:
        ours = adapter.during((bus.read, 0x0F, 1), (bus.read, 0x10, 3), (bus.write, [(0x09, 0x42)]))
    theirs = theirs.replace(READ_BIT, READ_BIT + release_sda * pause)
    assert ours == theirs.replace(ACKNOWLEDGE + SDA_HIGH * pause, ACKNOWLEDGE + SDA_HIGH)


@pytest.mark.parametrize("frequency", [100_000, 1_000_000, 6_000_000, 10_000_000])
@pytest.mark.parametrize(("cs", "mode"), [(0, 0), (0, 3), (2, 0), (4, 3)])
def test_spi_commands_and_clock_are_pyftdis(cs, mode, frequency):
    def clock(adapter):
        return adapter._engine._base_hz, adapter._engine._divisor, adapter._engine._phases

    first, second = Tapped(SpiWires, cs), Tapped(SpiWires, cs)
    with closing(SpiController(cs_count=cs + 1)) as controller:
        controller.configure(first.device(), frequency=frequency)
        port = controller.get_port(cs, freq=frequency, mode=mode)
        port.exchange(b"\x8f", 1)  # pyftdi sets the clock at its first transfer.
        theirs = first.during((port.exchange, b"\x90", 3), (port.write, b"\x09\x42"))
    with closing(FtdiSpiBus(second.device(), cs, frequency, mode)) as bus:
        assert second.during((bus.read, 0x10, 3), (bus.write, [(0x09, 0x42)])) == theirs + READ_PINS
    assert clock(second) == clock(first)
