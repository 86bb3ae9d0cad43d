"""From a capture's FIFO words to rows of samples, and from the chip's time to positions among them."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from rig.mlc.config import Config
from rig.recording.batching import batching_of
from rig.recording.counts import axis_counts, sensitivity_of
from rig.recording.model import Positions, Probe, Samples
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import SamplesLostError
from rig_drivers.fifo.decode import FifoDecoder
from rig_drivers.fifo.words import PROBE, RESULT, Drain, Numbers

_CHUNK_BYTES = 1 << 18
_SAMPLE_BYTES = 6
_ROUNDING_TICKS = 2


@dataclass(frozen=True)
class RowTimes:
    """When each row was sampled, in the chip's ticks."""

    first: int
    period: int
    rows: int
    slack: int
    """How far from this grid a sample's own time may lie."""

    def sampled_by(self, ticks: Numbers) -> Positions:
        """How many rows lie at or before each time. The count runs on beyond both ends of the recording."""
        return (ticks - self.first) // self.period + 1


class DecodedStream:
    """The samples, results and probed values of a capture.

    Decodes and checks all the drains. After a loss it keeps what came before, and says why in `fault`.
    """

    def __init__(self, config: Config, start_ticks: int, drains: Iterable[Drain]) -> None:
        self._config, batching = config, batching_of(config)
        self._decoder = FifoDecoder(config.chip, batching.recorded, start_ticks, batching.pace_ticks)
        self._counts = {sensor: bytearray() for sensor in batching.recorded}
        self._first_slots: dict[Sensor, int] = {}
        self._results, self._probes = bytearray(), bytearray()
        self.fault: str | None = None
        try:
            for chunk in _chunks(drains):
                self._take_chunk(chunk)
        except SamplesLostError as error:
            self.fault = str(error)
        self.results = np.frombuffer(self._results, RESULT)
        self._slots = self._whole_slots(config.decimation(batching.slot_ticks))
        continuity = self._decoder.continuity
        first = continuity.ticks_at(self._slots.start) or 0
        self.grid = RowTimes(first, continuity.slot_ticks, len(self._slots), _ROUNDING_TICKS + continuity.jitter)

    def take_samples(self) -> dict[Sensor, Samples]:
        """The samples of each sensor. Can be called once: it frees the counts as it goes."""
        return {sensor: self._take_samples(sensor) for sensor in list(self._counts)}

    def probes(self) -> dict[int, Probe]:
        words = np.frombuffer(self._probes, PROBE)
        words = words[(words["slot"] >= self._slots.start) & (words["slot"] < self._slots.stop)]
        groups = ((int(name), words[words["identifier"] == name]) for name in np.unique(words["identifier"]))
        return {
            name: Probe(own["slot"] - self._slots.start + 1, own["value"].astype(np.float32)) for name, own in groups
        }

    def _take_chunk(self, drains: list[Drain]) -> None:
        before = deepcopy(self._decoder)
        try:
            self._take(Drain(any(drain.overrun for drain in drains), b"".join(drain.data for drain in drains)))
        except SamplesLostError:
            self._decoder = before
            if len(drains) == 1:
                raise
            self._take_chunk(drains[: len(drains) // 2])
            self._take_chunk(drains[len(drains) // 2 :])

    def _take(self, drain: Drain) -> None:
        drain.check()
        words = self._decoder.feed(drain.data)
        for sensor, block in words.samples.items():
            if len(block.slots):
                self._first_slots.setdefault(sensor, int(block.slots[0]))
                self._counts[sensor] += block.counts.tobytes()
        self._results += words.results.tobytes()
        self._probes += words.probes.tobytes()

    def _whole_slots(self, rows_per_sample: int) -> range:
        """The complete slots: between two timestamps, with every sensor there.

        Slot 0 is left out, as the FIFO started during it.
        """
        continuity = self._decoder.continuity
        if self._first_slots.keys() != self._counts.keys():
            return range(0)
        start, stop = max(1, continuity.proven.start, *self._first_slots.values()), continuity.proven.stop
        if len(probe_slots := np.frombuffer(self._probes, PROBE)["slot"]):
            # A probe may follow its cause by half an MLC period. End where none can be on its way.
            delay = rows_per_sample // 2
            stop -= delay
            while stop > start and ((probe_slots >= stop) & (probe_slots < stop + delay)).any():
                stop -= 1
        for sensor, first in self._first_slots.items():
            stop = min(stop, first + len(self._counts[sensor]) // _SAMPLE_BYTES * continuity.strides[sensor])
        return range(start, max(start, stop))

    def _take_samples(self, sensor: Sensor) -> Samples:
        sensitivity, stride = sensitivity_of(self._config, sensor), self._decoder.continuity.strides[sensor]
        counts = axis_counts(self._config, sensor, np.frombuffer(self._counts.pop(sensor), np.int16).reshape(-1, 3))
        held = np.repeat(counts, stride, axis=0) if stride > 1 else counts
        values = np.empty((len(self._slots), 3), np.float32)
        skipped = self._slots.start - self._first_slots.get(sensor, 0)
        np.multiply(held[skipped:][: len(values)], sensitivity, out=values)
        # An external sensor's bytes are the MLC's input itself, so no step of a register lies between the two.
        return Samples(values, sensitivity=None if sensor is Sensor.EXTERNAL else sensitivity)


def _chunks(drains: Iterable[Drain]) -> Iterator[list[Drain]]:
    chunk, size = [], 0
    for drain in drains:
        chunk.append(drain)
        size += len(drain.data)
        if size >= _CHUNK_BYTES:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk
