"""What the search looks for, and how far a window's features are from it.

A goal is a small fault of a leaf or a threshold. Features meet it if the fault would change the tree's result.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from rig.mlc.bounds.intervals import Floats
from rig.mlc.program import Leaf, Program, Tree
from rig.mlc.reach import is_count, sides
from rig.mlc.small_faults import SmallFault, small_faults

MET = 0.1
"""A smaller distance meets the goal. Below it, the distance still falls as the margins grow."""

_MARGIN_COST = 2e-4
_GOOD_MARGIN = 0.05
_GOOD_MARGIN_IN_COUNTS = 2.5
_KNOWN_MARGIN_COST = 1e-3
_SPARE = 1.3
"""A good margin is this many times the distance from a value to its limits."""
_LEAST_SHARE_OF_MOVE = 0.15

Uncertainties = Mapping[tuple[int | None, int | None], float]
"""By tree and node: how far a feature's limits lie from its value, when that is near the node's threshold."""


def goals_of(program: Program) -> list[SmallFault]:
    return [fault for fault in small_faults(program) if fault.node is not None]


def distances(
    program: Program, goals: Sequence[SmallFault], low: Floats, high: Floats, uncertainties: Uncertainties | None = None
) -> Floats:
    """The distance of each window from each goal.

    A row for each goal and a column for each window. `low` and `high` have a row for each feature.
    """
    found = np.empty((len(goals), low.shape[1]))
    for index, tree in enumerate(program.trees):
        rows = [row for row, goal in enumerate(goals) if goal.tree == index]
        if rows:
            known = np.array([[(uncertainties or {}).get((index, node), np.nan)] for node in range(len(tree.nodes))])
            found[rows] = _TreeDistances(program, tree, low, high, known).of([goals[row] for row in rows])
    return found


class _TreeDistances:
    """The distances from some windows' features to the branches of one tree."""

    def __init__(self, program: Program, tree: Tree, low: Floats, high: Floats, uncertainties: Floats) -> None:
        """`uncertainties` has a row for each node, with NaN where it is not known."""
        features = [node.feature for node in tree.nodes]
        self._tree, self._low, self._high = tree, low[features], high[features]
        self._thresholds = np.array([[node.threshold] for node in tree.nodes])
        counts = np.array([[is_count(program.features[feature])] for feature in features])
        sizes = np.abs(self._thresholds)
        self._scales = np.where(counts, sizes + 4, np.where(sizes > 0, sizes, 0.1))
        self._margins = np.where(counts, _GOOD_MARGIN_IN_COUNTS, _GOOD_MARGIN * self._scales)
        self._needed, self._costs = (
            _SPARE * uncertainties,
            np.where(np.isnan(uncertainties), _MARGIN_COST, _KNOWN_MARGIN_COST),
        )
        every, margins = np.arange(len(features)), np.fmax(self._margins, self._needed)
        self._sides = [self._to_side(every, self._thresholds, greater, margins) for greater in (False, True)]

    def of(self, goals: Sequence[SmallFault]) -> Floats:
        nodes = np.array([goal.node for goal in goals])
        greater = np.array([[goal.greater] for goal in goals])
        found: Floats = self._from_root()[nodes] + np.where(greater, self._sides[1][nodes], self._sides[0][nodes])
        if moved := [row for row, goal in enumerate(goals) if goal.value is not None]:
            # Such a goal lies on the side that the threshold moves to, but short of the faulty threshold.
            at, faulty = nodes[moved], np.array([[goals[row].value] for row in moved])
            found[moved] += self._to_short_of(at, faulty, greater[moved]) + self._to_different_results(at)
        return found

    def _to_short_of(self, nodes: NDArray[np.int64], faulty: Floats, greater: NDArray[np.bool_]) -> Floats:
        """The distance from the near side of each faulty threshold.

        To catch the fault, the limits must clear the true threshold, but only the value must stay short of the faulty
        one. So where the limits are known, the best place is as near to the faulty threshold as they allow. If they
        cannot fit between the two, they may cross it.
        """
        move, needed = np.abs(faulty - self._thresholds[nodes]), self._needed[nodes]
        least = _LEAST_SHARE_OF_MOVE * move
        gap = np.where(needed < _SPARE * move / 2, np.clip(needed, least, move / 2), least)
        margins = np.where(np.isnan(needed), self._margins[nodes], gap)
        short = np.where(greater, *(self._to_side(nodes, faulty, side, margins) for side in (False, True)))
        further = np.clip((np.abs(faulty - self._low[nodes]) - gap) / move, 0, 1)
        found: Floats = short + np.where(np.isnan(needed), 0, _KNOWN_MARGIN_COST * further)
        return found

    def _to_side(self, nodes: NDArray[np.int64], thresholds: Floats, greater: bool, margins: Floats) -> Floats:
        beyond = thresholds - self._low[nodes] if greater else self._high[nodes] - thresholds
        size = np.abs(beyond)
        wrong = MET + np.sqrt(size / (size + self._scales[nodes]))
        right = self._costs[nodes] * np.maximum(1 - size / margins, 0) ** 2
        found: Floats = np.where(beyond >= 0 if greater else beyond > 0, wrong, right)
        return found

    def _from_root(self) -> Floats:
        found = np.full_like(self._low, np.inf)
        found[0] = 0
        for index, node in enumerate(self._tree.nodes):
            for greater, side in sides(node):
                if not isinstance(side, Leaf):
                    np.minimum(found[side], found[index] + self._sides[greater][index], out=found[side])
        return found

    def _to_different_results(self, nodes: NDArray[np.int64]) -> Floats:
        """How far the two sides of each node are from giving different classes."""
        tree, classes = self._tree, self._tree.results
        to_class = np.full((len(tree.nodes) + len(classes), len(classes), self._low.shape[1]), np.inf)
        for number in range(len(classes)):
            to_class[len(tree.nodes) + number, number] = 0
        rows = np.array(
            [
                [len(tree.nodes) + classes.index(side.result) if isinstance(side, Leaf) else side for _, side in pair]
                for pair in map(sides, tree.nodes)
            ]
        )
        for index in range(len(tree.nodes) - 1, nodes.min(), -1):
            lesser, greater = (to_class[rows[index, side]] + self._sides[side][index] for side in (0, 1))
            np.minimum(lesser, greater, out=to_class[index])
        lesser, greater = to_class[rows[nodes, 0]], to_class[rows[nodes, 1]]
        pairs = [lesser[:, one] + np.delete(greater, one, axis=1).min(axis=1) for one in range(len(classes))]
        found: Floats = np.min(pairs, axis=0)
        return found
