"""Cost-complexity pruning, as in Breiman and others, "Classification and Regression Trees"."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rig.mlc.jit import compiled
from rig.training.grow import NEVER, Bins, Gains, GrownTree, Indices, grow

_OVERGROWTH = 3


def grow_and_prune(
    bins: Bins, targets: NDArray[np.int16], windows: Indices, features: Indices, nodes: int
) -> GrownTree:
    """Grow a larger tree, and keep the nodes that correct the most errors. Entropy alone wastes nodes on purity."""
    tree = grow(bins, targets, windows, features, _OVERGROWTH * nodes)
    parts = np.flatnonzero(tree.split != NEVER)
    worth = _worth(tree.split, parts, tree.counts.sum(axis=1) - tree.counts.max(axis=1))[parts]
    # A part comes after its parent and is worth no more, so the splits up to any rank make a tree.
    kept = parts[np.argsort(-worth, kind="stable")][: min(nodes, int((worth > 0).sum()))]
    rank = np.full(len(tree.split), NEVER)
    rank[kept] = np.arange(len(kept))
    return replace(tree, rank=rank)


@compiled
def _worth(split: Indices, parts: Indices, errors: Indices) -> Gains:
    """For each split, the errors corrected for each node at the time when its branch is the weakest and is cut."""
    worth, weakest = np.full(len(split), np.inf), 0.0
    left, nodes = errors.copy(), np.zeros(len(split), np.int64)
    while len(parts) and worth[0] == np.inf:
        cut, lowest = 0, np.inf
        for part in parts[::-1]:
            side = 2 * split[part] + 1
            left[part], nodes[part] = errors[part], 0
            if worth[part] == np.inf:
                left[part], nodes[part] = left[side] + left[side + 1], 1 + nodes[side] + nodes[side + 1]
                if (errors[part] - left[part]) / nodes[part] < lowest:
                    cut, lowest = part, (errors[part] - left[part]) / nodes[part]
        worth[cut] = weakest = max(weakest, lowest)
        for part in parts:
            for side in (2 * split[part] + 1, 2 * split[part] + 2):
                worth[side] = min(worth[side], worth[part])
    return worth
