"""The traps of the real libraries show on the virtual adapters, so a driver cannot pass by luck."""

import errno
from contextlib import closing

import pytest
from pyftdi.i2c import I2cController as FtdiI2c
from pyftdi.spi import SpiController

from rig.virtual.adapters.ft232h import VirtualFt232h
from rig.virtual.adapters.i2c_controller import I2cController
from rig.virtual.adapters.i2cdev import virtual_i2c_device
from rig.virtual.adapters.mki109_firmware import Firmware
from rig.virtual.adapters.mpsse import Mpsse
from rig.virtual.adapters.wires import I2cWires, SpiWires
from rig.virtual.faults import Fault
from tests.drivers.bus.helpers import break_now, new_link


def test_pyftdis_default_latency_costs_17_ms_a_write():
    link = new_link()
    with closing(FtdiI2c()) as controller:
        controller.configure(VirtualFt232h(link, I2cWires(link.target, 0x6A)).device())
        start = link.clock.now()
        controller.get_port(0x6A).write_to(0x10, b"\x01")
        assert link.clock.now() - start == pytest.approx(0.017, abs=0.001)


def test_a_hung_adapter_makes_pyftdi_return_too_few_bytes_without_raising():
    link = new_link()
    with closing(SpiController()) as controller:
        controller.configure(VirtualFt232h(link, SpiWires(link.target, 0)).device())
        break_now(link, Fault.HANG)
        assert controller.get_port(0).exchange(b"\x8f", 4) == b""


def test_a_usb_write_times_out_if_its_replies_fill_the_adapter_while_commands_still_wait():
    link = new_link()
    with closing(SpiController()) as controller:
        controller.configure(VirtualFt232h(link, SpiWires(link.target, 0)).device())
        controller.ftdi.write_data_set_chunksize(1 << 16)
        read_one_byte = b"\x20\x00\x00"
        controller.ftdi.write_data(read_one_byte * 1200)
        assert len(controller.ftdi.read_data_bytes(1200, 4)) == 1200
        with pytest.raises(OSError, match="timed out"):
            controller.ftdi.write_data(read_one_byte * 1500)


@pytest.mark.parametrize("cut", range(1, 14))
def test_an_mpsse_command_may_span_two_writes(cut):
    link = new_link()
    engine = Mpsse(SpiWires(link.target, 0), link.clock, lambda: 0)
    commands = bytes.fromhex("80000b 1100008f 240100 80080b ab")
    engine.execute(commands[:cut])
    engine.execute(commands[cut:])
    assert engine.replies.hex() == "0f10" + "faab"


@pytest.mark.parametrize(
    ("lengths", "code"), [([8193], errno.EINVAL), ([1] * 43, errno.EINVAL), ([1, 1], errno.EOPNOTSUPP)]
)
def test_the_i2c_controller_keeps_the_kernels_limits(lengths, code):
    smbus2 = pytest.importorskip("smbus2")
    refused = pytest.raises(OSError, match=f"Errno {code}")
    with virtual_i2c_device(I2cController(new_link())) as device, smbus2.SMBus(device) as bus, refused:
        bus.i2c_rdwr(*(smbus2.i2c_msg.read(0x6A, length) for length in lengths))


def test_the_firmware_is_silent_until_the_adapter_is_selected_and_driven():
    firmware = Firmware(new_link(), "197v1", longest_burst=0)
    assert firmware.receive(b"*r10\r\n*setdb197v1\r\n*r10\r\n*nonsense\r\n") == b""
    assert firmware.receive(b"*Zoff\r*r10\r") == b"R10h00h\r\n"
    firmware.link.clock.sleep(1)
    assert firmware.receive(b"*w1020\r*r10\r") == b"R10h20h\r\n"
    assert firmware.receive(b"*rm1002\r\n").startswith(b"RM1h")
