"""The emulator's features in every window of a comparison, for reports and export. The verdict does not use them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rig.checks.compare.alignment import Alignment, chunks_of, feature_limits
from rig.checks.compare.inputs import ComparisonInput
from rig.mlc.bounds.decisions import NO_LEAF, tree_results
from rig.mlc.bounds.intervals import Bounds
from rig.recording.model import Positions

_UNSETTLED_WIDTH = 20
"""Early limits that are this many times wider than usual still depend on the time before the recording."""


@dataclass(frozen=True, eq=False)
class WindowValues:
    """The emulator's features and leaves. The arrays have a row for each window of the alignment."""

    edges: Positions
    """Where each window ends, and then where the next would."""
    low: NDArray[np.float16]
    high: NDArray[np.float16]
    """A column for each feature. NaN where the recording starts too late to tell."""
    leaves: Mapping[int, NDArray[np.int16]]
    """For each tree, the leaf that the middle of the limits reaches. Probed values are used where they fit."""


def window_values(inputs: ComparisonInput, alignment: Alignment) -> WindowValues:
    grid, windows, program = alignment.grid, alignment.windows, inputs.program
    low, high = np.empty((2, len(windows), len(program.features)), np.float16)
    leaves = {tree: alignment.leaves[tree].copy() for tree in inputs.trees}
    # A probed feature would replace its own limits, and then there would be nothing to see it against.
    features = {inputs.config.layout.feature_address(index) for index in range(len(program.features))}
    filters = {address: probe for address, probe in inputs.recording.probes.items() if address not in features}
    unprobed = replace(inputs, recording=replace(inputs.recording, probes=filters))
    for chunk in chunks_of(inputs, windows):
        bounds = feature_limits(unprobed, grid, windows[chunk])
        low[chunk], high[chunk] = (
            np.transpose([each.low for each in bounds]),
            np.transpose([each.high for each in bounds]),
        )
        middles = [Bounds(each.middle, each.middle) for each in bounds]
        for tree, known in leaves.items():
            known[chunk] = np.where(
                known[chunk] == NO_LEAF, tree_results(program.trees[tree], middles)[1], known[chunk]
            )
    partial = grid.first_whole_window - windows.start
    for known in leaves.values():
        known[:partial] = NO_LEAF
    low[:partial] = high[:partial] = np.nan
    _blank_unsettled(low[partial:], high[partial:], ~alignment.mismatch[partial:][: inputs.history])
    return WindowValues(grid.end(windows.start) + np.arange(len(windows) + 1) * grid.rows_per_window, low, high, leaves)


def _blank_unsettled(low: NDArray[np.float16], high: NDArray[np.float16], early: NDArray[np.bool_]) -> None:
    for lows, highs in zip(low.T, high.T, strict=True) if early.any() else ():
        widths = highs.astype(np.float32) - lows
        wide = np.flatnonzero(early & (widths[: len(early)] > _UNSETTLED_WIDTH * np.median(widths)))
        lows[wide] = highs[wide] = np.nan
