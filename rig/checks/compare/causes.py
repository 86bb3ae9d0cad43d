"""Names the likely cause of a failure, where the pattern of mismatches shows one."""

from dataclasses import dataclass

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.explanation import explain
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.lateness import fits_a_late_chip
from rig.checks.compare.outputs import changes, classes_of
from rig.checks.compare.search import changes_off_grid
from rig.text import counted

_MOST_WINDOWS_LATE = 3
_MISMATCHES_SAMPLED = 24
_ENOUGH_TO_TELL = 3
"""Fewer mismatches than this fit almost any cause."""


@dataclass(frozen=True)
class Cause:
    """The likely cause of a failure."""

    kind: str
    text: str


def likely_cause(inputs: ComparisonInput, alignment: Alignment) -> Cause | None:
    digest = inputs.recording.origin.config_digest
    if digest and digest != inputs.config.digest:
        return Cause("other_config", "the capture was made with another config loaded")
    tree = next((tree for tree, judgement in alignment.trees.items() if judgement.mismatch.any()), None)
    if tree is None:
        return None
    return (
        _never_started(inputs)
        or _foreign_class(inputs, alignment, tree)
        or _late(inputs, alignment, tree)
        or _frozen(inputs, alignment, tree)
        or _other_window(inputs, alignment, tree)
        or _one_node(inputs, alignment, tree)
    )


def _never_started(inputs: ComparisonInput) -> Cause | None:
    recording = inputs.recording
    if recording.probes or any(recording.outputs[tree].values.any() for tree in inputs.trees):
        return None
    return Cause("never_started", "the MLC never started, since its output stayed at 0")


def _foreign_class(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if {0, *inputs.program.trees[tree].results}.issuperset(classes_of(alignment.trees[tree].seen)):
        return None
    return Cause("other_config", "another config is loaded, since the chip gives classes that this tree does not have")


def _late(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if not _changes_after_first_mismatch(inputs, alignment, tree):
        return None
    for windows in range(1, _MOST_WINDOWS_LATE + 1):
        if fits_a_late_chip(inputs, alignment, tree, windows):
            return Cause("late", f"every result comes {counted(windows, 'window')} late")
    return None


def _frozen(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if _changes_after_first_mismatch(inputs, alignment, tree) or alignment.trees[tree].mismatch.sum() < _ENOUGH_TO_TELL:
        return None
    last_change = int(changes(inputs.recording.outputs[tree])[1].max(initial=0))
    text = f"the MLC is frozen: its output has not changed since {inputs.seconds(last_change):.2f} s"
    alternative = _one_node(inputs, alignment, tree)
    return Cause("frozen", f"{text}, though samples kept coming" + (f"; or {alternative.text}" if alternative else ""))


def _other_window(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if not changes_off_grid(inputs, alignment.grid, tree):
        return None
    text = f"the chip's changes are not whole windows of {inputs.rows_per_window} rows apart"
    return Cause("other_window", f"{text}, so another config is loaded or rows are missing")


def _one_node(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    offsets = np.flatnonzero(alignment.trees[tree].mismatch)
    if len(offsets) < _ENOUGH_TO_TELL or any(inputs.program.trees[tree].end_counters):
        return None
    sampled = offsets[:: -(-len(offsets) // _MISMATCHES_SAMPLED)]
    explanations = [explain(inputs, alignment, tree, int(offset)) for offset in sampled]
    culprits = [
        {(step.node, step.greater) for step in explanation.path if [step.other_way] == explanation.chip}
        for explanation in explanations
    ]
    common = set.intersection(*culprits)
    if len(common) != 1:
        return None
    step = next(step for step in explanations[0].path if (step.node, step.greater) in common)
    direction = "higher" if step.greater else "lower"
    return Cause("threshold", f"node {step.node} decides as if its threshold on {step.feature} were {direction}")


def _changes_after_first_mismatch(inputs: ComparisonInput, alignment: Alignment, tree: int) -> bool:
    first = alignment.grid.end(alignment.windows[int(alignment.trees[tree].mismatch.argmax())])
    return bool((changes(inputs.recording.outputs[tree])[1] > first).any())
