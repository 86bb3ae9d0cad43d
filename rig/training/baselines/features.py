"""The features that a host computes, in double precision, from each axis and norm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.training.dataset import TrainingLog
from rig_drivers.chips.model import Sensor

Floats = NDArray[np.float64]
Describe = Callable[[Floats], Floats]
"""From windows (window, channel, sample) to features (window, channel, feature)."""

_CHUNK_VALUES = 1 << 20


def ten_features(windows: Floats) -> Floats:
    """Mean, deviation, median, mean and zero crossings, kurtosis, skewness, RMS, integral of |x|, and energy."""
    mean, deviation = windows.mean(axis=-1), windows.std(axis=-1)
    centred = windows - mean[..., None]
    scaled = centred / np.maximum(deviation, 1e-9)[..., None]
    squares, energy = scaled * scaled, (windows * windows).sum(axis=-1)
    crossings = [np.diff(each > 0).sum(axis=-1) for each in (centred, windows)]
    shape = [(squares * squares).mean(axis=-1), (squares * scaled).mean(axis=-1)]
    sizes = [np.sqrt(energy / windows.shape[-1]), np.abs(windows).sum(axis=-1), energy]
    return np.stack([mean, deviation, np.median(windows, axis=-1), *crossings, *shape, *sizes], axis=-1)


def running_features(windows: Floats) -> Floats:
    """Mean, deviation, minimum and maximum, which need no stored samples."""
    return np.stack([each(windows, axis=-1) for each in (np.mean, np.std, np.min, np.max)], axis=-1)


def step_features(windows: Floats) -> Floats:
    """What a recurrent network gets at each step: one sample, or the mean and deviation of a few."""
    return windows if windows.shape[-1] == 1 else np.stack([windows.mean(axis=-1), windows.std(axis=-1)], axis=-1)


@dataclass(frozen=True, eq=False)
class LogWindows:
    """The windows of one log. A window's answer is shown from its last row on, so no later sample affects it."""

    features: NDArray[np.float32]
    last_rows: NDArray[np.int64]
    targets: NDArray[np.int16]
    """The class in the middle of the rows for which the answer is shown."""

    @classmethod
    def of(cls, log: TrainingLog, sensors: Sequence[Sensor], describe: Describe, window: int, hop: int) -> Self:
        axes = [log.recording.samples[sensor].values.astype(np.float64) for sensor in sensors]
        channels = np.column_stack([each for values in axes for each in (values, np.linalg.norm(values, axis=1))]).T
        last_rows = np.concatenate([np.arange(part.start + window - 1, part.stop, hop) for part in log.parts])
        chunks = np.array_split(last_rows, 1 + len(last_rows) * window * len(channels) // _CHUNK_VALUES)
        windows = (channels[:, rows[:, None] + np.arange(1 - window, 1)].transpose(1, 0, 2) for rows in chunks)
        features = np.concatenate([describe(each).astype(np.float32) for each in windows])
        targets = log.truth[np.minimum(last_rows + hop // 2, len(log.truth) - 1)]
        return cls(features.reshape(len(features), features.shape[1] * features.shape[2]), last_rows, targets)
