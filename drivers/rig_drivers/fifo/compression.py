"""Expands a sensor's words into samples, in the format that ST's st_fifo decoder reads."""

import numpy as np
from numpy.typing import NDArray

from rig_drivers.fifo.words import Numbers, Rows, SampleBlock, column

# For each form in `SENSOR_TAGS`: the samples in a word, and the age of the first one in sample periods.
_SAMPLES = np.array([1, 1, 1, 2, 3])
_FIRST_AGE = np.array([0, 2, 1, 2, 2])
_TWO_DELTAS, _THREE_DELTAS = 3, 4
_DELTA_SHIFTS = np.array([0, 5, 10])


def expand(
    words: Rows, forms: NDArray[np.int8], slots: Numbers, stride: int, last: NDArray[np.int16] | None
) -> SampleBlock:
    """Decompress one sensor's words.

    `last` is the sensor's previous sample. Without one, deltas before the first whole sample are dropped.
    """
    if not forms.any():
        return SampleBlock(slots, column(words, 1, "<i2", 3).astype(np.int16, copy=False))
    sizes = _SAMPLES[forms]
    starts = np.cumsum(sizes) - sizes
    word = np.repeat(np.arange(len(words)), sizes)
    ages = (_FIRST_AGE[forms] + starts)[word] - np.arange(len(word))
    whole = (forms < _TWO_DELTAS)[word]
    counts = _accumulate(_steps(words, forms, starts, len(word)), whole, last)
    known = slice(None) if last is not None else np.logical_or.accumulate(whole)
    return SampleBlock((slots[word] - ages * stride)[known], counts[known])


def _steps(words: Rows, forms: NDArray[np.int8], starts: Numbers, total: int) -> NDArray[np.int16]:
    """A row for each sample: itself, or its difference from the one before."""
    steps = np.empty((total, 3), np.int16)
    whole, two, three = forms < _TWO_DELTAS, forms == _TWO_DELTAS, forms == _THREE_DELTAS
    steps[starts[whole]] = column(words[whole], 1, "<i2", 3)
    steps[starts[two, None] + np.arange(2)] = column(words[two], 1, "i1", 6).reshape(-1, 2, 3)
    packed = column(words[three], 1, "<u2", 3).astype(np.int32)
    steps[starts[three, None] + np.arange(3)] = ((packed[..., None] >> _DELTA_SHIFTS & 0x1F) ^ 0x10) - 0x10
    return steps


def _accumulate(
    steps: NDArray[np.int16], whole: NDArray[np.bool_], last: NDArray[np.int16] | None
) -> NDArray[np.int16]:
    """A running sum that restarts at each whole sample. It may wrap on the way, which the subtraction undoes."""
    sums = np.cumsum(steps, axis=0, dtype=np.int16)
    before_first = np.zeros(3, np.int16) if last is None else -last
    bases = np.vstack([before_first, (sums - steps)[whole]])
    return np.asarray(sums - bases[np.cumsum(whole)], np.int16)
