"""The table of features: each one's settings, and the state that it keeps from one window to the next."""

import numpy as np
from numpy.typing import NDArray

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
    [("kind", "i8"), ("source", "i8")]
    + [(name, "f8") for name in ("threshold", "decay", "b1", "b2", "a2")]
    + [(name, "f8") for name in ("mean", "mean_delay", "squares", "squares_delay")]
    + [(name, "f8") for name in ("low", "high", "low_decay", "high_decay")]
    + [(name, "?") for name in ("absolute", "rectified", "counts_positive", "counts_negative")],
    align=True,
)


def feature_table(program: Program) -> NDArray[np.void]:
    """A record for each feature."""
    table = np.zeros(len(program.features), _FEATURE)
    slots = {signal: slot for slot, signal in enumerate(program.signals)}
    for record, feature in zip(table, program.features, strict=True):
        weights = feature.coefficients or Coefficients()
        record["kind"], record["source"] = _CODES[feature.kind], slots[feature.signal]
        record["absolute"], record["rectified"] = feature.absolute, feature.rectified
        record["threshold"] = record["low"] = record["high"] = feature.threshold
        record["counts_positive"] = feature.kind not in _NEGATIVE_ONLY
        record["counts_negative"] = feature.kind not in _POSITIVE_ONLY
        record["b1"], record["b2"], record["a2"] = weights.b1, weights.b2, weights.a2
        record["decay"] = record["low_decay"] = record["high_decay"] = feature.decay
    return table
