"""Finds one phase that explains the whole recording, or else the one that comes closest.

A phase moves the windows and the samples in them together. So no phase can turn a result that is a whole window late
into one that is on time.
"""

from collections.abc import Iterator

import numpy as np

from rig.checks.compare.alignment import Alignment, align, all_windows
from rig.checks.compare.grid import WindowGrid
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import changes
from rig.mlc.program import MAX_END_COUNTER, RECURSIVE_MOMENTS
from rig.recording.model import Positions

_FIRST_STRETCH_SAMPLES = 4096
_GROWTH = 8
_LEAD_WINDOWS = 2 * (MAX_END_COUNTER + 2)
"""Enough for any meta-classifier to forget how it started."""


def best_alignment(inputs: ComparisonInput) -> Alignment:
    """A phase is dropped at its first mismatch, and later ones are tried there first, so the cost stays linear."""
    mismatch_rows: list[int] = []
    furthest: tuple[int, int] | None = None
    phases = _likeliest_phases(inputs)
    for phase in phases:
        grid = inputs.grid(phase)
        if any(_alignment_near(inputs, grid, position).mismatch.any() for position in reversed(mismatch_rows)):
            continue
        for windows in _growing(all_windows(inputs, grid), grid):
            alignment = align(inputs, grid, windows)
            if (position := alignment.first_mismatch) is not None:
                mismatch_rows.append(position)
                furthest = max(furthest or (position, phase), (position, phase))
                break
        else:
            return alignment
    assert furthest is not None
    return _closest_to_probes(inputs, furthest[1], phases)


def changes_off_grid(inputs: ComparisonInput, grid: WindowGrid, tree: int) -> int:
    """How many of the chip's changes came where no window ends."""
    after, by = changes(inputs.recording.outputs[tree])
    return int(np.sum(grid.windows_at(after) == grid.windows_at(by)))


def _likeliest_phases(inputs: ComparisonInput) -> list[int]:
    """Those under which most changes and feature words fall at the end of a window. Any other phase must mismatch."""
    period = inputs.rows_per_window
    votes = np.zeros(2 * period + 1, np.int64)
    for after, by in _window_ends(inputs):
        first, length = after % period, np.clip(by - after, 0, period)
        votes += np.bincount(first, minlength=len(votes)) - np.bincount(first + length, minlength=len(votes))
    totals = np.cumsum(votes[:-1]).reshape(2, period).sum(axis=0)
    return [int(index) + 1 for index in np.flatnonzero(totals == totals.max())[::-1]]


def _closest_to_probes(inputs: ComparisonInput, phase: int, others: list[int]) -> Alignment:
    """Probed values settle the decimation. Otherwise a fault in a tree could be blamed on the stages before it."""
    while True:
        grid = inputs.grid(phase)
        alignment = align(inputs, grid, all_windows(inputs, grid))
        if not alignment.probe_mismatch.any():
            return alignment
        position = grid.end(alignment.windows[int(alignment.probe_mismatch.argmax())])
        nearby = (_alignment_near(inputs, inputs.grid(other), position) for other in others if other != phase)
        others = [near.grid.phase for near in nearby if not near.probe_mismatch.any()]
        if not others:
            return alignment
        phase = others[0]


def _window_ends(inputs: ComparisonInput) -> Iterator[tuple[Positions, Positions]]:
    for tree in inputs.trees:
        yield changes(inputs.recording.outputs[tree])
    for index, feature in enumerate(inputs.program.features):
        probe = inputs.recording.probes.get(inputs.config.layout.feature_address(index))
        if probe is not None and feature.kind not in RECURSIVE_MOMENTS:
            yield probe.positions - inputs.rows_per_sample, probe.positions


def _alignment_near(inputs: ComparisonInput, grid: WindowGrid, position: int) -> Alignment:
    whole, window = all_windows(inputs, grid), grid.window_at(position)
    windows = range(max(window - _LEAD_WINDOWS, whole.start), min(window + 4, whole.stop))
    return align(inputs, grid, windows)


def _growing(windows: range, grid: WindowGrid) -> Iterator[range]:
    count = _FIRST_STRETCH_SAMPLES // grid.window
    while count * _GROWTH // 2 < len(windows):
        yield windows[:count]
        count *= _GROWTH
    yield windows
