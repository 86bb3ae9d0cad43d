"""Decision trees and their meta-classifiers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc.jit import inner
from rig.mlc.program import CLASSES, SUBGROUPS, Leaf, Program
from rig_drivers.errors import InputError

_NODE = np.dtype([("threshold", "f8"), ("feature", "i8"), ("less_or_equal", "i8"), ("greater", "i8")], align=True)
_TREE = np.dtype(
    [("root", "i8"), ("output", "i8"), ("ends", "i8", SUBGROUPS), ("counters", "i8", SUBGROUPS)], align=True
)
_SUBGROUP_SIZE = CLASSES // SUBGROUPS


def tree_tables(program: Program) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """The trees, and the nodes of them all. A side is a node's index, or the complement of a result."""
    trees, nodes = [], list[tuple[float, int, int, int]]()
    for number, tree in enumerate(program.trees, start=1):
        root = len(nodes)
        trees.append((root, 0, tree.end_counters, (0,) * SUBGROUPS))
        if not tree.nodes:
            raise InputError(f"tree {number} has no nodes")
        for index, node in enumerate(tree.nodes):
            # Compiled code checks no index, and cannot be interrupted in a cycle.
            sides = (node.less_or_equal, node.greater)
            leads_on = all(isinstance(side, Leaf) or index < side < len(tree.nodes) for side in sides)
            if not leads_on or not 0 <= node.feature < len(program.features):
                raise InputError(f"node {index} of tree {number} must test a feature and lead to leaves or later nodes")
            nodes.append((node.threshold, node.feature, _link(sides[0], root), _link(sides[1], root)))
    return np.array(trees, _TREE), np.array(nodes, _NODE)


def _link(side: Leaf | int, root: int) -> int:
    return ~side.result if isinstance(side, Leaf) else root + side


@inner
def decide(tree: Any, nodes: Any, features: NDArray[np.float32]) -> int:
    link: int = tree.root
    while link >= 0:
        node = nodes[link]
        link = node.less_or_equal if features[node.feature] <= node.threshold else node.greater
    return ~link


@inner
def meta_classify(tree: Any, result: int) -> None:
    """AN6355, section 6."""
    for subgroup in range(SUBGROUPS):
        if subgroup != result // _SUBGROUP_SIZE:
            tree.counters[subgroup] = max(tree.counters[subgroup] - 1, 0)
        elif tree.counters[subgroup] < tree.ends[subgroup]:
            tree.counters[subgroup] += 1
        else:
            tree.counters[subgroup] = tree.ends[subgroup] + 1
            tree.output = result
