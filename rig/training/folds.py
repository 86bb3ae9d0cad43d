"""Divides logs into folds, so that each fold can be left out in turn. A group is never divided."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.truth import RowClasses
from rig.training.dataset import Dataset, TrainingLog
from rig_drivers.chips.model import Sensor

Numbers = NDArray[np.int64]

_RUN_ROWS = 16
_RUNS_SKIPPED = 8
_SHARED_RUNS = 0.5


@dataclass(frozen=True, eq=False)
class Folds:
    """The group and the fold of each training log."""

    groups: Numbers
    of_log: Numbers
    scored: NDArray[np.bool_]
    """By class: whether it is in several folds. A class in one fold cannot be learned while that is left out."""
    duplicates: tuple[tuple[TrainingLog, TrainingLog], ...]

    def splits(self, dataset: Dataset) -> Iterator[tuple[Numbers, Numbers]]:
        """The logs to train on and the logs to leave out, for each fold that can be scored."""
        for fold in np.unique(self.of_log):
            kept, left_out = np.flatnonzero(self.of_log != fold), np.flatnonzero(self.of_log == fold)
            rows = dataset.class_rows
            if rows[left_out][:, self.scored].any() and rows[kept].any(axis=0).sum() > 1:
                yield kept, left_out

    def scored_truth(self, log: TrainingLog) -> RowClasses:
        return np.where(self.scored[log.truth], log.truth, np.int16(NO_CLASS))


def make_folds(dataset: Dataset, count: int, seed: int) -> Folds:
    """Divide the logs into folds. Logs that hold the same samples join one group."""
    logs = (*dataset.logs, *dataset.tests)
    names = list(dict.fromkeys(log.group for log in dataset.logs))
    groups = np.array([names.index(log.group) for log in dataset.logs])
    pairs = list(_duplicates(logs, dataset.sensors[0]))
    for first, second in pairs:
        if second < len(groups):
            groups[groups == groups[second]] = groups[first]
    of_log = assign_folds(groups, dataset.class_rows, count, np.random.default_rng(seed))
    duplicates = tuple((logs[first], logs[second]) for first, second in pairs if first < len(groups))
    return Folds(groups, of_log, in_several_folds(of_log, dataset.class_rows), duplicates)


def assign_folds(groups: Numbers, class_rows: Numbers, count: int, random: np.random.Generator) -> Numbers:
    """A fold for each log. The groups of a class go to different folds where they can, rarest class first."""
    holds = {group: class_rows[groups == group].any(axis=0) for group in random.permutation(np.unique(groups))}
    holders = np.maximum(np.sum(list(holds.values()), axis=0), 1)
    taken, folds = np.zeros((count, len(holders))), np.zeros(len(groups), np.int64)
    for group in sorted(holds, key=lambda group: holders[holds[group]].min(initial=len(holds))):
        fold = np.lexsort((taken.sum(axis=1), (taken / holders**2)[:, holds[group]].sum(axis=1)))[0]
        taken[fold] += holds[group]
        folds[groups == group] = fold
    return folds


def in_several_folds(folds: Numbers, class_rows: Numbers) -> NDArray[np.bool_]:
    return np.array([len(set(folds[rows > 0])) > 1 for rows in class_rows.T])


def _duplicates(logs: Sequence[TrainingLog], sensor: Sensor) -> Iterator[tuple[int, int]]:
    """Pairs in which half of the shorter log is also in the other, wherever it lies there."""
    runs = [_run_hashes(log.recording.samples[sensor].values) for log in logs]
    holders = defaultdict(list)
    for index, own in enumerate(runs):
        for run in own:
            holders[run].append(index)
    alike = Counter(tuple(indices) for indices in holders.values())
    shared = Counter[tuple[int, int]]()
    for indices, count in alike.items():
        shared.update(dict.fromkeys(combinations(indices, 2), count))
    for (first, second), count in sorted(shared.items()):
        if count >= _SHARED_RUNS * min(len(runs[first]), len(runs[second])):
            yield first, second


def _run_hashes(values: NDArray[np.floating]) -> set[int]:
    """Hashes of runs of rows. Which runs are kept depends only on their values, so two logs keep the same ones."""
    weights = np.random.default_rng(0).integers(1 << 63, size=_RUN_ROWS + 3, dtype=np.uint64) | np.uint64(1)
    rows = np.rint(values).astype(np.int64).view(np.uint64) @ weights[:3]
    if len(rows) < _RUN_ROWS:
        return set()
    hashes = (np.lib.stride_tricks.sliding_window_view(rows, _RUN_ROWS) @ weights[3:]) >> np.uint64(16)
    return set(hashes[hashes % _RUNS_SKIPPED == 0].tolist())
