"""Geometry for the plots in `templates/plots.html`. However long the recording, a plot has a bounded size.

Every plot is `WIDTH` by `HEIGHT` units and is stretched to its place, so plots of the same rows line up.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.recording.model import Samples
from rig_drivers.chips.model import Sensor

WIDTH, HEIGHT = 1000, 100
COLUMNS = 1000

# Class 0 is also the output before any decision, so it is grey. ST's configs favour 1, 4, 8 and 12, which get the
# hues that colour-blind readers tell apart best. Red is kept for faults.
_CLASS_COLOURS = (
    *("#9aa5b1", "#0072b2", "#7b5ea7", "#8c6d31"),
    *("#e69f00", "#56b4e9", "#a3b82f", "#e39ac8"),
    *("#009e73", "#243b6b", "#6fcfbd", "#b5651d"),
    *("#b0569a", "#4d6b2f", "#b9a6e0", "#e3cf57"),
)
_NOT_A_CLASS = "#111827"
_LANE_LABELS = {
    Sensor.ACCELEROMETER: "Acc {}, mg",
    Sensor.GYROSCOPE: "Gyro {}, dps",
    Sensor.HIGH_G: "High-g {}, mg",
    Sensor.EXTERNAL: "External {}",
}
_MAX_TICKS = 8
_CLOCK_STEPS = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200)


@dataclass(frozen=True)
class Envelope:
    """The outline of a signal in a plot."""

    path: str
    """SVG path data that encloses every sample."""
    low: float
    high: float


@dataclass(frozen=True)
class Bar:
    """A horizontal bar in a plot."""

    x: float
    width: float
    value: float
    """A class, or the share of the span's rows that are marked."""


@dataclass(frozen=True)
class Tick:
    """A mark on a time axis."""

    percent: float
    label: str


def class_colour(number: int) -> str:
    return _CLASS_COLOURS[number] if 0 <= number < len(_CLASS_COLOURS) else _NOT_A_CLASS


def envelope(values: NDArray[np.floating[Any]], columns: int = COLUMNS) -> Envelope:
    """The least and greatest value in each column, so that no spike is lost."""
    if not len(values):
        return Envelope("", 0.0, 0.0)
    edges = _edges(len(values), columns)
    lows, highs = np.minimum.reduceat(values, edges[:-1]), np.maximum.reduceat(values, edges[:-1])
    low, high = float(lows.min()), float(highs.max())
    levels = np.concatenate((highs, lows[::-1]))
    y = np.rint((high - levels) / (high - low) * HEIGHT if high > low else np.full(len(levels), HEIGHT / 2))
    x = np.rint((edges[:-1] + edges[1:]) / 2 / len(values) * WIDTH - 0.01)
    steps = np.diff(np.column_stack((np.concatenate((x, x[::-1])), y)).astype(np.int64), axis=0, prepend=0)
    return Envelope("m" + " ".join(map(str, steps.ravel().tolist())).replace(" -", "-") + "z", low, high)


def sensor_lanes(samples: Mapping[Sensor, Samples], columns: int = COLUMNS) -> dict[str, Envelope]:
    """An envelope for each axis, under its label."""
    return {
        _LANE_LABELS[sensor].format(axis): envelope(recorded.values[:, index], columns)
        for sensor, recorded in samples.items()
        for index, axis in enumerate("XYZ")
    }


def class_spans(classes: NDArray[np.integer[Any]], columns: int = COLUMNS) -> list[Bar]:
    """The commonest class in each column, from a class for each row. Negative means none, and is left blank."""
    if not len(classes):
        return []
    edges, present = _edges(len(classes), columns), np.unique(classes)
    counts = [np.add.reduceat(classes == number, edges[:-1], dtype=np.int64) for number in present]
    return [span for span in _runs(edges, present[np.argmax(counts, axis=0)]) if span.value >= 0]


def marked_spans(marked: NDArray[np.bool_], columns: int = COLUMNS) -> list[Bar]:
    """Every column with a marked row, however few, and the marked share in quarters, rounded up."""
    if not len(marked):
        return []
    edges = _edges(len(marked), columns)
    shares = np.add.reduceat(marked, edges[:-1], dtype=np.int64) / np.diff(edges)
    return [span for span in _runs(edges, np.ceil(shares * 4) / 4) if span.value]


def time_ticks(seconds: float) -> list[Tick]:
    if seconds <= 0:
        return []
    decade = 10.0 ** math.floor(math.log10(seconds / _MAX_TICKS))
    round_steps = [decade * factor for factor in (1, 2, 5, 10) if decade * factor <= 10]
    days = 86400 * math.ceil(seconds / _MAX_TICKS / 86400)
    step = next(step for step in (*round_steps, *_CLOCK_STEPS, days) if seconds <= step * _MAX_TICKS)
    unit, name = (3600, "h") if step >= 3600 else (60, "min") if step >= 60 else (1, "s")
    times = (index * step for index in range(int(seconds / step) + 1))
    return [Tick(round(100 * time / seconds, 2), f"{time / unit:g} {name}") for time in times]


def _edges(rows: int, columns: int) -> NDArray[np.int64]:
    count = min(rows, columns)
    return np.arange(count + 1, dtype=np.int64) * rows // count


def _runs(edges: NDArray[np.int64], values: NDArray[Any]) -> list[Bar]:
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    x = np.round(np.append(edges[starts], edges[-1]) / edges[-1] * WIDTH, 1).tolist()
    return [Bar(x[i], round(x[i + 1] - x[i], 1), value) for i, value in enumerate(values[starts].tolist())]
