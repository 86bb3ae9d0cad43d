"""A recording's strength: the share of small faults that it would have caught."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rig.checks.compare.alignment import LEAD_WINDOWS, Alignment, chunks_of, feature_limits
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.other_chips import window_fits
from rig.checks.compare.outputs import Flags, TreeJudgement, changes
from rig.mlc.bounds.decisions import ANY_CLASS, ClassSets, open_branches, possible_outputs, tree_results
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.program import Tree
from rig.mlc.small_faults import SmallFault, SmallFaultKind, small_faults


@dataclass(frozen=True)
class Strength:
    """The small faults that a recording could have missed, out of all that the program can have."""

    unchecked: tuple[SmallFault, ...]
    total: int

    @property
    def caught(self) -> int:
        return self.total - len(self.unchecked)

    @property
    def share(self) -> float:
        return self.caught / self.total

    def to_json(self) -> dict[str, Any]:
        unchecked = [
            {**vars(fault), "tree": None if fault.tree is None else fault.tree + 1} for fault in self.unchecked
        ]
        return {"strength": self.share, "small_faults": self.total, "unchecked_faults": unchecked}


def measure_strength(inputs: ComparisonInput, alignment: Alignment) -> Strength:
    """Find the small faults that the recording would catch.

    A fault is caught if, in a window that was read, a chip with it could give no output that a healthy one could.
    """
    faults = small_faults(inputs.program)
    changed = sum(len(changes(inputs.recording.outputs[tree])[0]) for tree in inputs.trees) > 1
    windows = (fault for fault in faults if fault.kind is SmallFaultKind.WINDOW)
    caught = {fault for fault in windows if changed and not window_fits(inputs, int(fault.value or 0))}
    # Each faulty tree that has not shown yet. A leaf is checked only once all other classes would have shown.
    hidden = {
        fault: fault.faulty_trees(inputs.program.trees[fault.tree]) for fault in faults if fault.tree in inputs.trees
    }
    for own in chunks_of(inputs, alignment.windows):
        if not any(hidden.values()):
            break
        chunk = slice(max(own.start - LEAD_WINDOWS, 0), own.stop)
        features = feature_limits(inputs, alignment.grid, alignment.windows[chunk])
        for index, judgement in alignment.trees.items():
            stretch = _Stretch(inputs.program.trees[index], features, judgement, chunk)
            for fault, trees in hidden.items():
                if fault.tree == index and trees:
                    trees[:] = stretch.still_hidden(fault, trees)
    caught |= {fault for fault, trees in hidden.items() if not trees}
    return Strength(tuple(fault for fault in faults if fault not in caught), len(faults))


class _Stretch:
    """Some windows of one tree's comparison, on which faulty trees are tried."""

    def __init__(self, tree: Tree, features: Sequence[Bounds], judgement: TreeJudgement, chunk: slice) -> None:
        self._tree, self._features = tree, features
        self._results, self._expected = judgement.results[chunk], judgement.expected[chunk]
        self._read = judgement.seen[chunk] != 0
        whole = self._results != ANY_CLASS
        self._branches = {(node, greater): taken & whole for node, greater, _, taken in open_branches(tree, features)}

    def still_hidden(self, fault: SmallFault, trees: list[Tree]) -> list[Tree]:
        if fault.node is None:
            return [tree for tree in trees if not self._would_mismatch(tree, self._results)]
        if (affected := self._affected(fault, fault.node)) is None or not affected.any():
            return trees
        features, results, hidden = [bounds[affected] for bounds in self._features], self._results.copy(), []
        for tree in trees:
            results[affected] = tree_results(tree, features)[0]
            if not self._would_mismatch(tree, results):
                hidden.append(tree)
        return hidden

    def _affected(self, fault: SmallFault, index: int) -> Flags | None:
        """The windows that a fault can change. A threshold that moves up takes windows away from the greater side."""
        taken = self._branches.get((index, fault.greater))
        if taken is None or fault.value is None:
            return taken
        value = self._features[self._tree.nodes[index].feature]
        moved: Flags = taken & (value.low <= fault.value if fault.greater else value.high > fault.value)
        return moved

    def _would_mismatch(self, tree: Tree, results: ClassSets) -> bool:
        outputs = possible_outputs(tree, results, np.zeros_like(results))
        return bool((self._read & (outputs & self._expected == 0)).any())
