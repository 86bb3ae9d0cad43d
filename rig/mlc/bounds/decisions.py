"""Which classes a tree and its meta-classifier can give. A set of classes is a bit mask."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from rig.mlc.bounds.intervals import Bounds
from rig.mlc.jit import compiled
from rig.mlc.program import CLASSES, SUBGROUPS, Leaf, Tree
from rig.mlc.reach import sides

ClassSets = NDArray[np.int32]

ANY_CLASS = (1 << CLASSES) - 1
NO_LEAF = -1

_SUBGROUP_SIZE = CLASSES // SUBGROUPS
_FIRST_SUBGROUP = (1 << _SUBGROUP_SIZE) - 1


def classes_in(mask: int) -> list[int]:
    return [result for result in range(int(mask).bit_length()) if mask >> result & 1]


def is_single(sets: ClassSets) -> NDArray[np.bool_]:
    single: NDArray[np.bool_] = np.bitwise_count(sets) == 1
    return single


def leaf_id(node: int, greater: bool) -> int:
    return 2 * node + greater


def open_branches(tree: Tree, features: Sequence[Bounds]) -> Iterator[tuple[int, bool, Leaf | int, NDArray[np.bool_]]]:
    """Each branch that can be taken: its node, whether it is the greater side, its target, and in which windows."""
    reached = {0: np.ones(len(features[0]), np.bool_)}
    for index, node in enumerate(tree.nodes):
        here = reached.pop(index, None)
        if here is None or not here.any():
            continue
        value = features[node.feature]
        for greater, side in sides(node):
            taken = here & (value.high > node.threshold if greater else value.low <= node.threshold)
            if not isinstance(side, Leaf):
                reached[side] = reached[side] | taken if side in reached else taken
            yield index, greater, side, taken


def tree_results(tree: Tree, features: Sequence[Bounds]) -> tuple[ClassSets, NDArray[np.int16]]:
    """For each window, the results within reach, and the leaf if only one is."""
    count = len(features[0])
    results, leaves, leaf_count = np.zeros(count, np.int32), np.zeros(count, np.int16), np.zeros(count, np.int16)
    for node, greater, side, taken in open_branches(tree, features):
        if isinstance(side, Leaf):
            results[taken] |= 1 << side.result
            leaves[taken] = leaf_id(node, greater)
            leaf_count += taken
    leaves[leaf_count != 1] = NO_LEAF
    return results, leaves


def possible_outputs(tree: Tree, results: ClassSets, seen: ClassSets) -> ClassSets:
    """The outputs within reach after each window, starting from counters that could hold anything.

    Where `seen` names one of them, that settles which output the next window holds on to.
    """
    return _run_meta_classifier(tree, results, seen)[0]


def surely_shown(tree: Tree, results: ClassSets) -> NDArray[np.bool_]:
    """The windows whose result the meta-classifier cannot hold back."""
    return _run_meta_classifier(tree, results, np.zeros_like(results))[1]


def _run_meta_classifier(tree: Tree, results: ClassSets, seen: ClassSets) -> tuple[ClassSets, NDArray[np.bool_]]:
    outputs, shown = np.empty_like(results), np.ones(len(results), np.bool_)
    ends = np.array(tree.end_counters, np.int64)
    _meta_classify(results, seen, ends, np.zeros_like(ends), ends + 1, outputs, shown)
    return outputs, shown


@compiled
def _meta_classify(
    results: ClassSets,
    seen: ClassSets,
    ends: NDArray[np.int64],
    least: NDArray[np.int64],
    most: NDArray[np.int64],
    outputs: ClassSets,
    shown: NDArray[np.bool_],
) -> None:
    held = ANY_CLASS
    for window in range(len(results)):
        output = 0
        for subgroup in range(SUBGROUPS):
            end = ends[subgroup]
            inside = results[window] & (_FIRST_SUBGROUP << subgroup * _SUBGROUP_SIZE)
            if inside and most[subgroup] >= end:
                output |= inside
            if inside and least[subgroup] < end:
                output |= held
                shown[window] = False
            most[subgroup] = min(most[subgroup] + 1, end + 1) if inside else max(most[subgroup] - 1, 0)
            certain = inside == results[window]
            least[subgroup] = min(least[subgroup] + 1, end + 1) if certain else max(least[subgroup] - 1, 0)
        outputs[window] = output
        held = output & seen[window] or output
