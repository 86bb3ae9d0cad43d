"""Trains each classifier without a fold, and scores it on that fold row by row, as `rig score` scores a tree."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rig.analysis.score import Score, ScoreOptions, make_track, score
from rig.analysis.score.classes import NO_CLASS, name_words
from rig.analysis.score.events import Counts
from rig.analysis.score.truth import RowClasses
from rig.mlc.config import Config
from rig.training.baselines.features import LogWindows, running_features, step_features, ten_features
from rig.training.baselines.gru import GruModel
from rig.training.baselines.models import HostModel, WindowModel, labelled_windows, lda_svm_weights
from rig.training.baselines.options import BaselineOptions, Method
from rig.training.baselines.result import Baselines, MethodScore, RunningModel
from rig.training.dataset import Dataset, TrainingLog
from rig.training.folds import make_folds
from rig.training.options import DataOptions
from rig.training.quality import data_warnings
from rig.training.workers import StepProgress, run_step
from rig_drivers.errors import InputError

_LONGEST_SECONDS, _SHORTEST_ROWS = 2.56, 8
_WINDOWS_IN_AN_EVENT, _HOPS_IN_A_WINDOW, _GRU_STEPS_IN_A_WINDOW = 4, 4, 8
_FEWEST_WINDOWS = 3


@dataclass(frozen=True, eq=False)
class _Entry:
    """A classifier with the windows of every log, test logs last."""

    method: Method
    options: BaselineOptions
    windows: Sequence[LogWindows]

    def fit(self, logs: Sequence[int], seed: int) -> HostModel:
        given = [self.windows[index] for index in logs]
        counts = np.bincount(np.concatenate([each.targets[each.targets != NO_CLASS] for each in given]))
        if (counts >= _FEWEST_WINDOWS).sum() < 2:
            raise InputError(
                "the logs hold too few labelled windows to train on; record more, or give a shorter --window"
            )
        return (
            GruModel(given, seed) if self.method is Method.GRU else WindowModel(self.method, given, self.options, seed)
        )


def compare_baselines(
    dataset: Dataset,
    data: DataOptions,
    options: BaselineOptions,
    config: Config | None,
    progress: StepProgress | None = None,
) -> Baselines:
    """Score each classifier. With test logs, each classifier learns from all the others and is scored on those."""
    folds, logs, own = make_folds(dataset, data.folds, data.seed), (*dataset.logs, *dataset.tests), len(dataset.logs)
    splits = [(list(kept), list(left_out)) for kept, left_out in folds.splits(dataset)]
    if dataset.tests:
        splits = [(list(range(own)), list(range(own, len(logs))))]
    if not splits:
        raise InputError("no log can be left out, since each class is in one group only; add logs, or give --test")
    scored = [index for _, left_out in splits for index in left_out]
    truths = {index: logs[index].truth if dataset.tests else folds.scored_truth(logs[index]) for index in scored}
    beside = _config_score(config, [(logs[index], truths[index]) for index in sorted(scored)], data) if config else None
    longest = min(dataset.event_rows / _WINDOWS_IN_AN_EVENT, _LONGEST_SECONDS * dataset.rate_hz)
    window, null = options.window or max(_SHORTEST_ROWS, round(longest)), _null_class(dataset, options)
    entries = _entries(dataset, options, window)

    def trial(task: tuple[_Entry, tuple[list[int], list[int]]]) -> MethodScore:
        entry, (kept, left_out) = task
        model = entry.fit(kept, data.seed)
        counts = sum(
            _count(model, entry, index, logs[index], truths[index], len(dataset.classes.names)) for index in left_out
        )
        return _method_score(np.asarray(counts), model.numbers, null, data.ignore_initial)

    with warnings.catch_warnings(action="ignore"):  # scikit-learn warns of constant features and equal windows.
        results = run_step("Training", trial, list(product(entries.values(), splits)), data.jobs, progress)
    scores = {name: MethodScore.joined(results[at * len(splits) :][: len(splits)]) for at, name in enumerate(entries)}
    header = _running_model(dataset, entries["header"], scores.pop("header"), data.seed) if options.header else None
    methods = {Method(name): each for name, each in scores.items()}
    return Baselines(dataset, window, len(splits), methods, header, beside, tuple(data_warnings(dataset, folds)))


def _entries(dataset: Dataset, options: BaselineOptions, window: int) -> Mapping[str, _Entry]:
    logs, step = (*dataset.logs, *dataset.tests), max(1, window // _GRU_STEPS_IN_A_WINDOW)
    sliding = [
        LogWindows.of(log, dataset.sensors, ten_features, window, max(1, window // _HOPS_IN_A_WINDOW)) for log in logs
    ]
    steps = [LogWindows.of(log, dataset.sensors, step_features, step, step) for log in logs]
    entries = {each.value: _Entry(each, options, steps if each is Method.GRU else sliding) for each in options.methods}
    if options.header:
        jumping = [LogWindows.of(log, dataset.sensors, running_features, window, window) for log in logs]
        entries["header"] = _Entry(Method.LDA_SVM, BaselineOptions(normalise=False), jumping)
    return entries


def _running_model(dataset: Dataset, entry: _Entry, found: MethodScore, seed: int) -> RunningModel:
    features, targets, classes = labelled_windows(entry.windows[: len(dataset.logs)], seed)
    return RunningModel(
        [dataset.classes.names[each] for each in classes], lda_svm_weights(features, targets, seed), found
    )


def _null_class(dataset: Dataset, options: BaselineOptions) -> int | None:
    names = [name_words(name) for name in dataset.classes.names]
    if options.null_class is not None and name_words(options.null_class) not in names:
        raise InputError(f"--null-class takes one of {', '.join(dataset.classes.names)}, not {options.null_class!r}")
    return None if options.null_class is None else names.index(name_words(options.null_class))


def _count(model: HostModel, entry: _Entry, index: int, log: TrainingLog, truth: RowClasses, classes: int) -> Counts:
    """Rows by true class and answer. The last two answers are "rejected" and "none yet"."""
    windows, answers = entry.windows[index], np.full(len(truth), classes + 1)
    for part in log.parts:
        own = (windows.last_rows >= part.start) & (windows.last_rows < part.stop)
        if own.any():
            chances, rows = model.confidences(windows.features[own]), windows.last_rows[own]
            said = np.where(chances.max(axis=1) < entry.options.reject, classes, model.classes[chances.argmax(axis=1)])
            answers[rows[0] : part.stop] = np.repeat(said, np.diff(rows, append=part.stop))
    size, labelled = classes + 2, truth != NO_CLASS
    return np.bincount(truth[labelled] * size + answers[labelled], minlength=size * size).reshape(size, size)


def _method_score(counts: Counts, numbers: int, null: int | None, ignore_initial: bool) -> MethodScore:
    rejected = int(counts[:, -2].sum())
    if null is not None:
        counts[:, null], counts[:, -2] = counts[:, null] + counts[:, -2], 0
    if ignore_initial:
        counts[:, -1] = 0
    return MethodScore(counts, rejected, numbers)


def _config_score(config: Config, logs: Sequence[tuple[TrainingLog, RowClasses]], data: DataOptions) -> Score:
    """The config's score on the same rows."""
    names = {name: number for name, number in data.classes.items() if number is not None}
    options = ScoreOptions(ignore_initial=data.ignore_initial, names=names)
    tracks = [(make_track(config, log.recording, options, log.label), truth) for log, truth in logs]
    same = [replace(track, truth=np.where(truth == NO_CLASS, truth, track.truth)) for track, truth in tracks]
    return score(config, same, options)
