"""The features of one signal, computed for many windows at once.

Every table has a column for each window. Every inner loop runs along a row, where no step depends on the one before,
so the compiler can use vector instructions. An unsigned index spares it the test for a negative one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.half import LARGEST, add, crosses, multiply, round_half, subtract
from rig.mlc.jit import inner
from rig.mlc.kernel.features import CROSSINGS, ENERGY, MAXIMUM, MEAN, MINIMUM, PEAK_TO_PEAK, PEAKS, VARIANCE

Table = NDArray[np.float64]

HISTORY = 2
"""The samples before a window that it needs: a peak is known one sample late, and rises from the sample before it."""
TOTALS = 6
_MEAN, _SQUARES, _LOW, _HIGH, _LEVEL, VALUE = range(TOTALS)


@inner
def summarise(
    signal: NDArray[np.float32], rectified: bool, kinds: int, mean_scale: float, work: Table, totals: Table
) -> None:
    """Compute what the features of a signal share. `kinds` has a bit for each kind of feature.

    `work[0]` gets each window's history and samples, and `work[1]` the step to each of them from the one before.
    """
    samples, steps = work[0], work[1]
    rows, columns = samples.shape
    _cut_into_windows(signal, samples)
    if rectified:
        _rectify(samples)
    for column in range(columns):
        totals[_MEAN, column] = totals[_SQUARES, column] = 0.0
        totals[_LOW, column], totals[_HIGH, column] = LARGEST, -LARGEST
    sums, squares, low, high = totals[_MEAN], totals[_SQUARES], totals[_LOW], totals[_HIGH]
    for row in range(HISTORY, rows):
        x = samples[row]
        if kinds & (1 << MEAN | 1 << VARIANCE | 1 << CROSSINGS):
            for column in range(columns):
                sums[column] = add(sums[column], x[column])
        if kinds & (1 << VARIANCE | 1 << ENERGY):
            for column in range(columns):
                squares[column] = add(squares[column], multiply(x[column], x[column]))
        if kinds & (1 << MINIMUM | 1 << MAXIMUM | 1 << PEAK_TO_PEAK):
            for column in range(columns):
                low[column], high[column] = min(low[column], x[column]), max(high[column], x[column])
    for column in range(columns):
        totals[_MEAN, column] = multiply(sums[column], mean_scale)
    if kinds & 1 << PEAKS:
        _differences(samples, steps)


@inner
def _cut_into_windows(signal: NDArray[np.float32], samples: Table) -> None:
    window = len(samples) - HISTORY
    for row in range(len(samples)):
        for column in range(samples.shape[1]):
            samples[row, column] = signal[np.uint64(column * window + row)]


@inner
def _rectify(samples: Table) -> None:
    for row in range(len(samples)):
        for column in range(samples.shape[1]):
            samples[row, column] = abs(samples[row, column])


@inner
def _differences(samples: Table, steps: Table) -> None:
    for row in range(1, len(samples)):
        for column in range(samples.shape[1]):
            steps[row, column] = subtract(samples[row, column], samples[row - 1, column])


@inner
def window_values(feature: Any, mean_scale: float, seen: int, work: Table, totals: Table) -> None:
    """Fill `totals[VALUE]` for a feature of the summarised signal. `seen` counts the samples of earlier windows."""
    values = totals[VALUE]
    for column in range(len(values)):
        values[column] = _from_totals(feature.kind, totals, column, mean_scale)
    if feature.kind == CROSSINGS:
        _count_crossings(feature, work[0], totals[_MEAN], totals[_LEVEL], values)
    elif feature.kind == PEAKS:
        _count_peaks(feature, work[1], seen, values)


@inner
def _from_totals(kind: int, totals: Table, column: int, mean_scale: float) -> float:
    """Zero for the counts."""
    mean, squares = float(totals[_MEAN, column]), float(totals[_SQUARES, column])
    low, high = float(totals[_LOW, column]), float(totals[_HIGH, column])
    if kind == MEAN:
        return mean
    if kind == VARIANCE:
        return max(0.0, subtract(multiply(squares, mean_scale), multiply(mean, mean)))
    if kind == ENERGY:
        return squares
    if kind == PEAK_TO_PEAK:
        return subtract(high, low)
    return low if kind == MINIMUM else high if kind == MAXIMUM else 0.0


@inner
def _level(mean: float, offset: float) -> float:
    """Their sum. At a tie between two halves, Unico takes the one towards zero."""
    exact = mean + offset
    towards_zero = round_half(exact * (1 - 2.0**-50))
    return add(mean, offset) if towards_zero == round_half(exact) else towards_zero


@inner
def _count_crossings(feature: Any, samples: Table, means: Table, levels: Table, counts: Table) -> None:
    """The two levels lie a threshold below and above the mean of the window before. At 0, a crossing counts twice."""
    positive, negative = feature.counts_positive, feature.counts_negative
    sides = 2 if feature.threshold else 1
    weight = 2.0 / sides
    for side in range(sides):
        for column in range(len(counts)):
            mean = means[column - 1] if column else feature.mean
            levels[column] = _level(mean, feature.threshold if side else -feature.threshold)
        for row in range(HISTORY, len(samples)):
            for column in range(len(counts)):
                previous, x = samples[row - 1, column], samples[row, column]
                counted = positive if x > previous else negative
                counts[column] += weight if counted & crosses(previous, x, levels[column]) else 0.0
    feature.mean = means[-1]


@inner
def _count_peaks(feature: Any, steps: Table, seen: int, counts: Table) -> None:
    threshold, positive, negative = feature.threshold, feature.counts_positive, feature.counts_negative
    for early in range(seen, HISTORY):  # The first two samples after a start end no peak.
        column, row = divmod(early - seen, len(steps) - HISTORY)
        if column < len(counts):
            steps[row + HISTORY - 1, column] = np.nan
    for row in range(HISTORY, len(steps)):
        for column in range(len(counts)):
            rise, fall = steps[row - 1, column], -steps[row, column]
            counts[column] += 1.0 if positive & (rise > threshold) & (fall >= threshold) else 0.0
            counts[column] += 1.0 if negative & (-rise >= threshold) & (-fall > threshold) else 0.0
