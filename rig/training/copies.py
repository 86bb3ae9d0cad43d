"""The runs of samples that a search learns from: the logs, and copies that stand for other people and mountings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.truth import RowClasses
from rig.training.dataset import Dataset
from rig_drivers.chips.model import Sensor

_TRIAL_SAMPLES, _TRIAL_ROUNDS = 1_200_000, 12
"""The limits of the runs that trials use. More logs get fewer copies, so time and memory grow slowly."""
_FINAL_TIMES = 3
"""The final tree has only the chosen features, so it can afford this many times as many runs."""

_TURN_DEGREES = 12
_SIZE_SPREAD = 0.1
_SPEED_SPREAD, _SPEED_STEPS = 0.15, 20
_CLOSE_EVERY, _CLOSE_SHARE = 4, 0.15
"""Every fourth copy is close to its log: it has only this share of each change."""
_GRAVITY_SECONDS = 2.0
_LONGEST_SHIFT = 64
_PIECE_SAMPLES = 1 << 15


@dataclass(frozen=True, eq=False)
class SampleRun:
    """Samples at the MLC's rate, from a fresh start."""

    log: int
    copy: int
    """0 for the log itself."""
    samples: Mapping[Sensor, NDArray[np.float32]]
    truth: RowClasses


def sample_runs(dataset: Dataset, sensors: Sequence[Sensor], step: int, seed: int) -> list[SampleRun]:
    """The runs to learn from: the logs first, and then each round of copies."""
    random = np.random.default_rng(seed)
    originals = _within_limit(list(_pieces(dataset, sensors, step)), random)
    rounds = _FINAL_TIMES * min(_TRIAL_ROUNDS, _TRIAL_SAMPLES // sum(len(run.truth) for run in originals))
    gravity = round(_GRAVITY_SECONDS * dataset.rate_hz / step)
    return originals + [_changed(run, copy, gravity, random) for copy in range(1, rounds) for run in originals]


def is_close(copy: int | NDArray[np.int64]) -> NDArray[np.bool_]:
    """Whether a copy with this number is close to its log."""
    return np.asarray(copy % _CLOSE_EVERY == 0)


def trial_runs(runs: Sequence[SampleRun]) -> Sequence[SampleRun]:
    """The first rounds of the runs, which are enough to choose a window and features."""
    return runs[: len(runs) // _FINAL_TIMES]


def _pieces(dataset: Dataset, sensors: Sequence[Sensor], step: int) -> Iterator[SampleRun]:
    for index, log in enumerate(dataset.logs):
        for part in log.parts:
            pieces = -(-(part.stop - part.start) // (_PIECE_SAMPLES * step))
            for start, stop in pairwise(np.linspace(part.start, part.stop, pieces + 1, dtype=int)):
                rows = slice(start + step - 1, stop, step)
                if (log.truth[rows] != NO_CLASS).any():
                    samples = {each: log.recording.samples[each].values[rows].astype(np.float32) for each in sensors}
                    yield SampleRun(index, 0, samples, log.truth[rows])


def _within_limit(runs: list[SampleRun], random: np.random.Generator) -> list[SampleRun]:
    """A random share of very long logs. A run with a class that few runs have comes first."""
    classes = [np.unique(run.truth) for run in runs]
    holders = np.bincount(np.concatenate(classes) - NO_CLASS)
    order = np.argsort([random.random() * holders[each - NO_CLASS].min() for each in classes])
    fitting = order[np.cumsum([len(runs[index].truth) for index in order]) <= _TRIAL_SAMPLES]
    return [runs[index] for index in sorted(fitting)]


def _changed(run: SampleRun, copy: int, gravity_samples: int, random: np.random.Generator) -> SampleRun:
    """A copy: turned, faster or slower, with larger or smaller movements, and shifted against the windows."""
    share = _CLOSE_SHARE if is_close(copy) else 1
    turn = Rotation.from_rotvec(random.normal(0, share * _TURN_DEGREES / np.sqrt(3), 3), degrees=True).as_matrix()
    size = np.exp(random.normal(0, share * _SIZE_SPREAD))
    length = round(_SPEED_STEPS * np.exp(random.normal(0, share * _SPEED_SPREAD)))
    shift = int(random.integers(min(_LONGEST_SHIFT, len(run.truth) // 8) + 1))
    samples = {}
    for sensor, values in run.samples.items():
        if sensor is Sensor.GYROSCOPE:
            # The same angle in less time is a higher angular rate.
            moved = size * values * _SPEED_STEPS / length
        else:
            rest = uniform_filter1d(values, gravity_samples, axis=0)
            moved = rest + size * (values - rest)
        samples[sensor] = resample_poly(moved @ turn, length, _SPEED_STEPS, padtype="edge")[shift:].astype(np.float32)
    rows = np.rint((np.arange(len(samples[sensor])) + shift) * _SPEED_STEPS / length).astype(int)
    return SampleRun(run.log, copy, samples, run.truth[np.minimum(rows, len(run.truth) - 1)])
