"""Trains a config, and scores the whole search on groups of logs that it never saw."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rig.analysis.score import Score, ScoreOptions, Track, make_track, score
from rig.analysis.score.classes import NO_CLASS
from rig.configs.lint import find_warnings
from rig.mlc.config import Config
from rig.mlc.program import CLASSES
from rig.text import counted
from rig.training.copies import sample_runs, trial_runs
from rig.training.dataset import Dataset, LogSource, TrainingLog, read_dataset
from rig.training.folds import Folds, make_folds
from rig.training.options import DataOptions, TrainOptions
from rig.training.quality import data_warnings
from rig.training.result import Training
from rig.training.search import search
from rig.training.space import SearchSpace
from rig.training.target import TargetChip, config_for_counts
from rig.training.trial import SearchResult
from rig.training.workers import StepProgress, run_step
from rig_drivers.errors import InputError

_FEWEST_WINDOWS = 6
_COPY_WINDOWS = 100_000


def train_config(
    logs: Sequence[LogSource],
    tests: Sequence[LogSource],
    data: DataOptions,
    options: TrainOptions,
    output: Path,
    progress: StepProgress | None = None,
) -> Training:
    """Train and score a config. Nothing is written. The suffix of `output` gives the config's form."""
    dataset = read_dataset(logs, tests, data, config_for_counts(options, data.log.rate_hz, output))
    target, folds = TargetChip.of(dataset, options, output), make_folds(dataset, data.folds, data.seed)
    space = _with_tables(SearchSpace(dataset, folds.groups, target, options), data, progress)
    splits = list(folds.splits(dataset))
    kept = [np.arange(len(dataset.logs)), *(training for training, _ in splits)]
    final, *others = run_step(
        "Searching", lambda index: search(space, kept[index], (data.seed, index)), range(len(kept)), data.jobs, progress
    )
    scoring = _Scoring(dataset, target, final, ScoreOptions(ignore_initial=data.ignore_initial))
    unseen = {
        index: track
        for (_, left_out), result in zip(splits, others, strict=True)
        for index, track in zip(
            left_out, scoring.unseen(result, [dataset.logs[at] for at in left_out], folds), strict=True
        )
    }
    return Training(
        scoring.config,
        scoring.spec,
        score(scoring.config, [unseen[index] for index in sorted(unseen)], scoring.options) if unseen else None,
        scoring.of(dataset.tests) if dataset.tests else None,
        scoring.of(dataset.logs),
        (*data_warnings(dataset, folds), *_config_warnings(scoring.config)),
        final.sizes,
        final.numbers,
        dataset,
        folds,
        target,
        final.close_copies_only,
    )


def _with_tables(space: SearchSpace, data: DataOptions, progress: StepProgress | None) -> SearchSpace:
    programs, names, step = space.programs(), space.dataset.classes.names, space.target.step
    needed = _FEWEST_WINDOWS * programs[0].window * step
    for name, rows in zip(names, space.dataset.class_rows.sum(axis=0).tolist(), strict=True):
        if rows < needed:
            windows = f"{_FEWEST_WINDOWS} windows of {counted(programs[0].window, 'sample')}"
            raise InputError(f"the class {name!r} has only {counted(rows, 'row')}; it needs {needed:,} for {windows}")
    if max(part.stop - part.start for log in space.dataset.logs for part in log.parts) < programs[-1].window * step:
        raise InputError(f"no log is as long as a window of {programs[-1].window} samples")
    runs = sample_runs(space.dataset, list(space.target.full_scales), step, data.seed)
    first = trial_runs(runs)
    tables = run_step(
        "Computing features", lambda each: space.table(each, first, _COPY_WINDOWS), programs, data.jobs, progress
    )
    return replace(space, runs=runs, tables=tables)


def _config_warnings(config: Config) -> list[str]:
    labels, results = config.file.labels.get(0, {}), config.program.trees[0].results
    unused = [name for number, name in labels.items() if number not in results]
    return [f"The tree never gives these classes: {', '.join(unused)}."] * bool(unused) + find_warnings(config)


class _Scoring:
    """Builds configs and runs them as `rig score` does."""

    def __init__(self, dataset: Dataset, target: TargetChip, final: SearchResult, options: ScoreOptions) -> None:
        self._names, self._target, self._numbers, self.options = dataset.classes.names, target, final.numbers, options
        self.spec, self.config = self._build(final)

    def of(self, logs: Sequence[TrainingLog]) -> Score:
        return score(self.config, [self._track(self.config, log) for log in logs], self.options)

    def unseen(self, result: SearchResult, logs: Sequence[TrainingLog], folds: Folds) -> list[Track]:
        """The tracks of one fold's config, with the class numbers of the final config."""
        _, config = self._build(result)
        renumbered = np.zeros(CLASSES, np.int16)
        renumbered[list(result.numbers)] = self._numbers
        numbers = np.array([*self._numbers, NO_CLASS], np.int16)
        tracks = [(log, self._track(config, log)) for log in logs]
        return [
            replace(each, truth=numbers[folds.scored_truth(log)], output=renumbered[each.output])
            for log, each in tracks
        ]

    def _build(self, result: SearchResult) -> tuple[str, Config]:
        return self._target.build(result.program, dict(sorted(zip(result.numbers, self._names, strict=True))))

    def _track(self, config: Config, log: TrainingLog) -> Track:
        return make_track(config, self._target.at_own_rate(log.recording), self.options, log.label)
