"""A virtual chip behind the real driver, for tests on either side of the bus."""

from functools import cache

import numpy as np

from rig.acquisition.acquire import acquire
from rig.configs.load import load_config, parse_config
from rig.recording.capture.reader import read_capture
from rig.recording.logs import read_log
from rig.recording.model import Origin, Recording, Samples
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.direct import DirectBus
from rig.virtual.link import Link
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Sensor
from rig_drivers.imu.device import Imu
from tests.paths import FIXTURES

SOX, HG = BOTH = ("lsm6dsox", "ism6hg256x")


@cache
def fixture_config(name, chip):
    return load_config(next((FIXTURES / "configs").glob(f"{name}_{chip}.*")))


@cache
def tour():
    return read_log(FIXTURES / "motions" / "tour.csv")


def motion_of(rows, rate_hz=None):
    return Recording(Origin("motion"), {Sensor.ACCELEROMETER: Samples(np.array(rows, float))}, rate_hz=rate_hz)


def extended(config, *writes, window=None):
    """The config with more writes at its end, or with another window length."""
    steps = [(step.address, step.value) for step in config.file.operations]
    if window:
        page = [(0x01, 0x80), (0x05, 0), (0x17, 0x40), (0x02, 0x11), (0x08, 0xF2), (0x09, window)]
        steps += [*page, (0x02, 0x01), (0x17, 0), (0x05, 0x10), (0x01, 0)]
    text = "".join(f"Ac {address:02X} {value:02X}\n" for address, value in [*steps, *writes])
    return parse_config(text.encode(), "extended.ucf", config.chip.name)


class ByteByByteBus(DirectBus):
    """Like an MKI109 without burst reads, on a host that now and then stalls."""

    speed = BusSpeed(seconds_per_transfer=1e-4, seconds_per_byte=1.4e-3)
    bytes_read = 0

    def read(self, address, count=1):
        data = b""
        for offset in range(count):
            self.bytes_read += 1
            self._link.clock.sleep(0.001 if self.bytes_read % 97 else 0.02)
            data += super().read(address + offset)
        return data

    def read_words(self, address, word_size, count):
        return b"".join(self.read(address, word_size) for _ in range(count))


class Board:
    def __init__(self, chip, seed=0, motion=None, fault=None, bus=DirectBus, **options):
        self.clock = SimulatedClock()
        self.chip = VirtualChip(CHIPS[chip], self.clock, seed, motion, fault, **options)
        self.link = Link(self.chip, self.clock, fault)
        self.bus = bus(self.link)
        self.imu = Imu(self.bus, CHIPS[chip], self.clock)

    def peek(self, address, count=1):
        """Straight at the chip, in no time."""
        self.chip.select(address)
        return self.chip.read(count)

    def poke(self, *writes):
        for address, value in writes:
            self.chip.select(address)
            self.chip.write(bytes([value]))

    def capture(self, config, seconds, path, **options):
        acquire(self.imu, config, seconds, path, Origin(str(path), True, "desk", rig_version="1.2"), **options)
        return read_capture(path)

    def true_outputs(self, capture, tree):
        """What the tree's output really was at each position of the capture, from 0 to its number of rows."""
        now = round(-self.chip.seconds_at(0) * self.chip.tick_hz) + int(self.clock.now() * self.chip.tick_hz)
        first_row = (now - int.from_bytes(self.peek(0x40, 4), "little") + capture.grid.first) % 2**32
        outputs = np.zeros(capture.grid.rows + 1, np.uint8)
        for change in self.chip.changes:
            if change.tree == tree:
                outputs[max((change.window_end - first_row) // capture.grid.period + 1, 0) :] = change.value
        return outputs


def false_sightings(outputs, truth):
    """The sightings that claim more than was so, or anything beyond the recording."""
    false = []
    for seen_by, held_until, value in zip(outputs.seen_by, outputs.held_until, outputs.values, strict=True):
        low, high = sorted((seen_by, held_until))
        matches = truth[low : high + 1] == value
        if low < 0 or high >= len(truth) or not (matches.all() if seen_by <= held_until else matches.any()):
            false.append((seen_by, held_until, value))
    return false
