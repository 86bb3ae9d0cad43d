"""Compares a part of the recording with the emulator, at one phase."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rig.checks.compare.grid import WindowGrid
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import Flags, TreeJudgement, judge
from rig.checks.compare.probes import ProbeTally, ProbeWords
from rig.mlc.bounds.decisions import ANY_CLASS, NO_LEAF, tree_results
from rig.mlc.bounds.features import feature_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.program import MAX_END_COUNTER, RECURSIVE_MOMENTS

LEAD_WINDOWS = 2 * (MAX_END_COUNTER + 2)
"""Enough for any meta-classifier to forget how it started."""
_CHUNK_SAMPLES = 60_000
"""Keeps memory flat, however long the recording."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """The comparison of some windows at one phase. The arrays have an entry for each of `windows`."""

    grid: WindowGrid
    windows: range
    trees: Mapping[int, TreeJudgement]
    leaves: Mapping[int, NDArray[np.int16]]
    """For each tree, the one leaf that each window can reach."""
    probes: Mapping[int, ProbeTally]
    """By identifier."""
    probe_mismatch: Flags

    @cached_property
    def mismatch(self) -> Flags:
        flags: Flags = np.logical_or.reduce([self.probe_mismatch, *(tree.mismatch for tree in self.trees.values())])
        return flags

    @property
    def first_mismatch(self) -> int | None:
        """The position of the first mismatch in the recording."""
        return self.grid.end(self.windows[int(self.mismatch.argmax())]) if self.mismatch.any() else None


@dataclass(frozen=True, eq=False)
class _CheckedFeatures:
    """Limits on every feature, for each window of a stretch."""

    bounds: list[Bounds]
    probe_mismatch: Flags


def all_windows(inputs: ComparisonInput, grid: WindowGrid) -> range:
    """The indexes of all windows, from the one whose output is valid when the recording starts."""
    return range(-1, grid.window_at(inputs.recording.rows) + 1)


def chunks_of(inputs: ComparisonInput, windows: range) -> Iterator[slice]:
    """The slices of `windows` to work on one at a time."""
    step = max(_CHUNK_SAMPLES // inputs.program.window, inputs.history)
    return (slice(offset, offset + step) for offset in range(0, len(windows), step))


def align(inputs: ComparisonInput, grid: WindowGrid, windows: range) -> Alignment:
    """Compare these windows at one phase.

    Nothing is assumed about the meta-classifiers before `windows`, so a mismatch here is also one in the whole
    recording.
    """
    tallies: defaultdict[int, ProbeTally] = defaultdict(ProbeTally)
    results = {tree: np.empty(len(windows), np.int32) for tree in inputs.trees}
    leaves = {tree: np.empty(len(windows), np.int16) for tree in inputs.trees}
    probe_mismatch = np.empty(len(windows), np.bool_)
    for chunk in chunks_of(inputs, windows):
        features = _checked_features(inputs, grid, windows[chunk], tallies)
        probe_mismatch[chunk] = features.probe_mismatch
        for tree in inputs.trees:
            results[tree][chunk], leaves[tree][chunk] = tree_results(inputs.program.trees[tree], features.bounds)
    # A window that began before the recording may have held start-up data, or never have run at all.
    partial = slice(max(grid.first_whole_window - windows.start, 0))
    for tree in inputs.trees:
        results[tree][partial], leaves[tree][partial] = ANY_CLASS, NO_LEAF
    judgements = {
        tree: judge(inputs.program.trees[tree], results[tree], inputs.recording.outputs[tree], grid, windows.start)
        for tree in inputs.trees
    }
    return Alignment(grid, windows, judgements, leaves, dict(tallies), probe_mismatch)


def feature_limits(inputs: ComparisonInput, grid: WindowGrid, windows: range) -> list[Bounds]:
    """Limits on each feature in these windows."""
    return _checked_features(inputs, grid, windows, defaultdict(ProbeTally)).bounds


def _checked_features(
    inputs: ComparisonInput, grid: WindowGrid, windows: range, tallies: defaultdict[int, ProbeTally]
) -> _CheckedFeatures:
    """Limits on the features, checked against the probed values.

    A probed value that lies within its limits replaces them, so each stage is judged on the chip's own input.
    """
    program, layout = inputs.program, inputs.config.layout
    stretch = range(max(windows.start - inputs.history, -1), windows.stop)
    lead = windows.start - stretch.start
    mismatch = np.zeros(len(windows), np.bool_)

    def probed(identifier: int, bounds: Bounds, *, every_sample: bool) -> Bounds:
        if identifier not in inputs.recording.probes:
            return bounds
        probe, until = inputs.probes[identifier], inputs.probes_complete_until
        words = ProbeWords.place(probe, grid, stretch, until, every_sample=every_sample)
        if len(words.values) > len(bounds):  # A recursive feature, which counts only where a tree reads it.
            words = words.at_window_ends()
        mismatch[:] |= words.check(bounds, stretch, lead, tallies[identifier])
        return bounds.narrowed_to(words.values)

    signals = inputs.signals(grid, stretch)
    for slot, signal in enumerate(program.signals):
        if layout.signal_address(slot) in inputs.recording.probes and signal.sensor in program.used_sensors:
            signals[signal] = probed(layout.signal_address(slot), signals[signal], every_sample=True)
    bounds = []
    for index, feature in enumerate(program.features):
        limits, recursive = feature_bounds(feature, signals, grid.window), feature.kind in RECURSIVE_MOMENTS
        bounds.append(probed(layout.feature_address(index), limits, every_sample=recursive)[lead:])
    return _CheckedFeatures(bounds, mismatch)
