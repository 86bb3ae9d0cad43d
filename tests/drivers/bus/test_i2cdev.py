import errno
import os
from contextlib import closing, contextmanager

import pytest

from rig.virtual.adapters.i2c_controller import I2cController
from rig.virtual.adapters.i2cdev import virtual_i2c_device
from rig_drivers.bus.i2cdev import I2cDevBus
from rig_drivers.errors import BusError
from tests.drivers.bus.helpers import FIFO, fifo_content, new_link

smbus2 = pytest.importorskip("smbus2.smbus2")


@contextmanager
def opened(controller):
    with virtual_i2c_device(controller) as device, closing(I2cDevBus(device, frequency=controller.frequency)) as bus:
        controller.link.target.selections = 0
        yield bus


@pytest.mark.parametrize(
    ("limits", "words", "transfers"),
    [
        ({"frequency": 400_000}, 512, 1),
        ({"frequency": 1_000_000}, 9400, 17),  # past the kernel's limit, and past its 16-bit length
        ({"frequency": 10_000}, 512, 15),  # in one piece it would outlast the controller's time-out
        ({"plain_i2c": False}, 512, 128),
        ({"longest_read": 255}, 512, 24),
        ({"longest_read": 32}, 512, 128),
        ({"plain_i2c": False, "block_reads": False}, 3, 21),
    ],
)
def test_a_long_read_fits_the_controller_and_loses_no_word(limits, words, transfers):
    link = new_link()
    with opened(I2cController(link, **limits)) as bus:
        start = link.clock.now()
        assert bus.read_words(FIFO, 7, words) == fifo_content(words)
        assert link.clock.now() - start <= bus.speed.seconds_to_read(7 * words)
    assert link.target.selections == transfers


def test_a_bound_kernel_driver_is_noticed_before_any_traffic():
    link = new_link()
    with pytest.raises(BusError, match=r"kernel driver.*006a/driver/unbind"):
        opened(I2cController(link, kernel_driver_bound=True)).__enter__()
    assert link.target.selections == 0


def test_a_wrong_address_suggests_the_other_one_and_int1():
    with pytest.raises(BusError, match=r"address: 0x6b.*INT1 is high"):
        opened(I2cController(new_link(), address=0x6B)).__enter__()


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("EREMOTEIO", "pull-ups"),
        ("ENXIO", "pull-ups"),
        ("EIO", "pull-ups"),
        ("ENODEV", "unplugged"),
        ("ETIMEDOUT", "SDA or SCL low"),
        ("EBUSY", "SDA or SCL low"),
        ("EAGAIN", "arbitration"),
        ("EINVAL", "another bus"),
    ],
)
def test_a_failed_transfer_gives_a_remedy_and_is_not_repeated(name, remedy):
    tries = []

    def fail(*_):
        tries.append(name)
        raise OSError(getattr(errno, name), name)

    controller = I2cController(new_link())
    with opened(controller) as bus:
        controller.ioctl = fail
        with pytest.raises(BusError, match=remedy):
            bus.read_words(FIFO, 7, 2)
    assert tries == [name]


def test_a_missing_bus_names_the_module(tmp_path):
    with pytest.raises(BusError, match="modprobe i2c-dev"):
        I2cDevBus(str(tmp_path / "i2c-9"))


def test_a_forbidden_bus_names_the_group(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    monkeypatch.setattr(smbus2.SMBus, "open", refuse)
    with pytest.raises(BusError, match="usermod -aG i2c"):
        I2cDevBus(str(tmp_path / "i2c-9"))


def test_other_files_reach_the_kernel_while_a_virtual_bus_exists_and_the_patch_is_undone(tmp_path):
    real_ioctl = smbus2.ioctl
    (tmp_path / "plain").touch()
    with opened(I2cController(new_link())), pytest.raises(BusError, match="not an I2C bus"):
        I2cDevBus(str(tmp_path / "plain"))
    assert smbus2.ioctl is real_ioctl
