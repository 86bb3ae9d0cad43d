"""The check for a chip that stops, in the log of a logger that writes only changes."""

import numpy as np

from rig.checks.compare.findings import Findings
from rig.checks.compare.outputs import NOT_A_CLASS

_LONGEST_POLL_SECONDS = 1.0
"""Five times the period that ST's logger was seen to poll at."""


def unlogged_change(findings: Findings) -> str | None:
    """The reason, if the samples rule out the last logged class for longer than the logger could miss.

    It is not a failure: the logger may have stopped, and not the chip.
    """
    inputs, alignment = findings.inputs, findings.alignment
    if not inputs.recording.outputs_on_change:
        return None
    ends = alignment.grid.end(alignment.windows.start) + np.arange(len(alignment.windows)) * inputs.rows_per_window
    for tree, judgement in alignment.trees.items():
        outputs = inputs.recording.outputs[tree]
        logged = np.append(0, np.minimum(outputs.values, NOT_A_CLASS))[np.searchsorted(outputs.seen_by, ends, "right")]
        fitting = np.flatnonzero(np.pad(judgement.expected >> logged & 1, 1, constant_values=1))
        lengths = np.diff(fitting) - 2  # The record of a change may fall in the window after it.
        if (seconds := inputs.seconds(int(lengths.max()) * inputs.rows_per_window)) > _LONGEST_POLL_SECONDS:
            since = inputs.seconds(int(ends[fitting[lengths.argmax()]]))
            return (
                f"The output of tree {tree + 1} should have changed at {since:.2f} s, but no change was logged for "
                f"over {seconds:.1f} s. The chip or the logger may have stopped. Record again."
            )
    return None
