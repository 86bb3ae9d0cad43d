import errno
import itertools
import json
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
from pyftdi.usbtools import UsbTools
from usb.core import USBError

from rig.bench.file import load_bench
from rig.bench.locks import LockError
from rig.board.board import open_board
from rig.virtual.adapters import usb_descriptors
from rig.virtual.adapters.ft232h import VirtualFt232h
from rig.virtual.adapters.wires import I2cWires, SpiWires
from rig.virtual.faults import Fault
from rig_drivers.bus.ftdi import FtdiI2cBus, FtdiSpiBus
from rig_drivers.bus.protocol import RegisterRange
from rig_drivers.errors import BusError
from tests.drivers.bus.helpers import FIFO, break_now, bus_spec, connect, fifo_content, new_link

URL = "ftdi://ftdi:232h:VIRTUAL/1"


@pytest.fixture
def link():
    return new_link()


@pytest.fixture(params=[FtdiI2cBus, FtdiSpiBus])
def driver(request):
    return request.param


@pytest.fixture
def adapter(driver, link):
    wires = I2cWires(link.target, 0x6A) if driver is FtdiI2cBus else SpiWires(link.target, 0)
    return VirtualFt232h(link, wires, input_levels=lambda: 0x0130)


@pytest.fixture
def usb(monkeypatch, adapter):
    """Makes a virtual adapter the whole of pyftdi's USB, so that URLs can be tried."""
    usb = SimpleNamespace(backend=adapter)
    monkeypatch.setitem(sys.modules, "virtual_usb", SimpleNamespace(get_backend=lambda: usb.backend))
    monkeypatch.setattr(UsbTools, "BACKENDS", ("virtual_usb",))
    yield usb
    UsbTools.flush_cache()


def test_an_adapter_is_found_by_url_and_released(driver, usb, adapter):
    with closing(driver(URL)) as bus:
        assert bus.read(0x0F) == b"\x0f"
        assert adapter.claimed
    assert not adapter.claimed
    assert not UsbTools.Devices


def test_an_adapter_is_found_again_after_a_replug(driver, usb, link):
    with closing(driver(URL)):
        break_now(link, Fault.UNPLUG)
    replugged = new_link()
    wires = I2cWires(replugged.target, 0x6A) if driver is FtdiI2cBus else SpiWires(replugged.target, 0)
    usb.backend = VirtualFt232h(replugged, wires)
    with closing(driver(URL)) as bus:
        assert bus.read(0x0F) == b"\x0f"


@pytest.mark.parametrize("url", ["ftdi://ftdi:232h:OTHER/1", "ftdi://ftdi:2232h/1"])
def test_an_absent_adapter_points_to_the_doctor(driver, usb, url):
    with pytest.raises(BusError, match=f"{url}: no such adapter.*rig doctor"):
        driver(url)


def test_an_interface_that_the_adapter_lacks_is_named_and_the_adapter_released(driver, usb):
    with pytest.raises(BusError, match="use an FT232H, or interface 1"):
        driver("ftdi://ftdi:232h:VIRTUAL/2")
    assert not UsbTools.Devices


def test_missing_libusb_is_named(driver, usb):
    usb.backend = None
    with pytest.raises(BusError, match="apt install libusb"):
        driver(URL)


@pytest.mark.parametrize(
    ("step", "error", "remedy"),
    [
        ("open_device", USBError("Access denied (insufficient permissions)", -3, errno.EACCES), "udev rule.*plugdev"),
        ("claim_interface", USBError("Resource busy", -6, errno.EBUSY), "another program"),
    ],
)
def test_an_adapter_that_cannot_be_opened_gives_the_remedy(driver, usb, adapter, step, error, remedy):
    def refuse(*_):
        raise error

    setattr(adapter, step, refuse)
    with pytest.raises(BusError, match=remedy):
        driver(URL)


def test_an_adapter_that_falls_silent_within_a_long_read_is_an_error_for_good(driver, adapter, link):
    with closing(driver(adapter.device())) as bus:
        link.fault, link.fails_at = Fault.HANG, link.clock.now() + (0.01 if driver is FtdiI2cBus else 0)
        with pytest.raises(BusError, match=r"sent \d+ of \d+ bytes"):
            bus.read_words(FIFO, 7, 512)
        link.fault = None
        with pytest.raises(BusError, match="replug"):
            bus.read(0x0F)


def test_a_read_beyond_the_adapters_limit_is_split(driver, adapter, link):
    words = 200 if driver is FtdiI2cBus else 9400
    with closing(driver(adapter.device())) as bus:
        assert len(bus.read_words(FIFO, 7, words)) == 7 * words
    assert link.target.selections == 2


def test_spare_pins_are_read_beside_the_bus_and_earlier_ones_stay_watched(driver, adapter):
    with closing(driver(adapter.device())) as bus:
        bus.watch_pins(0x0010)
        assert bus.read_pins() == 0x0010
        bus.watch_pins(0x0140)
        assert (bus.read(0x0F), bus.read_pins()) == (b"\x0f", 0x0110)
        with pytest.raises(BusError, match="pin 2 is used by the bus"):
            bus.watch_pins(0x0004)


def test_a_lost_acknowledge_does_not_store_a_page_byte_twice(link):
    class LosesOneAcknowledge(I2cWires):
        lost = False

        def acknowledged(self):
            if link.target.writes and not self.lost:
                self.lost = True
                return False
            return super().acknowledged()

    with closing(FtdiI2cBus(VirtualFt232h(link, LosesOneAcknowledge(link.target, 0x6A)).device())) as bus:
        with pytest.raises(BusError):
            bus.write([(0x09, 0x42)])
        assert link.target.writes == [(0x09, 0x42)]


