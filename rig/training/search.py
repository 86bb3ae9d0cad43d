"""The search for a program: window, features, tree size and meta-classifier, from the logs that it is given alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rig.analysis.score.classes import NO_CLASS
from rig.mlc.program import MAX_END_COUNTER, Program
from rig.training.bank import turning_changes
from rig.training.folds import Numbers, assign_folds, in_several_folds
from rig.training.grow import GrownTree, Indices, grow
from rig.training.meta import MetaLimits, ResultSequence
from rig.training.result import SizeScore
from rig.training.selection import nodes_that_fit, select_features
from rig.training.space import SearchSpace
from rig.training.table import WindowTable
from rig.training.trees import tree_program

_FOLDS = 3
_TRIAL_WINDOWS, _FINAL_WINDOWS = 10_000, 80_000
_TRIAL_NODES = 64
_SIZES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)
_COST_OF_A_NODE = 2e-5
_COST_OF_AXES = 0.01
"""Norms do not depend on how the sensor is mounted, so the axes must do clearly better to be used."""


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The best program that a search found."""

    program: Program
    numbers: Sequence[int]
    """The result of each class."""
    sizes: Sequence[SizeScore]


def search(space: SearchSpace, logs: Numbers, seed: Sequence[int]) -> SearchResult:
    """No label of another log is read."""
    random = np.random.default_rng(seed)
    folds = np.full(len(space.groups), -1)
    folds[logs] = assign_folds(space.groups[logs], space.dataset.class_rows[logs], _FOLDS, random)
    trials = [_Trial(space, table, folds, random) for table in space.tables]
    middle = trials[len(trials) // 2]
    norms_only = middle.norms_are_enough()
    best = max(trials, key=lambda trial: trial.quick_merit(norms_only)) if len(trials) > 1 else middle
    return best.result(norms_only)


class _Trial:
    """Cross-validation with one length of window."""

    def __init__(self, space: SearchSpace, table: WindowTable, folds: Numbers, random: np.random.Generator) -> None:
        self._space, self._table, self._random = space, table, random
        self._folds = _window_folds(table, folds, space.dataset.class_rows)
        self._labelled = np.flatnonzero((self._folds >= 0) & (table.target != NO_CLASS))
        self._checked = np.flatnonzero((self._folds >= 0) & (table.copy < table.whole_copies))
        self._merits: dict[bool, float] = {}
        window, options = table.program.window, space.options
        highest = min(MAX_END_COUNTER, max(0, int(space.latency_samples / window) - 1))
        self._limits = MetaLimits(space.dataset.classes.fixed, options.end_counters, highest, window / space.rate_hz)

    def norms_are_enough(self) -> bool:
        if self._space.keeps_features or not len(self._candidates(True)):
            return False
        return self.quick_merit(True) > self.quick_merit(False) - _COST_OF_AXES

    def quick_merit(self, norms_only: bool) -> float:
        """From small trees on few windows, with no limit on features."""
        if norms_only not in self._merits:
            nodes = min(_TRIAL_NODES, self._space.most_nodes)
            trees = self._fold_trees(self._candidates(norms_only), nodes, rough=True)
            self._merits[norms_only] = self._sequence(trees, nodes).best_setting(self._limits)[0]
        return self._merits[norms_only]

    def result(self, norms_only: bool) -> SearchResult:
        space, table = self._space, self._table
        windows, features = self._sample(self._labelled, _FINAL_WINDOWS), self._candidates(norms_only)
        if not space.keeps_features:
            features = select_features(table, windows, features, space.most_nodes, space.target.chip)
        most = min(space.most_nodes, nodes_that_fit(table.program, features, space.target.chip))
        trees = self._fold_trees(features, most, rough=False)
        sequences = {size: self._sequence(trees, size) for size in (*(size for size in _SIZES if size < most), most)}
        _, setting = sequences[most].best_setting(self._limits)
        merits = {size: each.merit(setting, self._limits) - _COST_OF_A_NODE * size for size, each in sequences.items()}
        nodes = most if space.options.nodes else max(merits, key=merits.__getitem__)
        _, setting = sequences[nodes].best_setting(self._limits, setting)
        numbers = setting.numbers(self._limits.fixed_numbers)
        tree = grow(table.bins, table.target, windows, features, nodes)
        program = tree_program(table, tree, numbers, setting.end_counters, space.keeps_features)
        sizes = [SizeScore(size, each.accuracy(setting, self._limits)) for size, each in sequences.items()]
        return SearchResult(program, numbers, sizes)

    def _candidates(self, norms_only: bool) -> Indices:
        return np.flatnonzero(~(np.array(turning_changes(self._table.program.features)) & norms_only))

    def _fold_trees(self, features: Indices, nodes: int, rough: bool) -> list[GrownTree]:
        table, most = self._table, _TRIAL_WINDOWS if rough else _FINAL_WINDOWS
        kept = (self._labelled[self._folds[self._labelled] != fold] for fold in range(_FOLDS))
        return [grow(table.bins, table.target, self._sample(each, most), features, nodes, rough) for each in kept]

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
        """A rare class is drawn more often than its share, since macro F1 counts every class alike."""
        targets = self._table.target[windows]
        counts = np.bincount(targets)
        shares = np.sqrt(counts) / max(np.sqrt(counts).sum(), 1)
        repeats = (min(most, len(windows)) * shares / np.maximum(counts, 1))[targets]
        return np.repeat(windows, (repeats + self._random.random(len(windows))).astype(int))


def _window_folds(table: WindowTable, folds: Numbers, class_rows: Numbers) -> Numbers:
    """Each window has its log's fold. A class that is in one fold only is divided in time instead, into long parts."""
    found, given = folds[table.log], folds >= 0
    runs = np.cumsum(table.position == 0)
    for lone in np.flatnonzero(~in_several_folds(folds[given], class_rows[given])):
        windows = np.flatnonzero((table.target == lone) & (found >= 0))
        _, first, run, lengths = np.unique(runs[windows], return_index=True, return_inverse=True, return_counts=True)
        found[windows] = (np.arange(len(windows)) - first[run]) * _FOLDS // lengths[run]
    return found
