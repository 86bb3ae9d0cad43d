"""Rules out many phases at once, by the windows around one row.

An output that never changes leaves every phase open, and a long window with decimation has thousands. Neighbouring
phases are first tried as a block, on limits that hold for all of them. Only the blocks that remain are divided.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import NOT_A_CLASS, Flags
from rig.mlc.bounds.decisions import ANY_CLASS, ClassSets, possible_outputs, tree_results
from rig.mlc.bounds.features import feature_bounds, own_history_windows
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.program import MAX_END_COUNTER, Program
from rig.recording.model import Outputs, Positions

_BLOCK_SIZES = (512, 64, 8, 1)
_CHUNK_SAMPLES = 250_000


def screen_phases(inputs: ComparisonInput, phases: Positions, row: int) -> Positions:
    """The phases, in the same order, without those that must mismatch in the two windows that end from `row` on."""
    period = inputs.rows_per_window
    for size in (size for size in _BLOCK_SIZES if size == 1 or size <= period // 4):
        for start in (row, row + period):
            if len(phases):
                ends, block = np.unique(
                    start + (phases - start) % period // size * size + size - 1, return_inverse=True
                )
                phases = phases[~_must_mismatch(inputs, ends, size - 1)[block]]
    return phases


def _must_mismatch(inputs: ComparisonInput, ends: Positions, spread: int) -> Flags:
    """Whether the window that ends at each position, or up to `spread` rows earlier, must mismatch."""
    program, stride, period = inputs.program, inputs.rows_per_sample, inputs.rows_per_window
    seen = {tree: _seen(inputs.recording.outputs[tree], ends, ends - spread + period) for tree in inputs.trees}
    testable = np.logical_or.reduce([classes != ANY_CLASS for classes in seen.values()])
    windows = 1 + max(max(program.trees[tree].end_counters) for tree in inputs.trees)
    partial = ends[:, None] - spread - np.arange(windows, 0, -1) * period + stride <= 0
    wrong = np.zeros(len(ends), np.bool_)
    for offset in np.unique(ends[testable] % stride):
        group = np.flatnonzero(testable & (ends % stride == offset))
        first = ends[group[0]] - 1 - (windows + inputs.history) * period + stride
        signals = inputs.signals_at(np.arange(first, ends[group[-1]], stride), spread)
        chunks = -(-len(group) * windows * program.window // _CHUNK_SAMPLES)
        for chunk in np.array_split(group, min(chunks, len(group))):
            features = _Features(program, signals, (ends[chunk] - 1 - first) // stride, windows)
            for tree in inputs.trees:
                results = tree_results(program.trees[tree], cast(Sequence[Bounds], features))[0].reshape(-1, windows)
                results[partial[chunk]] = ANY_CLASS
                wrong[chunk] |= _last_outputs(program, tree, results) & seen[tree][chunk] == 0
    return wrong


def _seen(outputs: Outputs, starts: Positions, stops: Positions) -> ClassSets:
    """A class that the chip showed between each start and stop, or any class if none is known."""
    seen = np.full(len(starts), ANY_CLASS, np.int32)
    if len(outputs.values):
        index = np.minimum(np.searchsorted(outputs.held_until, starts), len(outputs.values) - 1)
        inside = (outputs.held_until[index] >= starts) & (outputs.seen_by[index] < stops)
        seen[inside] = 1 << np.minimum(outputs.values[index[inside]], NOT_A_CLASS).astype(np.int32)
    return seen


def _last_outputs(program: Program, tree: int, results: ClassSets) -> ClassSets:
    """The possible outputs after each row.

    Each row is a run of windows. Enough unknown results before it make the counters forget the row before.
    """
    padded = np.pad(results, ((0, 0), (MAX_END_COUNTER + 2, 0)), constant_values=ANY_CLASS)
    outputs = possible_outputs(program.trees[tree], padded.ravel(), np.zeros(padded.size, np.int32))
    return outputs.reshape(padded.shape)[:, -1]


class _Features:
    """Limits on each feature for runs of windows that end at the given samples, worked out when a node asks."""

    def __init__(self, program: Program, signals: SignalBounds, last_samples: Positions, windows: int) -> None:
        self._program, self._signals, self._last_samples, self._windows = program, signals, last_samples, windows
        self._known: dict[int, Bounds] = {}

    def __getitem__(self, index: int) -> Bounds:
        if index not in self._known:
            feature, window = self._program.features[index], self._program.window
            windows = self._windows + own_history_windows(feature, window)
            samples = self._last_samples[:, None] + np.arange(1 - windows * window, 1)
            bounds = feature_bounds(feature, self._signals.taken(feature.signal, samples.ravel()), window)
            wanted = np.arange(len(bounds)) % windows >= windows - self._windows
            self._known[index] = bounds[wanted]
        return self._known[index]
