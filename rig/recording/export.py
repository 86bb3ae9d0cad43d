"""A recording as a CSV log in MEMS Studio's dialect, which `read_log` reads back."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivers.chips.model import Sensor
from drivers.errors import InputError
from drivers.textfile import replacing
from rig.recording.logs.remarks import remarks_for
from rig.recording.model import Outputs, Recording

_TITLES = {
    Sensor.ACCELEROMETER: "acc_{}[mg]",
    Sensor.GYROSCOPE: "gyro_{}[dps]",
    Sensor.HIGH_G: "acc_h_{}[mg]",
    Sensor.EXTERNAL: "mag_{}[mG]",
}
_CHUNK_ROWS = 1 << 15
_UNKNOWN = -1


def export_csv(recording: Recording, path: Path) -> None:
    if not recording.rows:
        raise InputError("holds no samples to export", recording.origin.name)
    with replacing(path) as file:
        for line in (*remarks_for(recording.origin), ",".join(_titles(recording))):
            file.write(f"{line}\n")
        for start in range(0, recording.rows, _CHUNK_ROWS):
            columns = _columns(recording, start, min(start + _CHUNK_ROWS, recording.rows))
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _titles(recording: Recording) -> Iterator[str]:
    if recording.rate_hz:
        yield "time[us]"
    for sensor in recording.samples:
        beside_high_g = sensor is Sensor.ACCELEROMETER and Sensor.HIGH_G in recording.samples
        yield from (("acc_l_{}[mg]" if beside_high_g else _TITLES[sensor]).format(axis) for axis in "xyz")
    yield from (f"dec_tree_out_{tree + 1}" for tree in sorted(recording.outputs))


def _columns(recording: Recording, start: int, stop: int) -> Iterator[list[str]]:
    rows = np.arange(start, stop)
    if recording.rate_hz:
        yield list(map(str, np.rint(rows * 1e6 / recording.rate_hz).astype(np.int64).tolist()))
    for sensor, samples in recording.samples.items():
        values = samples.values[start:stop].astype(np.float64)
        if samples.sensitivity and not samples.rounding:
            # Back on the grid, from which single precision may have moved the values.
            values = np.rint(values / samples.sensitivity) * samples.sensitivity
        for axis in (values * 1000 if sensor is Sensor.EXTERNAL else values).T:
            distinct, order = np.unique(axis + 0.0, return_inverse=True)
            yield np.array([f"{value:.15g}" for value in distinct.tolist()], object)[order].tolist()
    for tree in sorted(recording.outputs):
        proven = _proven_at(recording.outputs[tree], rows + 1)
        yield np.array([*map(str, range(256)), ""], object)[proven].tolist()


def _proven_at(outputs: Outputs, positions: NDArray[np.int64]) -> NDArray[np.int16]:
    """The output at each position where a sighting covers it. A guess at the rest could fail a healthy chip."""
    proven = np.full(len(positions), _UNKNOWN, np.int16)
    first, last = positions[0], positions[-1]
    covering = (outputs.seen_by <= np.minimum(outputs.held_until, last)) & (outputs.held_until >= first)
    previous_end = first - 1
    for start, end, value in zip(
        outputs.seen_by[covering], outputs.held_until[covering], outputs.values[covering], strict=True
    ):
        span = proven[max(start - first, 0) : end - first + 1]
        shared = span[: max(0, previous_end - max(start, first) + 1)]
        clash = shared != value
        span[:] = value
        shared[clash] = _UNKNOWN
        previous_end = end
    return proven
