"""From a grown tree to the chip's own form of it."""

from collections.abc import Sequence
from dataclasses import replace

from rig.mlc.nested_tree import Split, flatten
from rig.mlc.program import Leaf, Program, Tree
from rig.training.bank import narrowed
from rig.training.grow import NEVER, GrownTree
from rig.training.table import WindowTable


def tree_program(
    table: WindowTable, tree: GrownTree, numbers: Sequence[int], end_counters: tuple[int, ...], keep_features: bool
) -> Program:
    """The program for a grown tree.

    `numbers` has each class's result. Unused features are dropped, unless they are to be kept.
    """

    def pruned(part: int) -> Split | Leaf:
        if tree.rank[part] == NEVER:
            return Leaf(numbers[tree.counts[part].argmax()])
        split = int(tree.split[part])
        sides, feature = (pruned(2 * split + 1), pruned(2 * split + 2)), int(tree.feature[part])
        if sides[0] == sides[1]:
            return sides[0]
        return Split(feature, float(table.edges[feature, tree.bin[part]]), *sides)

    root = pruned(0)
    nodes = flatten(Split(0, 0.0, root, root) if isinstance(root, Leaf) else root)
    used = list(range(len(table.bins))) if keep_features else sorted({node.feature for node in nodes})
    renumbered = tuple(replace(node, feature=used.index(node.feature)) for node in nodes)
    return replace(narrowed(table.program, used), trees=(Tree(renumbered, end_counters),))
