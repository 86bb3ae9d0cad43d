"""Checks that the chip gives the class that a stimulus step expects."""

from dataclasses import dataclass

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.mlc.bounds.decisions import classes_in


@dataclass(frozen=True)
class Expectation:
    """The class that a stimulus step expected, and the one that the chip gave."""

    step: str
    seconds: float
    expected: str
    shown: str | None
    """The chip's output by the end of the step. None if the step was too short for it to follow."""
    met: bool


def check_expectations(inputs: ComparisonInput, alignment: Alignment) -> list[Expectation]:
    steps = inputs.recording.steps
    # The next step may show in the samples a little before the position that it was logged at.
    lags = [inputs.assumptions.lag(sensor) for sensor in inputs.program.used_sensors]
    stops = [step.position + min(0, *lags) - inputs.rows_per_sample for step in steps[1:]] + [inputs.recording.rows]
    found = []
    for step, stop in zip(steps, stops, strict=False):
        tree, expect = step.tree, step.expect
        if expect is None or tree not in alignment.trees:
            continue
        # The window in which the step starts is mixed, and the meta-classifier then counts up.
        first = (
            alignment.grid.window_at(step.position + max(0, *lags)) + 2 + max(inputs.program.trees[tree].end_counters)
        )
        last = max(alignment.grid.window_at(stop), alignment.windows.start)
        seen = alignment.trees[tree].seen[first - alignment.windows.start : last + 1 - alignment.windows.start]
        shown = classes_in(seen[np.flatnonzero(seen)[-1]])[0] if seen.any() else None
        found.append(
            Expectation(
                step=step.name,
                seconds=inputs.seconds(step.position),
                expected=inputs.config.label(tree, expect),
                shown=None if shown is None else inputs.config.label(tree, shown),
                met=shown == expect,
            )
        )
    return found
