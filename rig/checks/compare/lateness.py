"""Whether a recording tells a chip that is on time from one that is late."""

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import TreeJudgement, judge
from rig.mlc.bounds.decisions import ANY_CLASS, is_single


def fits_a_late_chip(inputs: ComparisonInput, alignment: Alignment, tree: int, windows: int) -> bool:
    results, outputs = alignment.trees[tree].results, inputs.recording.outputs[tree]
    delayed = np.append(np.full(windows, ANY_CLASS, results.dtype), results)[: len(results)]
    return not judge(
        inputs.program.trees[tree], delayed, outputs, alignment.grid, alignment.windows.start
    ).mismatch.any()


def lateness_could_hide(inputs: ComparisonInput, alignment: Alignment) -> bool:
    """The samples fix the window of some change, yet the readings are too few or too vague to show it kept."""
    if not any(_has_unobserved_change(judgement) for judgement in alignment.trees.values()):
        return False
    return all(fits_a_late_chip(inputs, alignment, tree, 1) for tree in inputs.trees)


def _has_unobserved_change(judgement: TreeJudgement) -> bool:
    before, after = judgement.expected[:-1], judgement.expected[1:]
    certain_change = is_single(before) & is_single(after) & (before != after)
    # The last window is often cut short before it is read.
    return bool((certain_change & (judgement.seen[1:] == 0))[:-1].any())
