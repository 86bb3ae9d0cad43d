import subprocess
import sys
import threading

import pytest

from rig_drivers.bus.adapter import AdapterBus
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.errors import BusError


class BlockingBus(AdapterBus):
    speed = BusSpeed(0, 0)
    _longest_read = 8

    def __init__(self, release_blocks=False):
        self.release_blocks = release_blocks
        self.unblock, self.released = threading.Event(), threading.Event()
        self.written = []
        super().__init__("adapter", timeout=5)
        self._timeout = 0.05

    def _open(self):
        pass

    def _read(self, address, count):
        raise KeyError("a bug")

    def _write(self, address, value):
        self.written.append(value)
        self.unblock.wait(30)

    def _release(self):
        if self.release_blocks:
            self.unblock.wait(30)
        self.released.set()

    def _explain(self, error):
        return None


def test_a_call_that_blocks_ends_in_an_error_and_sends_no_more():
    bus = BlockingBus()
    with pytest.raises(BusError, match="did not answer within"):
        bus.write([(9, 1), (9, 2)])
    with pytest.raises(BusError, match="did not answer within"):
        bus.read(0x0F)
    bus.close()
    assert not bus.released.is_set()
    bus.unblock.set()
    assert bus.released.wait(10)
    assert 2 not in bus.written


def test_a_release_that_blocks_is_not_waited_for():
    bus = BlockingBus(release_blocks=True)
    bus.close()
    assert not bus.released.is_set()
    bus.unblock.set()


def test_a_bug_is_not_passed_off_as_a_bench_error():
    bus = BlockingBus()
    with pytest.raises(KeyError):
        bus.read(0)
    bus.close()


def test_a_stuck_call_does_not_keep_the_process_alive():
    script = "import time, rig_drivers.bus.watchdog as w; w.Watchdog('x').run(lambda: time.sleep(600), 0.01)"
    assert b"OverdueError" in subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60).stderr


def test_no_bus_library_is_loaded_until_it_is_used():
    script = "import sys, rig.board.connect; print({'serial', 'usb', 'pyftdi', 'smbus2', 'pty'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
