"""Names the likely cause of a failure, where the pattern of mismatches shows one."""

from dataclasses import dataclass

import numpy as np

from rig.checks.compare.alignment import Trial
from rig.checks.compare.explanation import explain
from rig.checks.compare.inputs import Subject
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
    kind: str
    text: str


def likely_cause(subject: Subject, trial: Trial) -> Cause | None:
    digest = subject.recording.origin.config_digest
    if digest and digest != subject.config.digest:
        return Cause("other_config", "the capture was made with another config loaded")
    tree = next((tree for tree, judgement in trial.trees.items() if judgement.mismatch.any()), None)
    if tree is None:
        return None
    return (
        _never_started(subject)
        or _foreign_class(subject, trial, tree)
        or _late(subject, trial, tree)
        or _frozen(subject, trial, tree)
        or _other_window(subject, trial, tree)
        or _one_node(subject, trial, tree)
    )


def _never_started(subject: Subject) -> Cause | None:
    recording = subject.recording
    if recording.probes or any(recording.outputs[tree].values.any() for tree in subject.trees):
        return None
    return Cause("never_started", "the MLC never started, since its output stayed at 0")


def _foreign_class(subject: Subject, trial: Trial, tree: int) -> Cause | None:
    if {0, *subject.program.trees[tree].results}.issuperset(classes_of(trial.trees[tree].seen)):
        return None
    return Cause("other_config", "another config is loaded, since the chip gives classes that this tree does not have")


def _late(subject: Subject, trial: Trial, tree: int) -> Cause | None:
    if not _changes_after_first_mismatch(subject, trial, tree):
        return None
    for windows in range(1, _MOST_WINDOWS_LATE + 1):
        if fits_a_late_chip(subject, trial, tree, windows):
            return Cause("late", f"every result comes {counted(windows, 'window')} late")
    return None


def _frozen(subject: Subject, trial: Trial, tree: int) -> Cause | None:
    if _changes_after_first_mismatch(subject, trial, tree) or trial.trees[tree].mismatch.sum() < _ENOUGH_TO_TELL:
        return None
    last_change = int(changes(subject.recording.outputs[tree])[1].max(initial=0))
    text = f"the MLC is frozen: its output has not changed since {subject.seconds(last_change):.2f} s"
    alternative = _one_node(subject, trial, tree)
    return Cause("frozen", f"{text}, though samples kept coming" + (f"; or {alternative.text}" if alternative else ""))


def _other_window(subject: Subject, trial: Trial, tree: int) -> Cause | None:
    if not changes_off_grid(subject, trial.grid, tree):
        return None
    text = f"the chip's changes are not whole windows of {subject.rows_per_window} rows apart"
    return Cause("other_window", f"{text}, so another config is loaded or rows are missing")


def _one_node(subject: Subject, trial: Trial, tree: int) -> Cause | None:
    offsets = np.flatnonzero(trial.trees[tree].mismatch)
    if len(offsets) < _ENOUGH_TO_TELL or any(subject.program.trees[tree].end_counters):
        return None
    sampled = offsets[:: -(-len(offsets) // _MISMATCHES_SAMPLED)]
    explanations = [explain(subject, trial, tree, int(offset)) for offset in sampled]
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


def _changes_after_first_mismatch(subject: Subject, trial: Trial, tree: int) -> bool:
    first = trial.grid.end(trial.windows[int(trial.trees[tree].mismatch.argmax())])
    return bool((changes(subject.recording.outputs[tree])[1] > first).any())
