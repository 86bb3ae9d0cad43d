"""A stretch of a timeline as SVG paths, for a page without scripts. Its size does not grow with the recording."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rig.report.plots import HEIGHT, WIDTH
from rig.report.timeline.model import Curve, Key, LinePanel, Strip, join_runs

Floats = NDArray[np.float64]
Cuts = Floats
"""The positions at which the columns of a drawing begin and end."""

_MAX_TICKS = 8
_CLOCK_STEPS = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200)


class Tick(NamedTuple):
    """A mark on a time axis."""

    seconds: float
    percent: float
    label: str


class Bar(NamedTuple):
    """A bar of a strip."""

    x: float
    width: float
    key: Key


@dataclass(frozen=True)
class LineDrawing:
    """The lines and thresholds of a panel, on their common scale."""

    low: float
    high: float
    paths: Sequence[str]
    thresholds: Sequence[int]
    """The height of each that lies within the scale."""


def scale_of(panel: LinePanel, extremes: Sequence[tuple[Floats, Floats]]) -> tuple[float, float]:
    """The range of a panel's scale. With no threshold among the values, the scale reaches to the nearest one."""
    values = np.concatenate([side for pair in extremes for side in pair])
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) and not panel.digital else (0.0, 1.0)
    nearest = min(panel.thresholds, key=lambda threshold: max(low - threshold, threshold - high), default=low)
    return min(low, nearest), max(high, nearest)


def draw_lines(panel: LinePanel, cuts: Cuts) -> LineDrawing:
    extremes = [column_extremes(line, cuts) for line in panel.lines]
    low, high = scale_of(panel, extremes)

    def heights(levels: Floats) -> Floats:
        share = (
            (high - np.clip(levels, low, high)) / (high - low)
            if high > low
            else np.where(np.isnan(levels), np.nan, 0.5)
        )
        return np.rint(share * HEIGHT)

    x = np.rint(np.linspace(0, WIDTH, len(cuts)))
    paths = ["".join(_outlines(x, heights(lows), heights(highs))) for lows, highs in extremes]
    shown = np.array([threshold for threshold in panel.thresholds if low <= threshold <= high])
    return LineDrawing(low, high, paths, np.unique(heights(shown)).astype(int).tolist())


def draw_strip(strip: Strip, cuts: Cuts) -> list[Bar]:
    """A strip's bars. In each column, the key that holds alone for longest. A column is blank only if there is none."""
    bits, widths = list(strip.keys), np.diff(strip.edges)
    held = [
        np.diff(np.interp(cuts, strip.edges, np.append(0, np.cumsum(widths * (strip.sets == 1 << bit)))))
        for bit in bits
    ]
    edges, longest = join_runs(np.arange(len(cuts)), np.argmax([np.zeros(len(cuts) - 1), *held], axis=0))
    x = np.round(edges / (len(cuts) - 1) * WIDTH, 1).tolist()
    return [
        Bar(x[index], round(x[index + 1] - x[index], 1), strip.keys[bits[choice - 1]])
        for index, choice in enumerate(longest.tolist())
        if choice
    ]


def time_ticks(start: float, stop: float, limit: int = _MAX_TICKS) -> list[Tick]:
    """Ticks at round times between two times in seconds, with at most `limit` steps between them."""
    seconds = stop - start
    if seconds <= 0:
        return []
    decade = 10.0 ** math.floor(math.log10(seconds / limit))
    round_steps = [decade * factor for factor in (1, 2, 5, 10) if decade * factor <= 10]
    days = 86400 * math.ceil(seconds / limit / 86400)
    step = next(step for step in (*round_steps, *_CLOCK_STEPS, days) if seconds <= step * limit)
    unit, name = (3600, "h") if step >= 3600 else (60, "min") if step >= 60 else (1, "s")
    times = (index * step for index in range(math.ceil(start / step), math.floor(stop / step) + 1))
    return [Tick(time, round(100 * (time - start) / seconds, 2), f"{time / unit:,.12g} {name}") for time in times]


def column_extremes(line: Curve, cuts: Cuts) -> tuple[Floats, Floats]:
    """The least and greatest value in each column, so that no spike is lost."""
    # Whole numbers, or NumPy would copy all the edges as floats.
    starts, stops = np.floor(cuts[:-1]).astype(np.int64), np.ceil(cuts[1:]).astype(np.int64)
    first = np.maximum(np.searchsorted(line.edges, starts, "right") - 1, 0)
    last = np.minimum(np.searchsorted(line.edges, stops), len(line.low)) - 1
    covered, found = first <= last, np.full((2, len(first)), np.nan)
    first, last = first[covered], last[covered]
    if covered.any():
        for side, extreme, values in zip(found, (np.fmin, np.fmax), (line.low, line.high), strict=True):
            side[covered] = extreme(extreme.reduceat(values[: last[-1] + 1], first), values[last])
    return found[0], found[1]


def _outlines(x: Floats, lows: Floats, highs: Floats) -> Iterator[str]:
    """A closed path for each run of columns that have values: along the top, then back along the bottom."""
    for start, stop in np.flatnonzero(np.diff(np.isnan(lows), prepend=True, append=True)).reshape(-1, 2):
        edges = x[start : stop + 1].astype(np.int64)
        top, bottom = join_runs(edges, highs[start:stop]), join_runs(edges[::-1], lows[start:stop][::-1])
        steps = [
            f"V{level:g}h{width}"
            for ends, levels in (top, bottom)
            for level, width in zip(levels, np.diff(ends), strict=True)
        ]
        yield f"M{edges[0]} {highs[start]:g}{''.join(steps)}z"
