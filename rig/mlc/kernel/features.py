"""Each feature's state, what a sample does to it, and its value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.half import LARGEST, add, crosses, multiply, sqrt, subtract
from rig.mlc.jit import inner
from rig.mlc.program import Coefficients, FeatureKind, Program

# Compiled code cannot compare strings quickly. Kinds that share their state are neighbours.
MEAN, VARIANCE, ENERGY = range(3)
MINIMUM, MAXIMUM, PEAK_TO_PEAK = range(3, 6)
CROSSINGS, PEAKS = range(6, 8)
RECURSIVE_MEAN, RECURSIVE_VARIANCE, RECURSIVE_RMS = range(8, 11)
RECURSIVE_MINIMUM, RECURSIVE_MAXIMUM, RECURSIVE_PEAK_TO_PEAK = range(11, 14)

_CODES = {
    FeatureKind.MEAN: MEAN,
    FeatureKind.VARIANCE: VARIANCE,
    FeatureKind.ENERGY: ENERGY,
    FeatureKind.MINIMUM: MINIMUM,
    FeatureKind.MAXIMUM: MAXIMUM,
    FeatureKind.PEAK_TO_PEAK: PEAK_TO_PEAK,
    FeatureKind.ZERO_CROSSINGS: CROSSINGS,
    FeatureKind.POSITIVE_ZERO_CROSSINGS: CROSSINGS,
    FeatureKind.NEGATIVE_ZERO_CROSSINGS: CROSSINGS,
    FeatureKind.PEAKS: PEAKS,
    FeatureKind.POSITIVE_PEAKS: PEAKS,
    FeatureKind.NEGATIVE_PEAKS: PEAKS,
    FeatureKind.RECURSIVE_MEAN: RECURSIVE_MEAN,
    FeatureKind.RECURSIVE_VARIANCE: RECURSIVE_VARIANCE,
    FeatureKind.RECURSIVE_RMS: RECURSIVE_RMS,
    FeatureKind.RECURSIVE_MINIMUM: RECURSIVE_MINIMUM,
    FeatureKind.RECURSIVE_MAXIMUM: RECURSIVE_MAXIMUM,
    FeatureKind.RECURSIVE_PEAK_TO_PEAK: RECURSIVE_PEAK_TO_PEAK,
}
_POSITIVE_ONLY = (FeatureKind.POSITIVE_ZERO_CROSSINGS, FeatureKind.POSITIVE_PEAKS)
_NEGATIVE_ONLY = (FeatureKind.NEGATIVE_ZERO_CROSSINGS, FeatureKind.NEGATIVE_PEAKS)

_FEATURE = np.dtype(
    [(name, "i8") for name in ("kind", "count", "samples_seen")]
    + [("source", "u8")]
    + [(name, "f8") for name in ("threshold", "decay", "b1", "b2", "a2")]
    + [(name, "f8") for name in ("total", "squares", "total_delay", "squares_delay")]
    + [(name, "f8") for name in ("low", "high", "low_decay", "high_decay", "previous", "before_previous")]
    + [(name, "?") for name in ("absolute", "counts_positive", "counts_negative")],
    align=True,
)


def feature_table(program: Program) -> NDArray[np.void]:
    table = np.zeros(len(program.features), _FEATURE)
    for record, feature in zip(table, program.features, strict=True):
        kind, weights = _CODES[feature.kind], feature.coefficients or Coefficients()
        record["kind"], record["source"] = kind, program.signals.index(feature.signal)
        record["absolute"], record["threshold"] = feature.absolute, feature.threshold
        record["counts_positive"] = feature.kind not in _NEGATIVE_ONLY
        record["counts_negative"] = feature.kind not in _POSITIVE_ONLY
        record["b1"], record["b2"], record["a2"] = weights.b1, weights.b2, weights.a2
        record["decay"] = record["low_decay"] = record["high_decay"] = feature.decay
        if kind == CROSSINGS:
            record["low"], record["high"] = -feature.threshold, feature.threshold
        elif kind >= RECURSIVE_MINIMUM:
            record["low"] = record["high"] = feature.threshold
        else:
            record["low"], record["high"] = LARGEST, -LARGEST
    return table


@inner
def take_sample(feature: Any, x: float) -> None:
    if feature.kind <= ENERGY:
        if feature.kind != ENERGY:
            feature.total = add(feature.total, x)
        if feature.kind != MEAN:
            feature.squares = add(feature.squares, multiply(x, x))
    elif feature.kind <= PEAK_TO_PEAK:
        feature.low, feature.high = min(feature.low, x), max(feature.high, x)
    elif feature.kind == CROSSINGS:
        _count_crossings(feature, x)
    elif feature.kind == PEAKS:
        _count_peaks(feature, x)
    elif feature.kind <= RECURSIVE_RMS:
        feature.total, feature.total_delay = _low_pass(feature, x, feature.total_delay)
        feature.squares, feature.squares_delay = _low_pass(feature, multiply(x, x), feature.squares_delay)
    else:
        _follow_envelope(feature, x)


@inner
def _count_crossings(feature: Any, x: float) -> None:
    feature.total = add(feature.total, x)
    if feature.counts_positive if x > feature.previous else feature.counts_negative:
        for level in (feature.low, feature.high):
            feature.count += crosses(feature.previous, x, level)
    feature.previous = x


@inner
def _count_peaks(feature: Any, x: float) -> None:
    if feature.samples_seen >= 2:
        rise, fall = subtract(feature.previous, feature.before_previous), subtract(feature.previous, x)
        feature.count += feature.counts_positive & (rise > feature.threshold) & (fall >= feature.threshold)
        feature.count += feature.counts_negative & (-rise >= feature.threshold) & (-fall > feature.threshold)
    feature.samples_seen += 1
    feature.before_previous, feature.previous = feature.previous, x


@inner
def _low_pass(feature: Any, x: float, delayed: float) -> tuple[float, float]:
    y = add(multiply(feature.b1, x), delayed)
    return y, subtract(multiply(feature.b2, x), multiply(feature.a2, y))


@inner
def _follow_envelope(feature: Any, x: float) -> None:
    feature.high, feature.high_decay = _envelope(x, feature.high, feature.high_decay, feature.threshold, feature.decay)
    low, feature.low_decay = _envelope(-x, -feature.low, feature.low_decay, -feature.threshold, feature.decay)
    feature.low = -low


@inner
def _envelope(x: float, top: float, decay: float, rest: float, first_decay: float) -> tuple[float, float]:
    """AN6355, table 6: jump to a new top, or else sink ever faster towards the rest value."""
    if x >= top:
        return x, first_decay
    return add(rest, multiply(subtract(top, rest), decay)), multiply(decay, first_decay)


@inner
def feature_value(feature: Any, mean_scale: float) -> float:
    kind = feature.kind
    scale = mean_scale if kind < RECURSIVE_MEAN else 1.0
    if kind in (MEAN, RECURSIVE_MEAN):
        value = multiply(feature.total, scale)
    elif kind in (VARIANCE, RECURSIVE_VARIANCE):
        mean = multiply(feature.total, scale)
        value = max(0.0, subtract(multiply(feature.squares, scale), multiply(mean, mean)))
    elif kind == ENERGY:
        value = feature.squares
    elif kind == RECURSIVE_RMS:
        value = sqrt(feature.squares)
    elif kind in (MINIMUM, RECURSIVE_MINIMUM):
        value = feature.low
    elif kind in (MAXIMUM, RECURSIVE_MAXIMUM):
        value = feature.high
    elif kind in (PEAK_TO_PEAK, RECURSIVE_PEAK_TO_PEAK):
        value = subtract(feature.high, feature.low)
    else:
        value = float(feature.count)
    return abs(value) if feature.absolute else value + 0.0  # Adding zero turns -0 into 0.


@inner
def start_window(feature: Any, mean_scale: float) -> None:
    if feature.kind >= RECURSIVE_MEAN:
        return
    if feature.kind == CROSSINGS:
        mean = multiply(feature.total, mean_scale)
        feature.low, feature.high = subtract(mean, feature.threshold), add(mean, feature.threshold)
    else:
        feature.low, feature.high = LARGEST, -LARGEST
    feature.total = feature.squares = 0.0
    feature.count = 0
