"""The small faults that a program could have. A recording's strength is the share of them that it would catch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from itertools import islice

import numpy as np

from rig.mlc.format import HALF_MAX
from rig.mlc.program import CLASSES, MAX_END_COUNTER, MAX_WINDOW, SUBGROUPS, Leaf, Node, Program, Tree
from rig.mlc.reach import Region, leaves, narrowed, node_regions, results_below, spans_subgroups, subgroup_of

THRESHOLD_SHIFT = 0.1
_MOST_PATHS = 4096
"""Nodes that share their children can have too many paths to try."""


class SmallFaultKind(StrEnum):
    """What a small fault changes."""

    THRESHOLD = "threshold"
    LEAF = "leaf"
    END_COUNTER = "end_counter"
    WINDOW = "window"


@dataclass(frozen=True)
class SmallFault:
    """One threshold moved by 10 %, one leaf with any other class, or one end counter or the window off by one."""

    kind: SmallFaultKind
    greater: bool
    """For a leaf, its side of the node. Otherwise whether the faulty value is the greater one."""
    value: float | None = None
    """The faulty threshold, end counter or window."""
    tree: int | None = None
    node: int | None = None
    subgroup: int | None = None

    def describe(self) -> str:
        if self.kind is SmallFaultKind.WINDOW:
            return f"a window of {self.value:g} samples"
        if self.kind is SmallFaultKind.END_COUNTER:
            first = (self.subgroup or 0) * (CLASSES // SUBGROUPS)
            return f"an end counter of {self.value:g} for classes {first} to {first + CLASSES // SUBGROUPS - 1}"
        if self.kind is SmallFaultKind.LEAF:
            return f"another class on the {'>' if self.greater else '<='} side of node {self.node}"
        return f"a threshold of {self.value:.4g} in node {self.node}"

    def faulty_trees(self, tree: Tree) -> list[Tree]:
        """The tree with this fault. A leaf gives one tree for each other class."""
        if self.subgroup is not None:
            ends = tuple(int(self.value or 0) if i == self.subgroup else e for i, e in enumerate(tree.end_counters))
            return [replace(tree, end_counters=ends)]
        assert self.node is not None
        node = tree.nodes[self.node]
        faulty = [replace(node, threshold=self.value)] if self.value is not None else self._other_leaves(tree, node)
        return [replace(tree, nodes=(*tree.nodes[: self.node], new, *tree.nodes[self.node + 1 :])) for new in faulty]

    def _other_leaves(self, tree: Tree, node: Node) -> list[Node]:
        # A tree with one class has no other to take, so any will do.
        classes = map(Leaf, tree.results if len(tree.results) > 1 else (0, 1))
        nodes = (replace(node, greater=leaf) if self.greater else replace(node, less_or_equal=leaf) for leaf in classes)
        return [other for other in nodes if other != node]


@lru_cache(maxsize=16)
def small_faults(program: Program) -> tuple[SmallFault, ...]:
    """All small faults, except those that cannot change a result, such as 10 % of a threshold of 0."""
    faults = [fault for index in range(len(program.trees)) for fault in _tree_faults(program, index)]
    windows = (length for length in (program.window - 1, program.window + 1) if 1 <= length <= MAX_WINDOW)
    return (*faults, *(SmallFault(SmallFaultKind.WINDOW, length > program.window, length) for length in windows))


def _tree_faults(program: Program, index: int) -> Iterator[SmallFault]:
    tree = program.trees[index]
    regions = node_regions(program, tree)
    for position, region in sorted(regions.items()):
        node = tree.nodes[position]
        for factor in (1 - THRESHOLD_SHIFT, 1 + THRESHOLD_SHIFT):
            moved = float(np.float16(np.clip(node.threshold * factor, -HALF_MAX, HALF_MAX)))
            if _changes_a_result(program, tree, node, moved, region):
                yield SmallFault(SmallFaultKind.THRESHOLD, moved > node.threshold, moved, index, position)
    for position, greater, _ in leaves(tree):
        node = tree.nodes[position]
        if position in regions and narrowed(program, regions[position], node.feature, node.threshold, greater):
            yield SmallFault(SmallFaultKind.LEAF, greater, tree=index, node=position)
    for subgroup in sorted(set(map(subgroup_of, tree.results))) if spans_subgroups(tree) else ():
        end = tree.end_counters[subgroup]
        for moved in (end - 1, end + 1):
            if 0 <= moved <= MAX_END_COUNTER:
                yield SmallFault(SmallFaultKind.END_COUNTER, moved > end, moved, index, subgroup=subgroup)


def _changes_a_result(program: Program, tree: Tree, node: Node, moved: float, region: Region) -> bool:
    low, high = sorted((node.threshold, moved))
    above = narrowed(program, region, node.feature, low, greater=True)
    if (between := above and narrowed(program, above, node.feature, high, greater=False)) is None:
        return False
    differing = (
        one != other
        for one, part in results_below(program, tree, node.less_or_equal, between)
        for other, _ in results_below(program, tree, node.greater, part)
    )
    return any(islice(differing, _MOST_PATHS)) or next(differing, None) is not None
