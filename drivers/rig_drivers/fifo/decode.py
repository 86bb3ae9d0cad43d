"""Decodes the FIFO's bytes into checked samples, results and probed values."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rig_drivers.chips.common import MAX_TREES
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.compression import expand
from rig_drivers.fifo.continuity import Continuity
from rig_drivers.fifo.words import (
    PROBE,
    RESULT,
    SENSOR_TAGS,
    WORD_SIZE,
    FifoWords,
    Numbers,
    Rows,
    SampleBlock,
    Tag,
    column,
)

_TAGS = np.arange(256) >> 3
"""The tag in each possible first byte. Every table here has that byte as its index."""
_IS_PROBE = np.isin(_TAGS, (Tag.MLC_FILTER, Tag.MLC_FEATURE))


class FifoDecoder:
    """The decoder of one FIFO stream.

    Takes a stream in any portions. Raises `SamplesLostError` at a gap or a damaged word, and cannot be used after that.
    """

    def __init__(self, chip: Chip, periods: Mapping[Sensor, int], start_ticks: int, pace_ticks: int = 0) -> None:
        """`periods` are those of the batched sensors, in ticks. `start_ticks` is about the time of the first word.

        `pace_ticks` is the period of the sensor that brings the timestamps, where that is not the fastest.
        """
        self.continuity = Continuity(periods, pace_ticks)
        self.slot = 0
        """The newest slot so far."""
        self._start_ticks = start_ticks
        self._counter: int | None = None
        self._last: dict[Sensor, NDArray[np.int16]] = {}
        self._forms = {sensor: _form_table(sensor) for sensor in periods}
        self._advances = np.any([_TAGS == Tag.TIMESTAMP, *(forms >= 0 for forms in self._forms.values())], axis=0)
        self._even = (np.bitwise_count(np.arange(256)) % 2 == 0) | (not chip.fifo.parity)
        self._valid = np.isin(_TAGS, list(chip.fifo.tags)) & self._even

    def feed(self, data: bytes) -> FifoWords:
        if len(data) % WORD_SIZE:
            raise SamplesLostError(f"the FIFO stream ends inside a word after sample {self.slot}")
        if not data:
            return FifoWords()
        words = np.frombuffer(data, np.uint8).reshape(-1, WORD_SIZE)
        heads = words[:, 0].astype(np.intp)
        self._check_tags(heads)
        slots, tags = self._number_slots(heads), heads >> 3
        stamps = np.flatnonzero(tags == Tag.TIMESTAMP)
        samples = {sensor: self._samples(sensor, words, heads, slots) for sensor in self._forms}
        self.continuity.check_timestamps(slots[stamps], self._ticks(words[stamps], 1, slots[stamps]))
        self.continuity.check_nothing_overdue(self.slot)
        results, probes = np.flatnonzero(tags == Tag.MLC_RESULT), np.flatnonzero(_IS_PROBE[heads])
        return FifoWords(samples, self._results(words[results], slots[results]), _probes(words[probes], slots[probes]))

    def _check_tags(self, heads: NDArray[np.intp]) -> None:
        valid = self._valid[heads]
        if not valid.all():
            head = heads[np.argmin(valid)]
            flaw = "names a tag that this chip does not have" if self._even[head] else "has the wrong parity"
            raise SamplesLostError(
                f"a FIFO word after sample {self.slot} is damaged: its first byte, {head:02X}h, {flaw}; "
                "check the wiring or lower the bus clock"
            )

    def _number_slots(self, heads: NDArray[np.intp]) -> Numbers:
        """The slot of each word.

        Only sensor and timestamp words advance the count. Any other word is placed within one slot of theirs.
        """
        counters, advances = heads >> 1 & 3, self._advances[heads]
        steps = counters[advances]
        if self._counter is None:
            if not len(steps):
                return np.zeros(len(heads), np.int64)
            self._counter = int(steps[0])
        steps = np.concatenate(((self._counter,), steps))
        slots = np.concatenate(((self.slot,), (steps[1:] - steps[:-1]) & 3)).cumsum()
        self._counter, self.slot = int(steps[-1]), int(slots[-1])
        if len(slots) > len(heads):  # Every word advances the count.
            return slots[1:]
        latest = advances.cumsum()
        return np.asarray(slots[latest] + ((counters - steps[latest] + 1) & 3) - 1, np.int64)

    def _samples(self, sensor: Sensor, words: Rows, heads: NDArray[np.intp], slots: Numbers) -> SampleBlock:
        forms = self._forms[sensor][heads]
        own = np.flatnonzero(forms >= 0)
        stride = self.continuity.strides[sensor]
        block = expand(words.take(own, axis=0), forms[own], slots[own], stride, self._last.get(sensor))
        self.continuity.check_samples(sensor, block.slots)
        if len(block.counts):
            self._last[sensor] = block.counts[-1].copy()
        return block

    def _ticks(self, words: Rows, first_byte: int, slots: Numbers) -> Numbers:
        """The full timestamps in these words. The slot count shows how often the 32-bit counter has wrapped."""
        near = self._start_ticks + slots * self.continuity.slot_ticks
        return near + (column(words, first_byte, "<u4")[:, 0].astype(np.int64) - near).astype(np.int32)

    def _results(self, words: Rows, slots: Numbers) -> NDArray[np.void]:
        results = np.empty(len(words), RESULT)
        if len(words):
            results["value"], results["tree"], results["ticks"] = words[:, 1], words[:, 2], self._ticks(words, 3, slots)
            if words[:, 2].max() >= MAX_TREES:
                raise SamplesLostError(f"an MLC result before sample {self.slot} is damaged: it names no tree")
        return results


def _probes(words: Rows, slots: Numbers) -> NDArray[np.void]:
    probes = np.empty(len(words), PROBE)
    if len(words):
        probes["slot"] = slots
        probes["value"], probes["identifier"] = column(words, 1, "<f2")[:, 0], column(words, 3, "<u2")[:, 0]
    return probes


def _form_table(sensor: Sensor) -> NDArray[np.int8]:
    """The tag's place in `SENSOR_TAGS`, or -1 if it is not this sensor's."""
    forms = np.full(256, -1, np.int8)
    for form, tag in enumerate(SENSOR_TAGS[sensor]):
        forms[np.equal(_TAGS, tag)] = 0 if sensor is Sensor.EXTERNAL else form
    return forms
