"""The highest rate that each bus records with no loss, as a share of what its virtual wire carries.

Method:
- A chip's rates come in steps of two, so the whole chip's clock is scaled instead. A bisection finds the highest rate
  that the rig accepts for an ISM6HG256X's accelerometer and gyroscope.
- That rate is recorded for 20,000 FIFO words, on a virtual chip whose clock is 2.7 % fast. The figure is the words a
  second that this chip really sent. The capture is read back, which checks every word.
- The wire carries 9 bits a byte on I2C and 8 on SPI. An MKI109's limit is that of its bursts, timed on a long read.
- The target is 90 % of the wire. Where the USB makes that impossible, it is 90 % of the ceiling that the USB leaves.
- Time is simulated, so the host's CPU costs nothing here.
"""

import logging
import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from benchmarks.bench_streaming import make_config
from benchmarks.targets import Targets
from rig.acquisition.acquire import acquire
from rig.acquisition.budget import BusTooSlowError
from rig.acquisition.bus_timing import plan_for_bus
from rig.board.connect import open_bus
from rig.buses.ftdi import FtdiI2cSpec, FtdiSpiSpec
from rig.buses.i2cdev import I2cDevSpec
from rig.buses.registry import AnyBusSpec
from rig.buses.spec import BusSpec
from rig.mlc.config import Config
from rig.recording.capture.reader import read_capture
from rig.recording.model import Origin
from rig.virtual.adapters.ft232h import PACKET_DATA_BYTES, TRANSFER_SECONDS
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig_drivers.chips.common import FIFO_DATA
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.device import Imu

TARGET = 90
FAST_SEED = 4
WORDS = 20_000
WORDS_PER_ROW = 2 + 1 / 8
FASTEST_CHIP = 7680 * (3 + 1 / 8)
"""The words a second of all three sensors at their highest rate."""
BUSES: dict[str, dict[str, Any]] = {
    "i2c-dev at 100 kHz": {"type": "i2c-dev"},
    "i2c-dev at 400 kHz": {"type": "i2c-dev", "frequency": 400_000},
    "mki109": {"type": "mki109"},
    "ftdi-i2c at 400 kHz": {"type": "ftdi-i2c"},
    "ftdi-spi at 1 MHz": {"type": "ftdi-spi", "frequency": 1_000_000},
    "ftdi-spi at 6 MHz": {"type": "ftdi-spi"},
}


def scaled(config: Config, factor: float) -> Config:
    return replace(config, chip=replace(config.chip, tick_hz=config.chip.tick_hz * factor))


@contextmanager
def virtual_board(config: Config, spec: BusSpec) -> Iterator[tuple[Imu, VirtualChip]]:
    clock = SimulatedClock()
    chip = VirtualChip(config.chip, clock, FAST_SEED)
    with open_bus(spec, config.chip, Link(chip, clock)) as connection:
        yield Imu(connection.bus, config.chip, clock), chip


def wire_words_per_second(config: Config, spec: BusSpec) -> float:
    if isinstance(spec, FtdiSpiSpec):
        return spec.frequency / 8 / WORD_SIZE
    if isinstance(spec, FtdiI2cSpec | I2cDevSpec):
        return spec.frequency / 9 / WORD_SIZE
    with virtual_board(config, spec) as (imu, _):
        start = imu.clock.now()
        imu.bus.read_words(FIFO_DATA, WORD_SIZE, 300)
        return 300 / (imu.clock.now() - start)


def usb_ceiling(wire: float, fifo_depth: int) -> float:
    """The most words a second that any driver can read through the virtual FT232H.

    A drain reads at most a full FIFO. It takes one USB write and a USB read for each packet, and the wire is idle then.
    """

    def drain_seconds(words: int) -> float:
        return words / wire + TRANSFER_SECONDS * (1 + math.ceil(words * WORD_SIZE / PACKET_DATA_BYTES))

    return max(words / drain_seconds(words) for words in range(1, fifo_depth + 1))


def fastest_accepted(config: Config, spec: BusSpec) -> Config:
    with virtual_board(config, spec) as (imu, _):
        low, high = 0.1, 100.0
        while high > 1.0005 * low:
            middle = (low * high) ** 0.5
            try:
                plan_for_bus(imu, scaled(config, middle))
                low = middle
            except BusTooSlowError:
                high = middle
    return scaled(config, low * 0.9999)


def recorded_words_per_second(config: Config, spec: BusSpec, path: Path) -> float:
    """The rate that the chip sent, or 0 after a loss."""
    with virtual_board(config, spec) as (imu, chip):
        rate = WORDS_PER_ROW * chip.tick_hz / config.row_rate.ticks
        try:
            acquire(imu, config, WORDS / rate, path, Origin("", virtual=True))
        except SamplesLostError:
            return 0
    return 0 if read_capture(path).recording.origin.fault else rate


def main() -> None:
    logging.disable(logging.WARNING)
    targets = Targets("Buses")
    with tempfile.TemporaryDirectory() as name:
        config = make_config(Path(name), 960, ["acc", "gyro"])
        depth = config.chip.fifo.depth
        for bus, keys in BUSES.items():
            spec = TypeAdapter(AnyBusSpec).validate_python(keys)
            wire = wire_words_per_second(config, spec)
            words = recorded_words_per_second(fastest_accepted(config, spec), spec, Path(name, "capture"))
            figure = f"{bus}, {words:,.0f} words/s, of its wire"
            ceiling = usb_ceiling(wire, depth) if isinstance(spec, FtdiSpiSpec | FtdiI2cSpec) else wire
            if 100 * ceiling / wire >= TARGET:
                targets.at_least(figure, 100 * words / wire, TARGET, "%")
                continue
            targets.note(figure, 100 * words / wire, "%")
            why = f"a FIFO of {depth} words against {1e6 * TRANSFER_SECONDS:g} µs for each USB packet"
            targets.note(f"  the ceiling, from {why}", 100 * ceiling / wire, "%")
            targets.at_least("  of that ceiling", 100 * words / ceiling, TARGET, "%")
            targets.at_least("  of the most that a real chip can send", 100 * words / FASTEST_CHIP, 100, "%")
    targets.exit()


if __name__ == "__main__":
    main()
