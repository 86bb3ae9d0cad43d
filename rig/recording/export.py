"""A recording as a CSV log in MEMS Studio's dialect, which `read_log` reads back."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.remarks import remarks_for
from rig.recording.model import Positions, Recording
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.textfile import atomic_write

_TITLES = {
    Sensor.ACCELEROMETER: "acc_{}[mg]",
    Sensor.GYROSCOPE: "gyro_{}[dps]",
    Sensor.HIGH_G: "acc_h_{}[mg]",
    Sensor.EXTERNAL: "mag_{}[mG]",
}
_CHUNK_ROWS = 1 << 15
# An unproven output takes the last entry: a guess there could fail a healthy chip.
_OUTPUT_CELLS = np.array([*map(str, range(256)), ""], object)


class HeldColumn(NamedTuple):
    """A column whose values each hold from their position until the next. NaN is an empty cell."""

    title: str
    positions: Positions
    values: NDArray[np.floating[Any]]

    def cells(self, start: int, stop: int) -> list[str]:
        latest = np.searchsorted(self.positions, np.arange(start + 1, stop + 1), "right") - 1
        distinct, order = np.unique(np.where(latest < 0, np.nan, self.values[latest]) + 0.0, return_inverse=True)
        cells: list[str] = np.array(["" if np.isnan(value) else f"{value:.6g}" for value in distinct], object)[
            order
        ].tolist()
        return cells


def export_csv(
    recording: Recording, path: Path, extra: Sequence[HeldColumn] = (), labels: NDArray[np.str_] | None = None
) -> None:
    """Write a recording as CSV. `labels` has a plain word for each row, or an empty one."""
    if not recording.rows:
        raise InputError("holds no samples to export", recording.origin.name)
    outputs = [recording.outputs[tree].per_row(recording.rows) for tree in sorted(recording.outputs)]
    with atomic_write(path) as file:
        for line in (
            *remarks_for(recording.origin),
            ",".join([*_titles(recording), *(column.title for column in extra), *["label"] * (labels is not None)]),
        ):
            file.write(f"{line}\n")
        for start in range(0, recording.rows, _CHUNK_ROWS):
            stop = min(start + _CHUNK_ROWS, recording.rows)
            columns = [*_sample_columns(recording, start, stop)]
            columns += [_OUTPUT_CELLS[output[start:stop]].tolist() for output in outputs]
            columns += [column.cells(start, stop) for column in extra]
            columns += [] if labels is None else [labels[start:stop].tolist()]
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _titles(recording: Recording) -> Iterator[str]:
    if recording.rate_hz:
        yield "time[us]"
    for sensor in recording.samples:
        beside_high_g = sensor is Sensor.ACCELEROMETER and Sensor.HIGH_G in recording.samples
        yield from (("acc_l_{}[mg]" if beside_high_g else _TITLES[sensor]).format(axis) for axis in "xyz")
    yield from (f"dec_tree_out_{tree + 1}" for tree in sorted(recording.outputs))


def _sample_columns(recording: Recording, start: int, stop: int) -> Iterator[list[str]]:
    if recording.rate_hz:
        yield list(map(str, np.rint(np.arange(start, stop) * 1e6 / recording.rate_hz).astype(np.int64).tolist()))
    for sensor, samples in recording.samples.items():
        values = samples.values[start:stop].astype(np.float64)
        if samples.sensitivity and not samples.rounding:
            # Back on the grid, from which single precision may have moved the values.
            values = np.rint(values / samples.sensitivity) * samples.sensitivity
        for axis in (values * 1000 if sensor is Sensor.EXTERNAL else values).T:
            distinct, order = np.unique(axis + 0.0, return_inverse=True)
            yield np.array([f"{value:.15g}" for value in distinct.tolist()], object)[order].tolist()
