"""Sorts an alignment's windows into those that count and those that do not."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import Flags, changes
from rig.mlc.bounds.decisions import is_single

FEW_UNOBSERVED = 2
"""A recording's last window is often cut short before it is read."""


class Gap(NamedTuple):
    """Windows in a row for which the recording has no reading of one tree's output."""

    windows: int
    first: int
    tree: int


@dataclass(frozen=True, eq=False)
class Counts:
    """The windows of a comparison, sorted by whether they count."""

    compared: Flags
    marginal: Flags
    settling: int
    """Whole windows at the start whose output still depends on the time before the recording."""
    depend_on_history: int
    """The settling windows, and those that are decided only by an output from before the recording."""
    unobserved: int
    """Later windows into which no reading of the output fell."""
    longest_gap: Gap
    changes_by_tree: dict[int, int]

    @property
    def changes(self) -> int:
        return sum(self.changes_by_tree.values())

    @property
    def marginal_share(self) -> float:
        return int(self.marginal.sum()) / max(int(self.compared.sum()), 1)


def count_windows(inputs: ComparisonInput, alignment: Alignment) -> Counts:
    trees = alignment.trees.values()
    uncertain = np.logical_or.reduce([~is_single(tree.allowed) for tree in trees])
    observed = np.logical_or.reduce([tree.seen != 0 for tree in trees])
    first_whole = alignment.grid.first_whole_window - alignment.windows.start
    slowest_counter = max(max(inputs.program.trees[tree].end_counters) for tree in inputs.trees)
    early = slice(first_whole, first_whole + inputs.history + slowest_counter)
    settling = int(np.cumprod(uncertain[early]).sum())
    open_by_samples = np.logical_or.reduce([~is_single(tree.expected[early]) for tree in trees])
    settled = np.arange(len(alignment.windows)) >= first_whole + settling
    compared = settled & observed | alignment.mismatch
    return Counts(
        compared=compared,
        marginal=compared & uncertain & ~alignment.mismatch,
        settling=settling,
        depend_on_history=int(np.cumprod(open_by_samples).sum()),
        unobserved=int((settled & ~compared).sum()),
        longest_gap=max(_longest_gap(alignment, tree, settled) for tree in inputs.trees),
        changes_by_tree={tree: _count_changes(inputs, alignment, tree) for tree in inputs.trees},
    )


def _longest_gap(alignment: Alignment, tree: int, settled: Flags) -> Gap:
    read = np.flatnonzero(np.pad(~settled | alignment.trees[tree].read, 1, constant_values=True))
    lengths = np.diff(read) - 1
    return Gap(int(lengths.max()), alignment.windows.start + int(read[lengths.argmax()]), tree)


def _count_changes(inputs: ComparisonInput, alignment: Alignment, tree: int) -> int:
    """The number of changes of class.

    Leaving the 0 that the register holds before the first result is not a change of class.
    """
    outputs, judgement = inputs.recording.outputs[tree], alignment.trees[tree]
    by = changes(outputs)[1]
    if not len(by) or outputs.values[0] != 0:
        return len(by)
    before_change = alignment.grid.window_at(int(by[0])) - alignment.windows.start
    return len(by) if (judgement.agreed | judgement.mismatch)[:before_change].any() else len(by) - 1
