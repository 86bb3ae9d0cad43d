"""One tree's recorded output, compared with the results that the tree could have given."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.checks.compare.grid import WindowGrid
from rig.mlc.bounds.decisions import ClassSets, classes_in, is_single, possible_outputs
from rig.mlc.program import CLASSES, Tree
from rig.recording.model import Outputs, Positions

Flags = NDArray[np.bool_]

NOT_A_CLASS = CLASSES
"""Stands for every register value that no tree can give."""


@dataclass(frozen=True, eq=False)
class TreeJudgement:
    """One tree's expected and recorded outputs. The arrays have an entry for each window."""

    results: ClassSets
    """What the tree can give, before the meta-classifier."""
    expected: ClassSets
    """What the output can be, going by the samples alone."""
    allowed: ClassSets
    """What it can be, given also what it was before."""
    seen: ClassSets
    """What the chip showed. Empty where no reading fell clearly inside the window."""
    mismatch: Flags
    read: Flags
    """Some reading may have fallen inside the window, clearly or not."""

    @property
    def agreed(self) -> Flags:
        """The windows in which the samples allow only one output, and the chip showed it."""
        agreed: Flags = is_single(self.expected) & (self.seen == self.expected) & ~self.mismatch
        return agreed


def judge(tree: Tree, results: ClassSets, outputs: Outputs, grid: WindowGrid, first_window: int) -> TreeJudgement:
    count = len(results)
    start, stop = grid.end(first_window), grid.end(first_window + count)
    nearby = slice(
        int(np.searchsorted(outputs.held_until, start - grid.rows_per_window)),
        int(np.searchsorted(outputs.seen_by, stop + grid.rows_per_window)),
    )
    first = grid.windows_at(outputs.seen_by[nearby]) - first_window
    last = grid.windows_at(outputs.held_until[nearby]) - first_window
    classes = np.minimum(outputs.values[nearby], NOT_A_CLASS).astype(np.int32)

    pinned = first <= last
    seen = _classes_by_window(first[pinned], last[pinned], classes[pinned], count)
    allowed = possible_outputs(tree, results, seen)
    mismatch = (seen != 0) & (~is_single(seen) | (seen & allowed == 0))

    # A reading that straddles the end of a window needs only one of the windows it touches to explain it.
    loose = ~pinned & (last >= 0) & (first < count)
    remaining = np.where((seen != 0) & ~mismatch, seen, allowed)
    for value in np.unique(classes[loose]):
        chosen = loose & (classes == value)
        explaining = np.append(0, np.cumsum(remaining >> value & 1))
        unexplained = first[chosen][explaining[first[chosen] + 1] == explaining[last[chosen]]]
        unexplained = unexplained[~mismatch[unexplained]]
        mismatch[unexplained] = True
        seen[unexplained] |= 1 << value
    read = _classes_by_window(np.minimum(first, last), np.maximum(first, last), np.zeros_like(classes), count) != 0
    return TreeJudgement(results, possible_outputs(tree, results, np.zeros_like(seen)), allowed, seen, mismatch, read)


def classes_of(sets: ClassSets) -> list[int]:
    """Every class that is in any of the sets."""
    return classes_in(int(np.bitwise_or.reduce(sets)))


def changes(outputs: Outputs) -> tuple[Positions, Positions]:
    """Two arrays that bound each change: it came after the first position, and no later than the second."""
    changed = np.flatnonzero(outputs.values[1:] != outputs.values[:-1])
    return outputs.held_until[changed], outputs.seen_by[changed + 1]


def _classes_by_window(first: Positions, last: Positions, classes: ClassSets, count: int) -> ClassSets:
    seen = np.zeros(count, np.int32)
    for value in np.unique(classes):
        chosen = classes == value
        opened = np.bincount(np.clip(first[chosen], 0, count), minlength=count + 1)
        closed = np.bincount(np.clip(last[chosen] + 1, 0, count), minlength=count + 1)
        seen[np.cumsum(opened - closed)[:count] > 0] |= 1 << value
    return seen
