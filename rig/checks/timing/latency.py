"""The time from a window's last sample to its interrupt.

Nothing in the chip marks where a window ends. But windows end a fixed number of rows apart, and each interrupt comes
soon after one does, so the interrupts together leave only a few rows at which windows can end.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rig.checks.timing.check import Check
from rig.checks.timing.data import TimingData
from rig.checks.timing.names import CheckName
from rig.checks.timing.rules import rows_per_window
from rig.checks.timing.spans import Span
from rig.text import short_time

_MOST_UNCERTAINTY_SECONDS = 1.0


class Latencies(NamedTuple):
    """The times from the ends of windows to their interrupts."""

    seconds: list[Span]
    last_row: int | None = None
    """A row at which a window ends, as far as is known."""
    assumed_periods: float = 0


def measure_latencies(data: TimingData) -> Latencies:
    starts = [pulse.start for mode in data.modes for _, pulse in data.lone_pulses(mode)]
    starts = [start for start in starts if start.length < _MOST_UNCERTAINTY_SECONDS]
    ticks = data.fit.ticks([start.earliest for start in starts], [start.latest for start in starts])
    grid, per_window = data.capture.grid, rows_per_window(data.config)
    assumed = data.capture.recording.origin.assumptions.latency
    for periods in sorted({assumed, max(assumed, 1.0)}) if starts else ():
        choices = [_rows_before(data, start, periods) for start in ticks]
        fitting = np.ones(per_window, np.bool_)
        for rows in choices:
            fitting &= np.bincount(rows % per_window, minlength=per_window) > 0
        if fitting.any():
            ends = [grid.first + rows[fitting[rows % per_window]] * grid.period for rows in choices]
            latencies = (
                start.since(Span(end[0], end[-1]).widened(grid.slack)) for start, end in zip(ticks, ends, strict=True)
            )
            seconds = [Span(float(span.earliest / data.fit.hz), float(span.latest / data.fit.hz)) for span in latencies]
            likely = min(ends, key=len)
            return Latencies(seconds, int(likely[len(likely) // 2] - grid.first) // grid.period, periods)
    return Latencies([])


def observe_latency(data: TimingData, latencies: Latencies) -> Check:
    """The latency as an observation. ST publishes no limit, so this is never a verdict."""
    if latencies.seconds:
        limit = short_time(latencies.assumed_periods * data.mlc_period)
        reason = f"The window ends are inferred, assuming that each interrupt comes within {limit} of one."
    elif any(data.lone_pulses(mode) for mode in data.modes):
        reason = "No latency is given: the interrupts do not follow regular window ends to within one MLC period."
    else:
        reason = "No interrupt could be timed."
    return Check(CheckName.LATENCY, None, None, reason)


def _rows_before(data: TimingData, start: Span, periods: float) -> NDArray[np.int64]:
    """The rows that could end the window whose interrupt started at these ticks."""
    grid = data.capture.grid
    earliest = start.earliest - periods * data.config.sample_ticks - grid.slack - grid.first
    latest = start.latest + grid.slack - grid.first
    return np.arange(math.ceil(earliest / grid.period), math.floor(latest / grid.period) + 1)
