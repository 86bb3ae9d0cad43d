"""Finds one phase that explains the whole recording, or else the one that comes closest.

A phase moves the windows and the samples in them together. So no phase can turn a result that is a whole window late
into one that is on time.
"""

from collections.abc import Iterator

import numpy as np

from rig.checks.compare.alignment import LEAD_WINDOWS, Alignment, align, all_windows
from rig.checks.compare.grid import WindowGrid
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import changes
from rig.checks.compare.screening import screen_phases
from rig.recording.model import Positions

_FIRST_STRETCH_SAMPLES = 4096
_GROWTH = 8
_FEW_PHASES = 8
_MISMATCHES_KEPT = 8


class PhaseSearch:
    """A search for phases that remembers where mismatches were found.

    A phase is dropped at its first mismatch, and later ones are tried there first, so the cost stays linear. That holds
    for other assumptions about the same recording too.
    """

    def __init__(self) -> None:
        self._mismatch_rows: list[int] = []
        self._furthest: tuple[int, int, ComparisonInput] | None = None

    def best(self, *candidates: ComparisonInput) -> tuple[ComparisonInput, Alignment]:
        """The first of the candidates that fits at some phase, or else the one and the phase that lasted longest."""
        for inputs in dict.fromkeys(candidates):
            if alignment := self.fit(inputs):
                return inputs, alignment
        assert self._furthest is not None
        _, phase, inputs = self._furthest
        alignment = _closest_to_probes(inputs, phase, _most_likely_phases(inputs))
        wrong = np.flatnonzero(alignment.mismatch)
        spread_out = wrong[:: -(-len(wrong) // _MISMATCHES_KEPT)]
        self._mismatch_rows += [alignment.grid.end(alignment.windows[offset]) for offset in spread_out.tolist()]
        return inputs, alignment

    def fit(self, inputs: ComparisonInput) -> Alignment | None:
        """The comparison at a phase that explains the whole recording, if there is one."""
        for grid in self._open_phases(inputs):
            for windows in _growing(all_windows(inputs, grid), grid):
                alignment = align(inputs, grid, windows)
                if (position := alignment.first_mismatch) is not None:
                    self._mismatch_rows.append(position)
                    if self._furthest is None or position > self._furthest[0]:
                        self._furthest = (position, grid.phase, inputs)
                    break
            else:
                return alignment
        return None

    def may_fit(self, inputs: ComparisonInput) -> bool:
        """Whether some phase explains all the mismatches found so far. It takes far less time than `fit`."""
        return next(self._open_phases(inputs), None) is not None

    def _open_phases(self, inputs: ComparisonInput) -> Iterator[WindowGrid]:
        """Each phase that has no mismatch at the rows known when its turn comes."""
        phases, screened = np.array(_most_likely_phases(inputs)), 0
        while len(phases):
            if len(phases) > _FEW_PHASES and screened < len(self._mismatch_rows):
                phases, screened = screen_phases(inputs, phases, self._mismatch_rows[screened]), screened + 1
                continue
            grid, phases = inputs.grid(int(phases[0])), phases[1:]
            if not any(_alignment_near(inputs, grid, row).mismatch.any() for row in reversed(self._mismatch_rows)):
                yield grid


def best_alignment(inputs: ComparisonInput) -> Alignment:
    return PhaseSearch().best(inputs)[1]


def changes_off_grid(inputs: ComparisonInput, grid: WindowGrid, tree: int) -> int:
    """How many of the chip's changes came where no window ends."""
    after, by = changes(inputs.recording.outputs[tree])
    return int(np.sum(grid.windows_at(after) == grid.windows_at(by)))


def _most_likely_phases(inputs: ComparisonInput) -> list[int]:
    """The phases at which most changes and feature words fall at a window's end. Any other phase must mismatch."""
    period = inputs.rows_per_window
    votes = np.zeros(2 * period + 1, np.int64)
    for after, by in _window_ends(inputs):
        first, length = after % period, np.clip(by - after, 0, period)
        votes += np.bincount(first, minlength=len(votes)) - np.bincount(first + length, minlength=len(votes))
    totals = np.cumsum(votes[:-1]).reshape(2, period).sum(axis=0)
    return [int(index) + 1 for index in np.flatnonzero(totals == totals.max())[::-1]]


def _closest_to_probes(inputs: ComparisonInput, phase: int, others: list[int]) -> Alignment:
    """The alignment whose decimation best fits the probed values.

    Otherwise a fault in a tree could be blamed on the stages before it.
    """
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
    for identifier in inputs.window_probes:
        positions = inputs.probes[identifier].positions
        yield positions - inputs.probe_delay_rows - 1, positions


def _alignment_near(inputs: ComparisonInput, grid: WindowGrid, position: int) -> Alignment:
    whole, window = all_windows(inputs, grid), grid.window_at(position)
    windows = range(max(window - LEAD_WINDOWS, whole.start), min(window + 4, whole.stop))
    return align(inputs, grid, windows)


def _growing(windows: range, grid: WindowGrid) -> Iterator[range]:
    count = _FIRST_STRETCH_SAMPLES // grid.window
    while count * _GROWTH // 2 < len(windows):
        yield windows[:count]
        count *= _GROWTH
    yield windows
