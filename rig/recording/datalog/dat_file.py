"""Reads the rows and times in one .dat file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.recording.datalog.description import COUNTER_BYTES, DatFile
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_bytes

MAX_DAT_BYTES = 256 * MEBIBYTE
_TIME_BYTES = 8
_MAX_SECONDS = 1e10


@dataclass(frozen=True, eq=False)
class Rows:
    """The content of a .dat file."""

    values: NDArray[np.int16] | NDArray[np.uint8]
    """Samples in LSB, or the MLC's output registers."""
    ends: NDArray[np.int64]
    """How many rows lie before each time."""
    seconds: NDArray[np.float64]


def read_rows(dat: DatFile) -> Rows:
    """Read a .dat file. A file may end anywhere. Its whole rows are kept."""
    if dat.sensor and (dat.width != 3 or not dat.sensitivity):
        raise InputError("is not described as three axes with a full scale", dat.path)
    if not dat.sensor and not (dat.width and dat.rows_per_time == 1):
        raise InputError("is not described as outputs with a time for each", dat.path)
    data = _without_counters(np.frombuffer(read_bytes(dat.path, MAX_DAT_BYTES), np.uint8), dat)
    row_bytes = dat.width * (2 if dat.sensor else 1)
    rows_bytes = dat.rows_per_time * row_bytes or len(data)
    blocks, rest = _split(data, rows_bytes + _TIME_BYTES)
    rest = rest[: min(len(rest), rows_bytes) // row_bytes * row_bytes if dat.sensor else 0]
    values = np.append(blocks[:, :rows_bytes], rest)
    seconds = np.ascontiguousarray(blocks[:, rows_bytes:]).view("<f8").reshape(-1)
    with np.errstate(invalid="ignore"):
        if not (np.abs(seconds) < _MAX_SECONDS).all() or (np.diff(seconds) < 0).any():
            raise InputError("its times are not valid, or go backwards: it is damaged, or not as described", dat.path)
    ends = dat.rows_per_time * np.arange(1, len(seconds) + 1, dtype=np.int64)
    return Rows((values.view("<i2") if dat.sensor else values).reshape(-1, dat.width), ends, seconds)


def _without_counters(data: NDArray[np.uint8], dat: DatFile) -> NDArray[np.uint8]:
    """The data alone. The second logger puts a count of the bytes so far before each packet."""
    if dat.packet_bytes is None:
        return data
    if dat.packet_bytes <= 0:
        raise InputError("is described with no packet size for this acquisition's interface", dat.path)
    size = COUNTER_BYTES + dat.packet_bytes
    packets, rest = _split(data, size)
    heads = np.append(packets[:, :COUNTER_BYTES], rest[: COUNTER_BYTES * (len(rest) >= COUNTER_BYTES)])
    if (wrong := np.diff(heads.view("<u4")) != dat.packet_bytes).any():
        cause = f"the counter at byte {(int(wrong.argmax()) + 1) * size:,} shows that the logger lost data there"
        raise InputError(cause, dat.path)
    return np.append(packets[:, COUNTER_BYTES:], rest[COUNTER_BYTES:])


def _split(data: NDArray[np.uint8], size: int) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """The whole pieces of this size, and what is left."""
    whole = len(data) // size * size
    return data[:whole].reshape(-1, size), data[whole:]
