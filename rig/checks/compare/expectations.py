"""Checks the class that a stimulus step says it expects."""

from dataclasses import dataclass

import numpy as np

from rig.checks.compare.alignment import Trial
from rig.checks.compare.inputs import Subject
from rig.mlc.bounds.decisions import classes_in
from rig.recording.model import STEP_EVENT


@dataclass(frozen=True)
class Expectation:
    step: str
    seconds: float
    expected: str
    shown: str | None
    """The chip's output by the end of the step. None if the step was too short for it to follow."""
    met: bool


def check_expectations(subject: Subject, trial: Trial) -> list[Expectation]:
    steps = [event for event in subject.recording.events if event.kind == STEP_EVENT]
    # The next step may show in the samples a little before the position that it was logged at.
    stops = [step.position - subject.rows_per_sample for step in steps[1:]] + [subject.recording.rows]
    found = []
    for step, stop in zip(steps, stops, strict=False):
        tree, expect = step.details.get("tree", 0), step.details.get("expect")
        if expect is None or tree not in trial.trees:
            continue
        # The window in which the step starts is mixed, and the meta-classifier then counts up.
        first = trial.grid.window_at(step.position) + 2 + max(subject.program.trees[tree].end_counters)
        last = max(trial.grid.window_at(stop), trial.windows.start)
        seen = trial.trees[tree].seen[first - trial.windows.start : last + 1 - trial.windows.start]
        shown = classes_in(seen[np.flatnonzero(seen)[-1]])[0] if seen.any() else None
        found.append(
            Expectation(
                step=str(step.details["name"]),
                seconds=subject.seconds(step.position),
                expected=subject.config.label(tree, expect),
                shown=None if shown is None else subject.config.label(tree, shown),
                met=shown == expect,
            )
        )
    return found
