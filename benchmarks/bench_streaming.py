"""FIFO decoding, a long fast stream, and reading a long capture.

Method:
- Decoding: 3 million ISM6HG256X words, of three sensors and timestamps, fed with every check on in
  portions of 32,768 words, as when a capture is read. The best CPU time of three runs.
- Streaming: all three sensors at 960 Hz through pyftdi over a virtual FT232H on SPI, for one and for ten simulated
  minutes, each in a fresh process. The rig's own CPU time is the process's during `acquire`, less the time spent inside
  the virtual adapter's two USB calls, where the virtual chip also runs. It includes pyftdi, pyusb and SQLite, but not
  the kernel's work for a real USB device. Memory is the process's peak, virtual board included, before the capture is
  read back to count its rows.
- Reading: eight hours of accelerometer and gyroscope at 120 Hz, in drains of 0.2 s, read in a fresh process.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.targets import Targets
from rig.acquisition.acquire import acquire
from rig.buses.ftdi import FtdiSpiSpec
from rig.configs.build import build_config
from rig.mlc.config import Config
from rig.recording.batching import batching_of
from rig.recording.capture.reader import read_capture
from rig.recording.capture.writer import CaptureWriter
from rig.recording.model import Origin
from rig_drivers.fifo.decode import FifoDecoder
from rig_drivers.fifo.words import WORD_SIZE, Drain
from rig_drivers.imu.device import Imu

SPEC = """
version: 1
chip: ism6hg256x
rate: {rate}
window: 120
sensors: {{{sensors}}}
features: [{features}]
trees:
  - classes: {{0: low, 4: high}}
    text: |
      acc <= 1: low
      acc > 1: high
"""
FULL_SCALES = {"acc": 4, "gyro": 2000, "high_g": 256}
TAGS = {"acc": 0x02, "gyro": 0x01, "high_g": 0x1D}
PORTION_WORDS = 32_768
NIGHT_SECONDS = 8 * 3600


class Streamed(NamedTuple):
    own_seconds: float
    virtual_seconds: float
    peak_mb: float
    missing_rows: int


def make_config(folder: Path, rate: int, sensors: list[str]) -> Config:
    spec = folder / "spec.yaml"
    scales = ", ".join(f"{sensor}: {{full_scale: {FULL_SCALES[sensor]}}}" for sensor in sensors)
    features = ", ".join(f"{{name: {sensor}, kind: mean, input: {sensor}_v}}" for sensor in sensors)
    spec.write_text(SPEC.format(rate=rate, sensors=scales, features=features))
    return build_config(spec, folder / "config.json")


def make_words(config: Config, slots: int) -> bytes:
    """Random samples of each sensor in each slot, and a timestamp in every eighth."""
    tags = np.array([0x04, *(TAGS[sensor] for sensor in config.program.used_sensors)])
    numbers = np.arange(slots)
    words = np.random.default_rng(0).integers(0, 256, (slots, len(tags), WORD_SIZE), np.uint8)
    words[:, :, 0] = tags << 3 | numbers[:, None] % 4 << 1
    words[:, 0, 1:5] = (numbers * config.row_rate.ticks).astype("<u4")[:, None].view(np.uint8)
    return words[(numbers[:, None] % 8 == 0) | (tags != 0x04)].tobytes()


def decoded_words_per_second(config: Config) -> float:
    data, step, times = make_words(config, 960_000), PORTION_WORDS * WORD_SIZE, []
    for _ in range(3):
        decoder, start = FifoDecoder(config.chip, batching_of(config).recorded, 0), time.process_time()
        for first in range(0, len(data), step):
            decoder.feed(data[first : first + step])
        times.append(time.process_time() - start)
    return len(data) / WORD_SIZE / min(times)


def stream(folder: Path, seconds: float) -> Streamed:
    from rig.board.connect import open_bus  # These load numba, which reading a capture must do without.
    from rig.virtual.adapters.ft232h import VirtualFt232h
    from rig.virtual.chip import VirtualChip
    from rig.virtual.clock import SimulatedClock
    from rig.virtual.link import Link

    config, path, clock = make_config(folder, 960, list(TAGS)), folder / "stream.sqlite", SimulatedClock()
    chip, virtual_seconds = VirtualChip(config.chip, clock, seed=4), 0.0

    def timed(call: Callable[..., int]) -> Callable[..., int]:
        def wrapper(*arguments: Any) -> int:
            nonlocal virtual_seconds
            start = time.thread_time()
            result = call(*arguments)
            virtual_seconds += time.thread_time() - start
            return result

        return wrapper

    calls = {name: timed(getattr(VirtualFt232h, name)) for name in ("bulk_write", "bulk_read")}
    with (
        patch.multiple(VirtualFt232h, **calls),
        open_bus(FtdiSpiSpec(type="ftdi-spi"), config.chip, Link(chip, clock)) as connection,
    ):
        start, virtual_seconds = time.process_time(), 0.0
        acquire(Imu(connection.bus, config.chip, clock), config, seconds, path, Origin("bench", virtual=True))
        total, peak = time.process_time() - start, peak_mb()
    recording = read_capture(path).recording
    if recording.origin.fault:
        raise SystemExit(recording.origin.fault)
    # A recording starts at its first timestamp, up to 8 samples in.
    due = int(seconds * chip.tick_hz / config.row_rate.ticks) - 8
    return Streamed(total - virtual_seconds, virtual_seconds, peak, max(due - recording.rows, 0))


def write_night(folder: Path) -> Path:
    config, path = make_config(folder, 120, ["acc", "gyro"]), folder / "night.sqlite"
    data, step = make_words(config, NIGHT_SECONDS * 120 + 2), 51 * WORD_SIZE
    with CaptureWriter(path, config, Origin("bench", virtual=True)) as writer:
        for first in range(0, len(data), step):
            writer.add_drain(Drain(False, data[first : first + step]))
    return path


def read_night(path: Path) -> tuple[float, float]:
    start = time.perf_counter()
    recording = read_capture(path).recording
    if recording.rows != NIGHT_SECONDS * 120 - 1:
        raise SystemExit(f"read {recording.rows} rows: {recording.origin.fault}")
    return time.perf_counter() - start, peak_mb()


def peak_mb() -> float:
    """Unlike getrusage's figure, this one starts afresh in a new process."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    targets = Targets("Streaming")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        speed = decoded_words_per_second(make_config(folder, 960, list(TAGS)))
        targets.at_least("FIFO decoding", speed / 1e6, 5, "million words/s")
        in_fresh_process(stream, folder, 1)  # Fills numba's cache.
        short, long = (in_fresh_process(stream, folder, seconds) for seconds in (60, 600))
        targets.at_most("samples missing, ten minutes of three sensors at 960 Hz on FTDI SPI", long.missing_rows, 0)
        targets.at_most("the rig's own CPU use", 100 * long.own_seconds / 600, 25, "%")
        targets.note("the virtual adapter's and chip's", 100 * long.virtual_seconds / 600, "%")
        targets.note("peak memory, one minute", short.peak_mb, "MB")
        targets.at_most("more memory at ten minutes", 100 * (long.peak_mb / short.peak_mb - 1), 20, "%")
        seconds, megabytes = in_fresh_process(read_night, write_night(folder))
        targets.at_most("reading eight hours of two sensors at 120 Hz", seconds, 5, "s")
        targets.at_most("peak memory of that process", megabytes, 200, "MB")
    targets.exit()


if __name__ == "__main__":
    main()
