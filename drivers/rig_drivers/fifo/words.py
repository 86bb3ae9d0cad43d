"""The 7-byte FIFO word: a tag byte, then six data bytes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import SamplesLostError

WORD_SIZE = 7
_OVERRUN_FLAGS = 0x48
Rows = NDArray[np.uint8]
"""A row of bytes for each word."""
Numbers = NDArray[np.int64]


class Tag(IntEnum):
    """The tags that are decoded, besides the sensors'.

    A chip's other valid tags are skipped: empty, temperature, configuration change, step counter, sensor fusion,
    high-g peak, stabilisation gyroscope and FSM.
    """

    TIMESTAMP = 0x04
    MLC_RESULT = 0x1A
    MLC_FILTER = 0x1B
    MLC_FEATURE = 0x1C


SENSOR_TAGS = {
    Sensor.ACCELEROMETER: (0x02, 0x06, 0x07, 0x08, 0x09),
    Sensor.GYROSCOPE: (0x01, 0x0A, 0x0B, 0x0C, 0x0D),
    Sensor.HIGH_G: (0x1D,),
    Sensor.EXTERNAL: (0x0E, 0x0F, 0x10, 0x11),
}
"""Each sensor's tags, in the order of these forms: an uncompressed sample, the same from two periods ago, the same from
one period ago, two compressed samples, and three compressed samples.

An external sensor has one uncompressed form for each of the hub's targets. Only one target may be batched.
"""

RESULT = np.dtype([("ticks", np.int64), ("tree", np.uint8), ("value", np.uint8)])
PROBE = np.dtype([("slot", np.int64), ("identifier", np.uint16), ("value", np.float16)])


@dataclass(frozen=True, eq=False)
class SampleBlock:
    """One sensor's consecutive samples."""

    slots: Numbers
    """A slot is a period of the fastest batched sensor. The stream's first word is in slot 0."""
    counts: NDArray[np.int16]
    """X, Y, Z in LSB."""


@dataclass(frozen=True, eq=False)
class FifoWords:
    """The decoded samples, results and probed values of a part of the stream."""

    samples: Mapping[Sensor, SampleBlock] = field(default_factory=dict)
    results: NDArray[np.void] = field(default_factory=lambda: np.empty(0, RESULT))
    probes: NDArray[np.void] = field(default_factory=lambda: np.empty(0, PROBE))


class FifoStatus(NamedTuple):
    """What the FIFO's two status registers say."""

    words: int
    overrun: bool

    @classmethod
    def decode(cls, chip: Chip, status: bytes) -> Self:
        return cls(int.from_bytes(status, "little") % (1 << chip.fifo.level_bits), bool(status[1] & _OVERRUN_FLAGS))


class Drain(NamedTuple):
    """The bytes of one FIFO read, and whether the FIFO had overrun."""

    overrun: bool
    data: bytes

    def check(self) -> None:
        if self.overrun:
            raise SamplesLostError(
                "the FIFO overran, so samples were lost; use a faster bus, a less busy host or a lower data rate"
            )


def column(words: Rows, first: int, dtype: str, count: int = 1) -> NDArray[np.generic]:
    """`count` values from byte `first` of each word."""
    return np.ascontiguousarray(words[:, first : first + count * np.dtype(dtype).itemsize]).view(dtype)
