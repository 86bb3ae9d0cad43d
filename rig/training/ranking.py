"""Ranks features by their mutual information with the class."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import entropy

_BINS = 16


def mutual_information(counts: ArrayLike) -> float:
    """The mutual information in bits, from a row of bin counts for each class."""
    table = np.asarray(counts, np.float64)
    bits = entropy(table.sum(axis=0), base=2) + entropy(table.sum(axis=1), base=2) - entropy(table.ravel(), base=2)
    return max(0.0, float(bits))


def feature_information(features: NDArray[Any], classes: NDArray[Any]) -> NDArray[np.float64]:
    """The mutual information for each column of `features`, in bins that hold equal shares of the rows."""
    found = []
    for values in features.T:
        bins = np.searchsorted(np.quantile(values, np.arange(1, _BINS) / _BINS), values)
        counts = np.bincount(classes.astype(np.int64) * _BINS + bins, minlength=(classes.max() + 1) * _BINS)
        found.append(mutual_information(counts.reshape(-1, _BINS)))
    return np.array(found)
