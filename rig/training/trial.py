"""One trial of a search: trees and a meta-classifier for one table of windows, compared by cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.classes import NO_CLASS
from rig.mlc.program import Program
from rig.training.bank import FeatureSet, narrowed
from rig.training.copies import is_close
from rig.training.folds import Numbers, in_several_folds
from rig.training.grow import GrownTree, Indices, grow
from rig.training.meta import MetaLimits, ResultSequence
from rig.training.prune import grow_and_prune
from rig.training.result import SizeScore
from rig.training.selection import nodes_that_fit, select_features
from rig.training.space import SearchSpace
from rig.training.table import WindowTable
from rig.training.trees import tree_program

FOLDS = 3
FINAL_WINDOWS = 300_000

_QUICK_WINDOWS, _FOLD_WINDOWS = 10_000, 80_000
_QUICK_NODES = 64
_SIZES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)
_COST_OF_A_NODE = 6e-5


@dataclass(frozen=True)
class CopyUse:
    """How a trial uses the changed copies of the logs."""

    close: bool
    """Whether it uses the close copies, or else the others. It always uses the logs."""
    scored: int
    """The highest number of a copy that is scored beside its log."""

    def includes(self, copy: int | Indices) -> NDArray[np.bool_]:
        return np.asarray((is_close(copy) == self.close) | (copy == 0))


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The best program that a search found."""

    program: Program
    numbers: Sequence[int]
    """The result of each class."""
    sizes: Sequence[SizeScore]
    close_copies_only: bool


class Trial:
    """Cross-validation with one length of window."""

    def __init__(
        self, space: SearchSpace, table: WindowTable, folds: Numbers, copies: CopyUse, random: np.random.Generator
    ) -> None:
        self._space, self._table, self._copies, self._random = space, table, copies, random
        self._folds = _window_folds(table, folds, space.dataset.class_rows)
        used = (self._folds >= 0) & copies.includes(table.copy)
        self._labelled = np.flatnonzero(used & (table.target != NO_CLASS))
        self._checked = np.flatnonzero(used & (table.copy <= copies.scored))
        self._merits: dict[tuple[int, ...], float] = {}
        window, options = table.program.window, space.options
        highest = space.highest_counter(window)
        self._limits = MetaLimits(space.dataset.classes.fixed, options.end_counters, highest, window / space.rate_hz)

    def quick_merit(self, allowed: FeatureSet) -> float:
        """A quick score, from small trees on few windows, with no limit on features."""
        features = tuple(allowed.indices(self._table.program))
        if features not in self._merits:
            sequence = self._sequence(self._quick_trees(allowed), _QUICK_NODES)
            self._merits[features] = sequence.best_setting(self._limits)[0]
        return self._merits[features]

    def window_accuracy(self, allowed: FeatureSet) -> float:
        """The share of windows, of all the copies in use, that such trees get right with no meta-classifier."""
        results = self._unseen_results(self._quick_trees(allowed), self._labelled, _QUICK_NODES)
        return float(np.sum(results == self._table.target[self._labelled]) / max(len(results), 1))

    def chosen_program(self, allowed: FeatureSet) -> Program:
        """The program with the best of these features, as many as the chip has room for."""
        space, table = self._space, self._table
        if space.keeps_features:
            return table.program
        windows, features = self._sample(self._labelled, _FOLD_WINDOWS), np.array(allowed.indices(table.program))
        return narrowed(table.program, select_features(table, windows, features, space.most_nodes, space.target.chip))

    def result(self) -> SearchResult:
        """The tree and meta-classifier for all the table's features."""
        space, table = self._space, self._table
        windows, features = self._sample(self._labelled, FINAL_WINDOWS), np.arange(len(table.bins))
        most = min(space.most_nodes, nodes_that_fit(table.program, features, space.target.chip))
        samples = self._fold_windows(_FOLD_WINDOWS)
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
        return SearchResult(program, numbers, sizes, self._copies.close)

    def _fold_windows(self, most: int) -> list[Indices]:
        """For each fold, a sample of the windows of the others."""
        return [self._sample(self._labelled[self._folds[self._labelled] != fold], most) for fold in range(FOLDS)]

    def _quick_trees(self, allowed: FeatureSet) -> list[GrownTree]:
        table, nodes = self._table, min(_QUICK_NODES, self._space.most_nodes)
        features, samples = np.array(allowed.indices(table.program)), self._fold_windows(_QUICK_WINDOWS)
        return [grow(table.bins, table.target, each, features, nodes, rough=True) for each in samples]

    def _unseen_results(self, trees: Sequence[GrownTree], windows: Indices, nodes: int) -> NDArray[np.uint8]:
        """Each window's result, from the tree that did not learn from it."""
        results = np.empty(len(windows), np.uint8)
        for fold, tree in enumerate(trees):
            own = self._folds[windows] == fold
            results[own] = tree.classify(self._table.bins, windows[own], nodes)
        return results

    def _sequence(self, trees: Sequence[GrownTree], nodes: int) -> ResultSequence:
        table, checked = self._table, self._checked
        results = self._unseen_results(trees, checked, nodes)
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


def _window_folds(table: WindowTable, folds: Numbers, class_rows: Numbers) -> Numbers:
    """Each window has its log's fold. A class that is in one fold only is divided in time instead, into long parts."""
    found, given = folds[table.log], folds >= 0
    runs = np.cumsum(table.position == 0)
    for lone in np.flatnonzero(~in_several_folds(folds[given], class_rows[given])):
        windows = np.flatnonzero((table.target == lone) & (found >= 0))
        _, first, run, lengths = np.unique(runs[windows], return_index=True, return_inverse=True, return_counts=True)
        found[windows] = (np.arange(len(windows)) - first[run]) * FOLDS // lengths[run]
    return found
