"""Whether a recording tells a chip that is on time from one that is late."""

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import judge
from rig.checks.compare.search import PhaseSearch
from rig.mlc.bounds.decisions import ANY_CLASS


def fits_a_late_chip(inputs: ComparisonInput, alignment: Alignment, tree: int, windows: int) -> bool:
    results, outputs = alignment.trees[tree].results, inputs.recording.outputs[tree]
    delayed = np.append(np.full(windows, ANY_CLASS, results.dtype), results)[: len(results)]
    return not judge(
        inputs.program.trees[tree], delayed, outputs, alignment.grid, alignment.windows.start
    ).mismatch.any()


def late_chip_fits_any_phase(inputs: ComparisonInput, windows: int) -> bool:
    """Whether a chip that is this many windows late would fit. A negative number of windows is an early chip."""
    rows = windows * inputs.rows_per_window
    return PhaseSearch().fit(inputs.with_outputs(lambda own: own.moved(rows, rows))) is not None