def test_a_wrong_address_suggests_the_other_one_and_int1(link):
    bus = FtdiI2cBus(VirtualFt232h(link, I2cWires(link.target, 0x6B)).device())
    with closing(bus), pytest.raises(BusError, match=r"address: 0x6b.*INT1 is high.*AD1 and AD2"):
        bus.read(0x0F)


@pytest.mark.parametrize("lost", range(6))
def test_any_missing_acknowledge_of_two_joined_reads_is_an_error_and_the_next_read_works(link, lost):
    counter = itertools.count()

    class LosesOneAcknowledge(I2cWires):
        def acknowledged(self):
            return next(counter) != lost

    with closing(FtdiI2cBus(VirtualFt232h(link, LosesOneAcknowledge(link.target, 0x6A)).device())) as bus:
        with pytest.raises(BusError, match="nothing acknowledged"):
            bus.read_words_then(FIFO, 7, 2, RegisterRange(0x10, 2))
        assert bus.read(0x0F) == b"\x0f"


def test_a_drain_and_the_next_status_take_one_usb_write(driver, adapter):
    with closing(driver(adapter.device())) as bus:
        write, writes = adapter.bulk_write, []
        adapter.bulk_write = lambda *arguments: writes.append(arguments) or write(*arguments)
        assert bus.read_words_then(FIFO, 7, 128, RegisterRange(0x10, 2)) == (fifo_content(128), b"\x10\x11")
        assert len(writes) == 1


def test_an_i2c_write_does_not_wait_for_the_latency_timer(link):
    with connect("ftdi-i2c", link) as connection:
        start = link.clock.now()
        connection.bus.write([(0x10, 0)])
        assert link.clock.now() - start < 0.001


def test_a_long_read_on_the_slowest_i2c_clock_keeps_each_usb_write_within_its_timeout(link):
    adapter = VirtualFt232h(link, I2cWires(link.target, 0x6A))
    write, shares = adapter.bulk_write, []

    def timed_write(*arguments):
        start, written = link.clock.now(), write(*arguments)
        shares.append(1000 * (link.clock.now() - start) / arguments[-1])
        return written

    adapter.bulk_write = timed_write
    with closing(FtdiI2cBus(adapter.device(), frequency=10_000)) as bus:
        assert bus.read_words(FIFO, 7, 200) == fifo_content(200)
    assert max(shares) < 0.5


@pytest.mark.parametrize("keys", [{"mode": 3}, {"cs": 2}, {"frequency": 10_000_000}, {"frequency": 100_000}])
def test_spi_works_with_other_settings(link, keys):
    with connect("ftdi-spi", link, **keys) as connection:
        connection.bus.write([(0x10, 0xA5)])
        assert connection.bus.read(0x0F, 2) == b"\x0f\xa5"


def test_spi_idles_its_clock_low_unless_told_otherwise(link):
    seen = []

    class Watched(SpiWires):
        def set_levels(self, levels):
            seen.append(levels)
            super().set_levels(levels)

    with closing(FtdiSpiBus(VirtualFt232h(link, Watched(link.target, 0)).device())) as bus:
        bus.read(0x0F)
    assert {levels & 0x01 for levels in seen} == {0}


SPELLINGS = ["ftdi:///1", "ftdi://ftdi:232h/1", "ftdi://::1/1", "ftdi://0x403:0x6014:1:1/1", "ftdi://::port=1-1/1"]


@pytest.mark.parametrize("serial", ["VIRTUAL", ""])
@pytest.mark.parametrize("other", SPELLINGS)
def test_any_spelling_of_a_url_takes_the_same_lock_before_the_adapter_is_touched(
    driver, usb, adapter, tmp_path, monkeypatch, other, serial
):
    monkeypatch.setenv("MLC_RIG_LOCK_DIR", str(tmp_path))
    monkeypatch.setattr(usb_descriptors.DEVICE, "iSerialNumber", 3 if serial else 0)
    kind = "ftdi-i2c" if driver is FtdiI2cBus else "ftdi-spi"
    urls = {"a": URL if serial else SPELLINGS[-1], "b": other}
    boards = {
        name: {"chip": "lsm6dsox", "bus": {"type": kind, "url": url}, "lock_wait": 0} for name, url in urls.items()
    }
    (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": boards}))
    bench = load_bench(tmp_path / "rig.yaml")
    with open_board(bench, "a"):
        transfer, kinds = adapter.ctrl_transfer, set()
        adapter.ctrl_transfer = lambda handle, kind, *rest: kinds.add(kind) or transfer(handle, kind, *rest)
        with pytest.raises(LockError):
            open_board(bench, "b").__enter__()
        assert kinds <= {0x80}  # Descriptors only.


def test_a_url_by_socket_and_its_lock_survive_a_replug(driver, usb, monkeypatch):
    monkeypatch.setattr(usb_descriptors.DEVICE, "iSerialNumber", 0)
    url, ids = "ftdi://ftdi:232h:port=1-1/1", set()
    for address in (1, 27):
        monkeypatch.setattr(usb_descriptors.DEVICE, "address", address)
        ids.add(bus_spec("ftdi-spi", url=url).adapter_id)
        with closing(driver(url)) as bus:
            assert bus.read(0x0F) == b"\x0f"
    assert len(ids) == 1
    with pytest.raises(BusError, match="no such adapter"):
        driver("ftdi://ftdi:232h:port=1-2/1")
