"""Grows a decision tree on binned features, best split first.

scikit-learn's trees sort the values at every node. Counting bins is many times faster, which is what makes it
affordable to repeat the whole search for each group that is left out.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc.jit import compiled, inner

BINS = 128
Bins = NDArray[np.uint8]
"""A row for each feature and a column for each window."""
Indices = NDArray[np.int64]
Gains = NDArray[np.float64]

NEVER = 1 << 30
_SMALLEST_LEAF = 10
_ROUGH_BINS = 8


@dataclass(frozen=True, eq=False)
class GrownTree:
    """A tree that can be cut back to any size. The arrays have a row for each part.

    Part 0 is all the windows. Split `k` divides a part into the parts `2k + 1` (up to its bin) and `2k + 2`.
    """

    split: Indices
    """Which split divides the part, or `NEVER`."""
    rank: Indices
    """The part is divided in every tree with more nodes than this."""
    feature: Indices
    bin: Indices
    gain: Gains
    """The fall in entropy, summed over the part's windows."""
    counts: Indices
    """The part's windows, by class."""

    def cut_to(self, nodes: int) -> Self:
        return replace(self, rank=np.where(self.rank < nodes, self.rank, NEVER))

    def classify(self, bins: Bins, windows: Indices, nodes: int) -> NDArray[np.uint8]:
        parts = _descend(bins, windows, self.split, self.rank < nodes, self.feature, self.bin)
        return np.asarray(self.counts.argmax(axis=1)[parts], np.uint8)


def grow(
    bins: Bins, targets: NDArray[np.int16], windows: Indices, features: Indices, nodes: int, rough: bool = False
) -> GrownTree:
    """Learn the `targets` of these windows from these features. A rough tree tries fewer thresholds, and is faster."""
    joined = _ROUGH_BINS if rough else 1
    own = np.empty((len(features), len(windows)), np.uint8)
    for row, feature in zip(own, features, strict=True):
        np.floor_divide(bins[feature].take(windows), joined, out=row)
    smallest_leaf = min(_SMALLEST_LEAF, 1 + len(windows) // 200)
    parts = 2 * nodes + 1
    numbers = np.arange(len(windows) + 1, dtype=np.float64)
    n_log_n = numbers * np.log(np.maximum(numbers, 1))
    split, gain, counts = np.full(parts, NEVER), np.zeros(parts), np.zeros((parts, targets.max() + 1), np.int64)
    row_of, last_bin = np.zeros((2, parts), np.int64)
    _grow(own, targets[windows], BINS // joined, smallest_leaf, n_log_n, split, row_of, last_bin, gain, counts)
    return GrownTree(split, split, features[row_of], (last_bin + 1) * joined - 1, gain, counts)


@compiled
def _grow(
    bins: Bins,
    targets: NDArray[np.int16],
    bin_count: int,
    smallest_leaf: int,
    n_log_n: Gains,
    split: Indices,
    feature: Indices,
    last_bin: Indices,
    gain: Gains,
    counts: Indices,
) -> None:
    first, end = np.zeros(len(split), np.int64), np.zeros(len(split), np.int64)
    windows = np.arange(len(targets))
    end[0] = len(windows)
    histogram = np.zeros((bin_count + 1, counts.shape[1]), np.int64)
    for number in range(len(split) // 2):
        for part in range(max(0, 2 * number - 1), 2 * number + 1):
            own = windows[first[part] : end[part]]
            classes = targets[own]
            for each in classes:
                counts[part, each] += 1
            for tried in range(len(bins)):
                _count(bins[tried], own, classes, histogram)
                found, at = _best_bin(histogram, counts[part], smallest_leaf, n_log_n)
                if found > gain[part]:
                    gain[part], feature[part], last_bin[part] = found, tried, at
        best = np.argmax(gain * (split == NEVER))
        if gain[best] <= 0 or split[best] != NEVER:
            break
        split[best] = number
        own = windows[first[best] : end[best]]
        low = bins[feature[best]][own] <= last_bin[best]
        own[:] = np.concatenate((own[low], own[~low]))
        first[2 * number + 1], end[2 * number + 2] = first[best], end[best]
        end[2 * number + 1] = first[2 * number + 2] = first[best] + low.sum()
    for part in range(len(split) - 2, len(split)):
        for window in windows[first[part] : end[part]]:
            counts[part, targets[window]] += 1


@inner
def _count(values: Bins, windows: Indices, classes: NDArray[np.int16], histogram: Indices) -> None:
    for row in range(len(histogram)):
        for column in range(histogram.shape[1]):
            histogram[row, column] = 0
    for index in range(len(windows)):
        histogram[values[np.uint64(windows[index])], np.uint64(classes[index])] += 1


@inner
def _best_bin(histogram: Indices, counts: Indices, smallest_leaf: int, n_log_n: Gains) -> tuple[float, int]:
    """The gain and the last bin of the lower side. Of empty bins between the sides, each side gets half.

    The last row of `histogram` is working space, and starts as zeros.
    """
    below, total, before = histogram[-1], 0, 0.0
    for count in counts:
        total += count
        before -= n_log_n[count]
    before += n_log_n[total]
    best, best_bin, low, last = 1e-6, -1, 0, 0
    for at in range(len(histogram) - 1):
        here = 0
        for each in range(len(counts)):
            here += histogram[at, each]
        if not here:
            continue
        if smallest_leaf <= low <= total - smallest_leaf:
            after = n_log_n[low] + n_log_n[total - low]
            for each in range(len(counts)):
                after -= n_log_n[np.uint64(below[each])] + n_log_n[np.uint64(counts[each] - below[each])]
            if before - after > best:
                best, best_bin = before - after, (last + at - 1) // 2
        for each in range(len(counts)):
            below[each] += histogram[at, each]
        low, last = low + here, at
    return (best, best_bin) if best_bin >= 0 else (0.0, 0)


@compiled
def _descend(
    bins: Bins, windows: Indices, split: Indices, divided: NDArray[np.bool_], feature: Indices, last_bin: Indices
) -> Indices:
    parts = np.empty(len(windows), np.int64)
    for index, window in enumerate(windows):
        part = 0
        while divided[part]:
            part = 2 * split[part] + 1 + (bins[feature[part], window] > last_bin[part])
        parts[index] = part
    return parts
