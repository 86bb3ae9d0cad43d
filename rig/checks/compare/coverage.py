"""How much of a tree a recording has exercised."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.outputs import classes_of
from rig.mlc.bounds.decisions import NO_LEAF, leaf_id, surely_shown
from rig.mlc.program import Leaf, Tree


@dataclass(frozen=True)
class Coverage:
    """The nodes, leaves and classes of one tree that a recording confirmed.

    Only windows count in which the path was certain, the meta-classifier let the result through, and the chip
    showed it.
    """

    node_windows: list[int]
    leaf_windows: dict[int, int]
    """By `leaf_id`."""
    classes_seen: list[int]
    classes_missing: list[int]
    changes: int
    """From one class to another, each shown where the samples allowed no other."""

    def counts(self) -> dict[str, tuple[int, int]]:
        """Seen and total, for each thing that a case may set a minimum on."""
        return {
            "nodes": (sum(map(bool, self.node_windows)), len(self.node_windows)),
            "leaves": (sum(map(bool, self.leaf_windows.values())), len(self.leaf_windows)),
            "classes": (len(self.classes_seen), len(self.classes_seen) + len(self.classes_missing)),
        }

    def to_json(self) -> dict[str, Any]:
        counts = {name: {"seen": seen, "total": total} for name, (seen, total) in self.counts().items()}
        return {**counts, "node_windows": self.node_windows}


def measure_coverage(tree: Tree, index: int, alignment: Alignment) -> Coverage:
    judgement, leaves = alignment.trees[index], alignment.leaves[index]
    confirmed = (leaves != NO_LEAF) & (judgement.seen != 0) & ~alignment.mismatch
    confirmed &= surely_shown(tree, judgement.results)
    visits = np.bincount(leaves[confirmed], minlength=leaf_id(len(tree.nodes), False))
    node_windows, leaf_windows = [0] * len(tree.nodes), {}
    for position, node in reversed(list(enumerate(tree.nodes))):
        for greater, side in ((False, node.less_or_equal), (True, node.greater)):
            if isinstance(side, Leaf):
                leaf_windows[leaf_id(position, greater)] = windows = int(visits[leaf_id(position, greater)])
            else:
                windows = node_windows[side]
            node_windows[position] += windows
    agreed = judgement.seen[judgement.agreed]
    seen, changes = classes_of(agreed), int((agreed[1:] != agreed[:-1]).sum())
    return Coverage(node_windows, leaf_windows, seen, [c for c in tree.results if c not in seen], changes)
