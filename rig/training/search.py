"""The search for a program: window, features, tree size and meta-classifier, from the logs that it is given alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from rig.analysis.score.classes import NO_CLASS
from rig.mlc.program import Program
from rig.training.bank import FeatureSet
from rig.training.folds import Numbers, assign_folds, in_several_folds
from rig.training.grow import GrownTree, Indices, grow
from rig.training.meta import MetaLimits, ResultSequence
from rig.training.options import SignalChoice
from rig.training.prune import grow_and_prune
from rig.training.result import SizeScore
from rig.training.selection import nodes_that_fit, select_features
from rig.training.space import SearchSpace
from rig.training.table import WindowTable
from rig.training.trees import tree_program

_FOLDS = 3
_TRIAL_WINDOWS, _FINAL_WINDOWS = 10_000, 80_000
_TRIAL_NODES = 64
_SIZES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)
_COST_OF_A_NODE = 6e-5
_CLEARLY_FEWER_ERRORS = 0.85
"""A score on few groups is noisy, so a longer window or more kinds of feature must clearly beat the simpler choice."""
_COST_OF_AXES, _GOOD_ENOUGH = 0.005, 0.94
"""Logs of few people make axes look better than they are. Norms do not depend on how the sensor is mounted."""


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The best program that a search found."""

    program: Program
    numbers: Sequence[int]
    """The result of each class."""
    sizes: Sequence[SizeScore]


def search(space: SearchSpace, logs: Numbers, seed: Sequence[int]) -> SearchResult:
    """Search for the best program. No label of another log is read."""
    random = np.random.default_rng(seed)
    folds = np.full(len(space.groups), -1)
    folds[logs] = assign_folds(space.groups[logs], space.dataset.class_rows[logs], _FOLDS, random)
    trials = [_Trial(space, table, folds, random) for table in space.tables]
    basic_only = (False,) if space.keeps_features or space.options.features else (True, False)
    feature_sets = [FeatureSet(_norms_are_enough(space, trials, each), each) for each in basic_only]
    best, chosen = trials[0], feature_sets[0]
    for features, trial in product(feature_sets, trials):
        if 1 - trial.quick_merit(features) < _CLEARLY_FEWER_ERRORS * (1 - best.quick_merit(chosen)):
            best, chosen = trial, features
    return best.result(chosen)


class _Trial:
    """Cross-validation with one length of window."""

    def __init__(self, space: SearchSpace, table: WindowTable, folds: Numbers, random: np.random.Generator) -> None:
        self._space, self._table, self._random = space, table, random
        self._folds = _window_folds(table, folds, space.dataset.class_rows)
        self._labelled = np.flatnonzero((self._folds >= 0) & (table.target != NO_CLASS))
        self._checked = np.flatnonzero((self._folds >= 0) & (table.copy < table.whole_copies))
        self._merits: dict[tuple[int, ...], float] = {}
        window, options = table.program.window, space.options
        highest = space.highest_counter(window)
        self._limits = MetaLimits(space.dataset.classes.fixed, options.end_counters, highest, window / space.rate_hz)

    def quick_merit(self, allowed: FeatureSet) -> float:
        """A quick score, from small trees on few windows, with no limit on features."""
        table = self._table
        features = tuple(allowed.indices(table.program))
        if features not in self._merits:
            nodes = min(_TRIAL_NODES, self._space.most_nodes)
            samples = self._fold_windows(_TRIAL_WINDOWS)
            trees = [grow(table.bins, table.target, each, np.array(features), nodes, rough=True) for each in samples]
            self._merits[features] = self._sequence(trees, nodes).best_setting(self._limits)[0]
        return self._merits[features]

    def result(self, allowed: FeatureSet) -> SearchResult:
        space, table = self._space, self._table
        windows, features = self._sample(self._labelled, _FINAL_WINDOWS), np.array(allowed.indices(table.program))
        if not space.keeps_features:
            features = select_features(table, windows, features, space.most_nodes, space.target.chip)
        most = min(space.most_nodes, nodes_that_fit(table.program, features, space.target.chip))
        samples = self._fold_windows(_FINAL_WINDOWS)
        trees = [grow_and_prune(table.bins, table.target, each, features, most) for each in samples]
        sequences = {size: self._sequence(trees, size) for size in (*(size for size in _SIZES if size < most), most)}
        _, setting = sequences[most].best_setting(self._limits)
        tree = grow_and_prune(table.bins, table.target, windows, features, most)
        # Folds alone choose a size by chance when groups are few, and the fit alone always chooses the largest.
        fits = {size: np.mean(tree.classify(table.bins, windows, size) == table.target[windows]) for size in sequences}
        merits = {
            size: sequences[size].merit(setting, self._limits) + fits[size] - _COST_OF_A_NODE * size for size in fits
        }
        nodes = most if space.options.nodes else max(merits, key=merits.__getitem__)
        _, setting = sequences[nodes].best_setting(self._limits, setting)
        numbers = setting.numbers(self._limits.fixed_numbers)
        program = tree_program(table, tree.cut_to(nodes), numbers, setting.end_counters, space.keeps_features)
        sizes = [SizeScore(size, each.accuracy(setting, self._limits)) for size, each in sequences.items()]
        return SearchResult(program, numbers, sizes)

    def _fold_windows(self, most: int) -> list[Indices]:
        """For each fold, a sample of the windows of the others."""
        return [self._sample(self._labelled[self._folds[self._labelled] != fold], most) for fold in range(_FOLDS)]

    def _sequence(self, trees: Sequence[GrownTree], nodes: int) -> ResultSequence:
        """Each window's result, from the tree that did not learn from it."""
        table, checked = self._table, self._checked
        results = np.empty(len(checked), np.uint8)
        for fold, tree in enumerate(trees):
            own = self._folds[checked] == fold
            results[own] = tree.classify(table.bins, checked[own], nodes)
        return ResultSequence(
            results, table.position[checked], table.held_rows[checked], table.true_events[checked].sum()
        )

    def _sample(self, windows: Indices, most: int) -> Indices:
        """A sample of the windows.

        A rare class is drawn more often than its share, since macro F1 counts every class alike.
        """
        targets = self._table.target[windows]
        counts = np.bincount(targets)
        shares = np.sqrt(counts) / max(np.sqrt(counts).sum(), 1)
        repeats = (min(most, len(windows)) * shares / np.maximum(counts, 1))[targets]
        return np.repeat(windows, (repeats + self._random.random(len(windows))).astype(int))


def _norms_are_enough(space: SearchSpace, trials: Sequence[_Trial], basic_only: bool) -> bool:
    if space.keeps_features or space.options.signals:
        return space.options.signals is SignalChoice.NORMS

    def merit(norms_only: bool) -> float:
        return max(trial.quick_merit(FeatureSet(norms_only, basic_only)) for trial in trials)

    return merit(True) > _GOOD_ENOUGH or merit(True) > merit(False) - _COST_OF_AXES


def _window_folds(table: WindowTable, folds: Numbers, class_rows: Numbers) -> Numbers:
    """Each window has its log's fold. A class that is in one fold only is divided in time instead, into long parts."""
    found, given = folds[table.log], folds >= 0
    runs = np.cumsum(table.position == 0)
    for lone in np.flatnonzero(~in_several_folds(folds[given], class_rows[given])):
        windows = np.flatnonzero((table.target == lone) & (found >= 0))
        _, first, run, lengths = np.unique(runs[windows], return_index=True, return_inverse=True, return_counts=True)
        found[windows] = (np.arange(len(windows)) - first[run]) * _FOLDS // lengths[run]
    return found
