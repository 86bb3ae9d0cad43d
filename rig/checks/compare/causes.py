"""Names the likely cause of a failure, where the pattern of mismatches shows one."""

from dataclasses import dataclass, field, replace

import numpy as np

from rig.checks.assumed import is_verified
from rig.checks.compare.alignment import Alignment
from rig.checks.compare.explanation import explain
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.lateness import fits_a_late_chip, late_chip_fits_any_phase
from rig.checks.compare.outputs import changes, classes_of
from rig.checks.compare.search import PhaseSearch, changes_off_grid
from rig.mlc.assumptions import Choices
from rig.mlc.choices import would_explain
from rig.mlc.program import MAX_WINDOW
from rig.text import counted

_MOST_WINDOWS_LATE = 3
_MISMATCHES_SAMPLED = 24
_FEWEST_MISMATCHES = 3
"""Fewer mismatches than this fit almost any cause."""


@dataclass(frozen=True)
class Cause:
    """The likely cause of a failure."""

    kind: str
    text: str
    assumptions: Choices = field(default_factory=dict)
    """The alternatives under which nothing differs, if there are any."""


def likely_cause(inputs: ComparisonInput, alignment: Alignment, choice: Choices) -> Cause | None:
    """The likely cause of the mismatches. `choice` holds the alternatives that explain the recording."""
    if choice:
        return _assumption(inputs, choice)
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
        or _longer_window(inputs, alignment, tree)
        or _frozen(inputs, alignment, tree)
        or _other_window(inputs, alignment, tree)
        or _one_node(inputs, alignment, tree)
    )


def _assumption(inputs: ComparisonInput, choice: Choices) -> Cause:
    text = would_explain(choice)
    if late_chip_fits_any_phase(inputs, 1):
        text += ", and so would a faulty chip whose results come a window late"
    return Cause("assumption", text, choice)


def _never_started(inputs: ComparisonInput) -> Cause | None:
    recording = inputs.recording
    if recording.probes or any(recording.outputs[tree].values.any() for tree in inputs.trees):
        return None
    return Cause("never_started", "the MLC never started, because its output stayed at 0")


def _foreign_class(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if {0, *inputs.program.trees[tree].results}.issuperset(classes_of(alignment.trees[tree].seen)):
        return None
    if is_verified(inputs.recording):
        return Cause(
            "foreign_class", "the chip gives classes that this tree does not have, although it loaded correctly"
        )
    return Cause(
        "other_config", "another config is loaded, because the chip gives classes that this tree does not have"
    )


def _late(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if not _changes_after_first_mismatch(inputs, alignment, tree):
        return None
    for windows in range(1, _MOST_WINDOWS_LATE + 1):
        if fits_a_late_chip(inputs, alignment, tree, windows) or late_chip_fits_any_phase(inputs, windows):
            longer = _longer_window(inputs, alignment, tree)
            text = f"every result comes {counted(windows, 'window')} late"
            return Cause("other_window", f"{longer.text}; or {text}") if longer else Cause("late", text)
    return None


def _longer_window(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    """The cause, if the chip's window is a multiple of the right length.

    Every change then stays on the grid, and is delayed as a late result would be.
    """
    windows = alignment.grid.windows_at(changes(inputs.recording.outputs[tree])[1])
    if is_verified(inputs.recording) or len(windows) < _FEWEST_MISMATCHES:
        return None
    program, common = inputs.config.program, int(np.gcd.reduce(np.diff(windows)))
    for factor in range(min(common, MAX_WINDOW // program.window), 1, -1):
        config = replace(inputs.config, program=replace(program, window=factor * program.window))
        if common % factor == 0 and PhaseSearch().fit(replace(inputs, config=config)):
            text = f"the chip runs a longer window, of {config.program.window} samples and not {program.window}"
            return Cause("other_window", f"{text}, because every change falls on a multiple of {factor} windows")
    return None


def _frozen(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if (
        _changes_after_first_mismatch(inputs, alignment, tree)
        or alignment.trees[tree].mismatch.sum() < _FEWEST_MISMATCHES
    ):
        return None
    last_change = int(changes(inputs.recording.outputs[tree])[1].max(initial=0))
    text = f"the MLC is frozen: its output has not changed since {inputs.seconds(last_change):.2f} s"
    alternative = _one_node(inputs, alignment, tree)
    return Cause("frozen", f"{text}, but the samples continued" + (f"; or {alternative.text}" if alternative else ""))


def _other_window(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    if is_verified(inputs.recording) or not changes_off_grid(inputs, alignment.grid, tree):
        return None
    text = f"the chip's changes are not whole windows of {inputs.rows_per_window} rows apart"
    return Cause("other_window", f"{text}, so another config is loaded or rows are missing")


def _one_node(inputs: ComparisonInput, alignment: Alignment, tree: int) -> Cause | None:
    offsets = np.flatnonzero(alignment.trees[tree].mismatch)
    if len(offsets) < _FEWEST_MISMATCHES or any(inputs.program.trees[tree].end_counters):
        return None
    sampled = offsets[:: -(-len(offsets) // _MISMATCHES_SAMPLED)]
    explanations = [explain(inputs, alignment, tree, int(offset)) for offset in sampled]
    explaining_nodes = [
        {(step.node, step.greater) for step in explanation.path if [step.other_way] == explanation.chip}
        for explanation in explanations
    ]
    common = set.intersection(*explaining_nodes)
    if len(common) != 1:
        return None
    step = next(step for step in explanations[0].path if (step.node, step.greater) in common)
    direction = "higher" if step.greater else "lower"
    return Cause("threshold", f"node {step.node} decides as if its threshold on {step.feature} were {direction}")


def _changes_after_first_mismatch(inputs: ComparisonInput, alignment: Alignment, tree: int) -> bool:
    first = alignment.grid.end(alignment.windows[int(alignment.trees[tree].mismatch.argmax())])
    return bool((changes(inputs.recording.outputs[tree])[1] > first).any())
