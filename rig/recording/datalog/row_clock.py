"""Relates a sensor's rows to the logger's clock, and places the MLC's outputs among them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.recording.datalog.dat_file import Rows
from rig.recording.datalog.description import DatFile
from rig.recording.logs.timestamps import IGNORE_TIMESTAMPS
from rig.recording.model import Outputs, Positions
from rig_drivers.errors import InputError

_SLACK_SECONDS = 0.002
"""The logger's clock may count whole milliseconds, and it stamps samples and outputs in separate tasks."""

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class RowClock:
    """The time of a sensor's rows. A position is a count of rows, and may be fractional."""

    rows: Rows
    rate_hz: float

    @classmethod
    def of(cls, dat: DatFile, rows: Rows, *, check_gaps: bool) -> Self:
        steps = np.diff(rows.seconds)
        if not steps.any():
            return cls(rows, dat.rate_hz)
        usual = float(np.quantile(steps[steps > 0], 0.5, method="lower"))
        # Half a block late is far beyond any jitter, unless the blocks are as short as the clock's step.
        if check_gaps and (late := steps > 1.5 * usual + _SLACK_SECONDS).any():
            cause = f"the time jumps after {rows.seconds[late.argmax()]:.3f} s, so samples are missing"
            raise InputError(f"{cause}; {IGNORE_TIMESTAMPS}", dat.path)
        return cls(rows, float(dat.rows_per_time * len(steps) / steps.sum()))

    @property
    def is_known(self) -> bool:
        return bool(len(self.rows.seconds) and self.rate_hz)

    def seconds_at(self, positions: Floats) -> Floats:
        return _interpolate(positions, self.rows.ends.astype(np.float64), self.rows.seconds, 1 / self.rate_hz)

    def positions_at(self, seconds: Floats) -> Floats:
        return _interpolate(seconds, self.rows.seconds, self.rows.ends.astype(np.float64), self.rate_hz)


def place_outputs(
    positions: Floats, values: NDArray[np.uint8], rate_hz: float, rows: int, *, every_change: bool
) -> Outputs | None:
    """One tree's records. With `every_change`, each holds until the next; otherwise each is a single reading."""
    slack = _SLACK_SECONDS * rate_hz
    earliest, latest = (_whole(positions + shift, rows) for shift in (-slack, slack))
    held_until = earliest
    if every_change:
        # A change in the last row may have come too late to be logged.
        until = np.append(earliest, rows - 1 - math.ceil(slack))[1:]
        held_until = np.clip(until, earliest, rows)
    inside = (held_until >= 0) & (latest <= rows)
    return Outputs(np.maximum(latest[inside], 0), held_until[inside], values[inside]) if inside.any() else None


def _whole(positions: Floats, rows: int) -> Positions:
    return np.floor(np.clip(positions, -1, rows + 1)).astype(np.int64)


def _interpolate(x: Floats, known_x: Floats, known_y: Floats, slope: float) -> Floats:
    """Interpolate linearly, and extrapolate with this slope."""
    inside = np.clip(x, known_x[0], known_x[-1])
    return np.asarray(np.interp(inside, known_x, known_y) + (x - inside) * slope)
