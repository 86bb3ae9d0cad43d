"""Whether a recording tells a chip that is on time from one that is late."""

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import TreeJudgement, changes, judge
from rig.checks.compare.search import PhaseSearch
from rig.mlc.assumptions import DEFAULTS
from rig.mlc.bounds.decisions import ANY_CLASS, is_single


def fits_a_late_chip(inputs: ComparisonInput, alignment: Alignment, tree: int, windows: int) -> bool:
    results, outputs = alignment.trees[tree].results, inputs.recording.outputs[tree]
    delayed = np.append(np.full(windows, ANY_CLASS, results.dtype), results)[: len(results)]
    return not judge(
        inputs.program.trees[tree], delayed, outputs, alignment.grid, alignment.windows.start
    ).mismatch.any()


def late_chip_fits_any_phase(inputs: ComparisonInput, windows: int) -> bool:
    rows = windows * inputs.rows_per_window
    return PhaseSearch().fit(inputs.with_outputs(lambda own: own.moved(rows, rows))) is not None


def lateness_could_hide(inputs: ComparisonInput, alignment: Alignment) -> bool:
    """Whether the readings are too few or too vague to show that each change came in its own window."""
    return _late_chip_fits_the_allowance(inputs) or _late_chip_fits_the_gaps(inputs, alignment)


def _late_chip_fits_the_allowance(inputs: ComparisonInput) -> bool:
    """Late rows or a long latency leave the phase open, so a late chip is tried at every phase."""
    if not inputs.late_rows and inputs.assumptions.latency <= DEFAULTS.latency:
        return False
    if not any(len(changes(inputs.recording.outputs[tree])[0]) for tree in inputs.trees):
        return False
    return late_chip_fits_any_phase(inputs, 1)


def _late_chip_fits_the_gaps(inputs: ComparisonInput, alignment: Alignment) -> bool:
    if not any(_has_unobserved_change(judgement) for judgement in alignment.trees.values()):
        return False
    return all(fits_a_late_chip(inputs, alignment, tree, 1) for tree in inputs.trees)


def _has_unobserved_change(judgement: TreeJudgement) -> bool:
    before, after = judgement.expected[:-1], judgement.expected[1:]
    certain_change = is_single(before) & is_single(after) & (before != after)
    # The last window is often cut short before it is read.
    return bool((certain_change & (judgement.seen[1:] == 0))[:-1].any())
