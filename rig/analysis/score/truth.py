"""The true class of each row."""

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.classes import NO_CLASS, Classes
from rig.recording.model import Recording
from rig_drivers.errors import InputError

RowClasses = NDArray[np.int16]


def true_classes(recording: Recording, tree: int, classes: Classes, label: str | None) -> tuple[RowClasses, str]:
    """The true class of each row, and its source.

    The source is the first of these that exists: `label`, a label column, stimulus steps, the file name.
    """
    if label is not None:
        return np.full(recording.rows, classes.number(label), np.int16), "--label"
    if tree in recording.truth:
        return _from_column(recording.truth[tree], classes), "label column"
    steps = _from_steps(recording, tree, classes)
    if (steps != NO_CLASS).any():
        return steps, "stimulus steps"
    named = classes.in_file_name(recording.origin.name)
    if named is None:
        known = ", ".join(classes.names.values()) or "the config names none"
        raise InputError(
            f"has no ground truth for tree {tree + 1}: no label column, no stimulus step that expects a class, and no"
            f" class in its file name ({known}); give --label, or name a class with --class"
        )
    return np.full(recording.rows, named, np.int16), "file name"


def _from_column(labels: NDArray[np.str_], classes: Classes) -> RowClasses:
    starts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    distinct, first_runs, order = np.unique(labels[starts], return_index=True, return_inverse=True)
    numbers = np.empty(len(distinct), np.int16)
    for index in np.argsort(first_runs):
        try:
            numbers[index] = classes.number(str(distinct[index])) if distinct[index] else NO_CLASS
        except InputError as error:
            raise InputError(f"at sample {starts[first_runs[index]] + 1}, {error.cause}") from None
    return np.repeat(numbers[order], np.diff(starts, append=len(labels)))


def _from_steps(recording: Recording, tree: int, classes: Classes) -> RowClasses:
    truth = np.full(recording.rows, NO_CLASS, np.int16)
    steps = recording.steps
    ends = [*(step.position for step in steps[1:]), recording.rows]
    for step, end in zip(steps, ends, strict=False):
        if step.expect is not None and step.tree == tree:
            truth[step.position : end] = classes.number(step.expect)
    return truth
