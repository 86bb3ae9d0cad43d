"""The search for a program: window, features, tree size and meta-classifier, from the logs that it is given alone."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from rig.training.bank import FeatureSet
from rig.training.folds import Numbers, assign_folds
from rig.training.options import SignalChoice
from rig.training.space import SearchSpace
from rig.training.trial import FINAL_WINDOWS, FOLDS, CopyUse, SearchResult, Trial

_SCORED_COPIES = 2
_CLEARLY_FEWER_ERRORS = 0.85
"""A score on few groups is noisy, so a longer window or more kinds of feature must clearly beat the simpler choice."""
_COST_OF_AXES, _GOOD_ENOUGH = 0.005, 0.94
"""Logs of few people make axes look better than they are. Norms do not depend on how the sensor is mounted."""
_MOST_LOST_TO_COPIES = 0.08
"""Of the windows. With logs of people, chance alone gives up to about 0.05."""


def search(space: SearchSpace, logs: Numbers, seed: Sequence[int]) -> SearchResult:
    """Search for the best program. No label of another log is read."""
    random = np.random.default_rng(seed)
    folds = np.full(len(space.groups), -1)
    folds[logs] = assign_folds(space.groups[logs], space.dataset.class_rows[logs], FOLDS, random)
    basic_only = (False,) if space.keeps_features or space.options.features else (True, False)
    close = _copies_mix_classes(space, folds, basic_only[0], random)
    # Copies are harder than their logs, so all trials are scored on the same ones.
    copies = CopyUse(close, min(_SCORED_COPIES, *(table.whole_copies for table in space.tables)))
    trials = [Trial(space, table, folds, copies, random) for table in space.tables]
    feature_sets = [FeatureSet(_norms_are_enough(space, trials, each), each) for each in basic_only]
    best, chosen = trials[0], feature_sets[0]
    for features, trial in product(feature_sets, trials):
        if 1 - trial.quick_merit(features) < _CLEARLY_FEWER_ERRORS * (1 - best.quick_merit(chosen)):
            best, chosen = trial, features
    # Every log gives thresholds, as in the trials. Copies that are not learned would only take time.
    runs = [run for run in space.runs if not run.copy or (folds[run.log] >= 0 and copies.includes(run.copy))]
    table = space.table(best.chosen_program(chosen), runs, FINAL_WINDOWS)
    return Trial(space, table, folds, CopyUse(close, table.whole_copies), random).result()


def _copies_mix_classes(space: SearchSpace, folds: Numbers, basic_only: bool, random: np.random.Generator) -> bool:
    """Whether classes differ by less than copies do, as the speeds of a fan may."""
    if not space.tables[0].copy.any():
        return False
    features = FeatureSet(space.options.signals is SignalChoice.NORMS, basic_only)
    tables = dict.fromkeys([space.tables[0], space.tables[-1]])

    def accuracy(close: bool) -> float:
        copies = CopyUse(close, scored=0)
        return max(Trial(space, table, folds, copies, random).window_accuracy(features) for table in tables)

    return accuracy(True) - accuracy(False) > _MOST_LOST_TO_COPIES


def _norms_are_enough(space: SearchSpace, trials: Sequence[Trial], basic_only: bool) -> bool:
    if space.keeps_features or space.options.signals:
        return space.options.signals is SignalChoice.NORMS

    def merit(norms_only: bool) -> float:
        return max(trial.quick_merit(FeatureSet(norms_only, basic_only)) for trial in trials)

    return merit(True) > _GOOD_ENOUGH or merit(True) > merit(False) - _COST_OF_AXES
