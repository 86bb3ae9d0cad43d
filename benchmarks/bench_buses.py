"""The highest rate that each bus records with no loss, as a share of what its virtual wire carries.

Method:
- A chip's rates come in steps of two, so the whole chip's clock is scaled instead. A bisection finds the highest rate
  that the rig accepts for an ISM6HG256X's accelerometer and gyroscope.
- That rate is recorded for 20,000 FIFO words, on a virtual chip whose clock is 2.7 % fast. The figure is the words a
  second that this chip really sent. The capture is read back, which checks every word.
- The wire carries 9 bits a byte on I2C and 8 on SPI. An MKI109's limit is that of its bursts, timed on a long read.
- Time is simulated, so the host's CPU costs nothing here.
"""

import logging
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from benchmarks.bench_streaming import make_config
from benchmarks.targets import Targets
from rig.acquisition.acquire import acquire
from rig.acquisition.budget import FAST_CLOCK, BusTooSlowError
from rig.acquisition.bus_timing import plan_for_bus
from rig.board.connect import open_bus
from rig.buses.registry import AnyBusSpec
from rig.mlc.config import Config
from rig.recording.capture.reader import read_capture
from rig.recording.model import Origin
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig_drivers.chips.common import FIFO_DATA
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.words import WORD_SIZE
from rig_drivers.imu.device import Imu

FAST_SEED = 4
WORDS = 20_000
FASTEST_CHIP = 7680 * (3 + 1 / 8)
"""The words a second of all three sensors at their highest rate."""
BUSES: list[tuple[str, dict[str, Any], float | None, float]] = [
    ("i2c-dev at 100 kHz", {"type": "i2c-dev"}, 100e3 / 9, 89),
    ("i2c-dev at 400 kHz", {"type": "i2c-dev", "frequency": 400_000}, 400e3 / 9, 89),
    ("mki109", {"type": "mki109"}, None, 85),
    ("ftdi-i2c at 400 kHz", {"type": "ftdi-i2c"}, 400e3 / 9, 55),
    ("ftdi-spi at 1 MHz", {"type": "ftdi-spi", "frequency": 1_000_000}, 1e6 / 8, 80),
    ("ftdi-spi at 6 MHz", {"type": "ftdi-spi"}, 6e6 / 8, 50),
]
"""A name, the keys, the wire's bytes a second, and the share in per cent that must not be lost again. The aim is 90."""


def scaled(config: Config, factor: float) -> Config:
    return replace(config, chip=replace(config.chip, tick_hz=config.chip.tick_hz * factor))


def measure(config: Config, keys: dict[str, Any], path: Path) -> tuple[float, float]:
    """The words a second that were recorded, 0 after a loss, and those of one long read."""
    spec, clock = TypeAdapter(AnyBusSpec).validate_python(keys), SimulatedClock()
    with open_bus(spec, config.chip, Link(VirtualChip(config.chip, clock), clock)) as connection:
        start = clock.now()
        connection.bus.read_words(FIFO_DATA, WORD_SIZE, 300)
        long_read = 300 / (clock.now() - start)
        imu, low, high = Imu(connection.bus, config.chip, clock), 0.1, 100.0
        while high > 1.002 * low:
            middle = (low * high) ** 0.5
            try:
                nominal = plan_for_bus(imu, scaled(config, middle)).words_per_second / FAST_CLOCK
                low = middle
            except BusTooSlowError:
                high = middle
    config, clock = scaled(config, low * 0.999), SimulatedClock()
    chip = VirtualChip(config.chip, clock, FAST_SEED)
    with open_bus(spec, config.chip, Link(chip, clock)) as connection:
        try:
            acquire(Imu(connection.bus, config.chip, clock), config, WORDS / nominal, path, Origin("", virtual=True))
        except SamplesLostError:
            return 0, long_read
    whole = not read_capture(path).recording.origin.fault
    return whole * (2 + 1 / 8) * chip.tick_hz / config.row_rate.ticks, long_read


def main() -> None:
    logging.disable(logging.WARNING)
    targets = Targets("Buses")
    with tempfile.TemporaryDirectory() as name:
        config = make_config(Path(name), 960, ["acc", "gyro"])
        for bus, keys, wire, target in BUSES:
            words, long_read = measure(config, keys, Path(name, "capture"))
            share = 100 * words / (wire / WORD_SIZE if wire else long_read)
            targets.at_least(f"{bus}, {words:,.0f} words/s, of its wire", share, target, "%")
        targets.at_least("the last of these, of the most that the chip can send", 100 * words / FASTEST_CHIP, 100, "%")
    targets.exit()


if __name__ == "__main__":
    main()
