"""Whether a recording that fits a healthy chip would also fit one with a large fault.

A faulty chip's recording always fits its own fault. So such a chip never passes if a pass must rule that fault out.
"""

from dataclasses import replace

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import changes, classes_of
from rig.checks.compare.search import PhaseSearch
from rig.mlc.program import CLASSES, MAX_WINDOW, SUBGROUPS, Program
from rig.mlc.reach import spans_subgroups, subgroup_of

_CHANGES_TRIED = 256


def other_window_that_fits(inputs: ComparisonInput) -> int | None:
    """The nearest other window length that explains the recording too: a near one, or half, or double.

    Not every length is tried. Evenly spaced changes often fit some length that is far off, such as 4/3 of the true one,
    and a stimulus of equal steps must be able to pass.
    """
    window = inputs.program.window
    lengths = [
        length
        for length in sorted(_lengths_that_fit_the_changes(inputs), key=lambda length: abs(length - window))
        if 0 < abs(length - window) <= max(2, window // 10) or length in (window / 2, 2 * window)
    ]
    return next((length for length in lengths if _fits(inputs, replace(inputs.config.program, window=length))), None)


def window_fits(inputs: ComparisonInput, length: int) -> bool:
    fits_the_changes = length in _lengths_that_fit_the_changes(inputs)
    return fits_the_changes and _fits(inputs, replace(inputs.config.program, window=length))


def bypass_fits(inputs: ComparisonInput, alignment: Alignment, index: int) -> bool:
    """Whether a tree's meta-classifier could have acted on the classes shown, yet a chip without it fits too."""
    program = inputs.config.program
    tree = program.trees[index]
    shown = (result for result in classes_of(alignment.trees[index].seen) if result < CLASSES)
    if not spans_subgroups(tree) or not any(tree.end_counters[subgroup_of(result)] for result in shown):
        return False
    bypassed = replace(tree, end_counters=(0,) * SUBGROUPS)
    return _fits(inputs, replace(program, trees=(*program.trees[:index], bypassed, *program.trees[index + 1 :])))


def _fits(inputs: ComparisonInput, program: Program) -> bool:
    return PhaseSearch().fit(replace(inputs, config=replace(inputs.config, program=program))) is not None


def _lengths_that_fit_the_changes(inputs: ComparisonInput) -> list[int]:
    """The window lengths that put all changes a whole number of windows apart. A quick test before the full one."""
    lengths = np.arange(1, MAX_WINDOW + 1)
    for tree in inputs.trees:
        after, by = (ends[:_CHANGES_TRIED] for ends in changes(inputs.recording.outputs[tree]))
        for earlier in (slice(-1), slice(1)):
            least, most = after[1:] + 1 - by[earlier], by[1:] - after[earlier] - 1
            rows = lengths[:, np.newaxis] * inputs.rows_per_sample
            lengths = lengths[(most // rows * rows >= least).all(axis=1)]
    found: list[int] = lengths.tolist()
    return found
