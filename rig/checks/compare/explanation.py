"""Why the emulator expected what it did, in a window where the chip gave another class."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rig.checks.compare.alignment import Alignment, feature_limits
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import NOT_A_CLASS
from rig.configs.names import feature_names
from rig.mlc.bounds.decisions import classes_in
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.program import Leaf, Tree

MAX_EXPLAINED = 10


@dataclass(frozen=True)
class PathNode:
    """One node on the way through a tree."""

    node: int
    feature: str
    value: float
    """The middle of the feature's limits."""
    low: float
    high: float
    threshold: float
    greater: bool
    margin: float
    """From the nearer limit to the threshold. Negative where the node is marginal."""
    other_way: int
    """The result if this node alone had gone the other way."""


@dataclass(frozen=True)
class Explanation:
    """One mismatch, with the emulator's path through the tree."""

    tree: int
    """From 1."""
    seconds: float
    row: int
    """How many rows had been consumed when the window ended."""
    chip: list[int]
    emulator: list[int]
    chip_label: str
    emulator_label: str
    path: list[PathNode]

    @property
    def sentence(self) -> str:
        when = f"at {self.seconds:.2f} s (row {self.row})"
        if len(self.chip) > 1:
            return f"{when} the chip's output changed in mid-window, showing {self.chip_label}"
        return f"{when} the chip gave {self.chip_label} where the emulator gives {self.emulator_label}"


def explain_mismatches(inputs: ComparisonInput, alignment: Alignment) -> list[Explanation]:
    """Explanations of the earliest mismatches."""
    found = [
        (int(offset), tree)
        for tree, judgement in alignment.trees.items()
        for offset in np.flatnonzero(judgement.mismatch)[:MAX_EXPLAINED]
    ]
    return [explain(inputs, alignment, tree, offset) for offset, tree in sorted(found)[:MAX_EXPLAINED]]


def explain(inputs: ComparisonInput, alignment: Alignment, tree: int, offset: int) -> Explanation:
    """Explain one mismatch. `offset` counts from the alignment's first window."""

    def label(result: int) -> str:
        return "a value above 15" if result == NOT_A_CLASS else inputs.config.label(tree, result)

    judgement = alignment.trees[tree]
    chip, emulator = classes_in(judgement.seen[offset]), classes_in(judgement.allowed[offset])
    row = max(alignment.grid.end(alignment.windows[offset]), 0)
    features = feature_limits(inputs, alignment.grid, alignment.windows[offset : offset + 1])
    return Explanation(
        tree=tree + 1,
        seconds=inputs.seconds(row),
        row=row,
        chip=chip,
        emulator=emulator,
        chip_label=" and ".join(map(label, chip)),
        emulator_label=" or ".join(map(label, emulator)),
        path=_path(inputs.program.trees[tree], features, feature_names(inputs.config)),
    )


def _path(tree: Tree, features: Sequence[Bounds], names: Sequence[str]) -> list[PathNode]:
    values = [float(feature.middle[0]) for feature in features]
    path = []
    position: Leaf | int = 0
    while not isinstance(position, Leaf):
        node = tree.nodes[position]
        value, low, high = values[node.feature], features[node.feature].low[0], features[node.feature].high[0]
        greater = value > node.threshold
        taken, other = (node.greater, node.less_or_equal) if greater else (node.less_or_equal, node.greater)
        margin = float(low - node.threshold if greater else node.threshold - high)
        limits = (value, float(low), float(high), node.threshold)
        path.append(
            PathNode(position, names[node.feature], *limits, greater, margin, _result_from(tree, other, values))
        )
        position = taken
    return path


def _result_from(tree: Tree, position: Leaf | int, values: Sequence[float]) -> int:
    while not isinstance(position, Leaf):
        node = tree.nodes[position]
        position = node.greater if values[node.feature] > node.threshold else node.less_or_equal
    return position.result
