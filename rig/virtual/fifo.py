"""A virtual chip's FIFO."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.virtual.model import ChipModel
from rig.virtual.sensing import Sensing, sample_ticks
from rig.virtual.setup import Setup
from rig_drivers.chips.model import Sensor
from rig_drivers.fifo.words import Numbers

ENTRY = np.dtype([("cause", np.int64), ("due", np.int64), ("word", np.uint8, 7)])
"""A word, with the ticks of the sample behind it and of its entry into the FIFO."""
Entries = NDArray[np.void]

_TAGS = {Sensor.GYROSCOPE: 0x01, Sensor.ACCELEROMETER: 0x02, Sensor.HIGH_G: 0x1D}
_STOP_WHEN_FULL = 1
_WORDS_DROPPED = 5


def entries(tag: int, causes: Numbers, dues: Numbers, *fields: NDArray[Any]) -> Entries:
    """Build FIFO entries. Each of `fields` has a little-endian value or a row of them for each word."""
    made = np.zeros(len(causes), ENTRY)
    made["cause"], made["due"], made["word"][:, 0] = causes, dues, tag << 3
    if len(made):
        data = np.hstack([np.ascontiguousarray(field).reshape(len(made), -1).view(np.uint8) for field in fields])
        made["word"][:, 1 : 1 + data.shape[1]] = data
    return made


def counter_at(setup: Setup, ticks: Numbers) -> NDArray[np.uint32]:
    return (ticks * 0 if setup.counter_zero is None else ticks - setup.counter_zero).astype("<u4")


def sensor_entries(setup: Setup, sensing: Sensing, after: int, until: int, row_period: int) -> Iterator[Entries]:
    """The sensors' FIFO entries. Only the accelerometer and the gyroscope pace the timestamps."""
    channels = (setup.channels.get(sensor) for sensor in (Sensor.ACCELEROMETER, Sensor.GYROSCOPE))
    paces = [channel.batch_period for channel in channels if channel and channel.batch_period]
    if setup.slots_per_timestamp and setup.counter_zero is not None and paces:
        ticks = sample_ticks(after, until, min(paces) * setup.slots_per_timestamp)
        yield entries(0x04, ticks, ticks, counter_at(setup, ticks))
    for sensor, tag in _TAGS.items():
        if sensor in setup.channels and (period := setup.channels[sensor].batch_period):
            ticks = sample_ticks(after, until, period)
            yield entries(tag, ticks, ticks, sensing.counts(sensor, setup, ticks, row_period))
    if setup.hub and setup.hub.tag:
        ticks = sample_ticks(after, until, setup.hub.period)
        yield entries(setup.hub.tag, ticks, ticks, sensing.hub_bytes(setup, ticks, row_period))


def slot_period(setup: Setup) -> int | None:
    return min((channel.batch_period for channel in setup.channels.values() if channel.batch_period), default=None)


class Fifo:
    """The FIFO of a virtual chip.

    Words are scheduled ahead, and enter when their time has come. `drop_every` is a fault's period in ticks.
    """

    def __init__(self, model: ChipModel, drop_every: int | None) -> None:
        self._model, self._drop_every = model, drop_every
        self._scheduled = np.empty(0, ENTRY)
        self._dues = np.empty(0, np.int64)
        self._content = bytearray()
        self._overrun = self._latched_overrun = False
        self._next_drop: int | None = None

    def clear(self) -> None:
        self._keep(self._scheduled[:0])
        self._content.clear()
        self._overrun, self._next_drop = False, None

    def schedule(self, batches: list[Entries], slot: int | None) -> None:
        new = np.concatenate([self._scheduled[:0], *batches])
        heads = new["word"][:, 0] | (new["due"] // (slot or 1) % 4 << 1).astype(np.uint8)
        new["word"][:, 0] = heads | np.bitwise_count(heads) % 2 if self._model.fifo_parity else heads
        merged = np.concatenate([self._scheduled, new])
        self._keep(merged[np.argsort(merged["due"], kind="stable")])

    def cancel_after(self, now: int) -> None:
        self._keep(self._scheduled[self._scheduled["cause"] <= now])

    def admit(self, now: int, mode: int) -> None:
        if not len(self._dues) or self._dues[0] > now:
            return
        count = int(self._dues.searchsorted(now, "right"))
        self._content += self._scheduled["word"][:count].tobytes()
        self._scheduled, self._dues = self._scheduled[count:], self._dues[count:]
        excess = len(self._content) - 7 * self._model.fifo_words
        if excess > 0 and mode == _STOP_WHEN_FULL:
            del self._content[-excess:]
        elif excess > 0:
            self._lose(excess)
        if self._drop_every and now >= (self._next_drop or 0):
            if self._next_drop:
                self._lose(7 * _WORDS_DROPPED)
            self._next_drop = now + self._drop_every

    def pop(self, words: int) -> bytes:
        taken = bytes(self._content[: 7 * words])
        del self._content[: 7 * words]
        self._overrun = False
        return taken.ljust(7 * words, b"\0")

    @property
    def level(self) -> int:
        return len(self._content) // 7

    def read_flags(self, watermark: int) -> int:
        """The second status byte."""
        full, latched, self._latched_overrun = self.level >= self._model.fifo_words - 1, self._latched_overrun, False
        return (0 < watermark <= self.level) << 7 | self._overrun << 6 | full << 5 | latched << 3 | self.level >> 8

    def _lose(self, size: int) -> None:
        del self._content[:size]
        self._overrun = self._latched_overrun = True

    def _keep(self, scheduled: Entries) -> None:
        self._scheduled, self._dues = scheduled, scheduled["due"].copy()
