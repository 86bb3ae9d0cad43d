"""Finds one phase that explains the whole recording, or else the one that comes closest.

A phase moves the windows and the samples in them together. So no phase can turn a result that is a whole window late
into one that is on time.
"""

from collections.abc import Iterator

import numpy as np

from rig.checks.compare.alignment import Trial, all_windows, run_trial
from rig.checks.compare.grid import Grid
from rig.checks.compare.inputs import Subject
from rig.checks.compare.outputs import changes
from rig.mlc.program import MAX_END_COUNTER, RECURSIVE_MOMENTS
from rig.recording.model import Positions

_FIRST_STRETCH_SAMPLES = 4096
_GROWTH = 8
_TROUBLE_WINDOWS = 2 * (MAX_END_COUNTER + 2)
"""Enough for any meta-classifier to forget how it started."""


def best_trial(subject: Subject) -> Trial:
    """A phase is dropped at its first mismatch, and later ones are tried there first, so the cost stays linear."""
    trouble: list[int] = []
    furthest: tuple[int, int] | None = None
    phases = _likeliest_phases(subject)
    for phase in phases:
        grid = subject.grid(phase)
        if any(_trial_near(subject, grid, position).mismatch.any() for position in reversed(trouble)):
            continue
        for windows in _growing(all_windows(subject, grid), grid):
            trial = run_trial(subject, grid, windows)
            if (position := trial.first_mismatch) is not None:
                trouble.append(position)
                furthest = max(furthest or (position, phase), (position, phase))
                break
        else:
            return trial
    assert furthest is not None
    return _closest_to_probes(subject, furthest[1], phases)


def changes_off_grid(subject: Subject, grid: Grid, tree: int) -> int:
    """How many of the chip's changes came where no window ends."""
    after, by = changes(subject.recording.outputs[tree])
    return int(np.sum(grid.windows_at(after) == grid.windows_at(by)))


def _likeliest_phases(subject: Subject) -> list[int]:
    """Those under which most changes and feature words fall at the end of a window. Any other phase must mismatch."""
    period = subject.rows_per_window
    votes = np.zeros(2 * period + 1, np.int64)
    for after, by in _window_ends(subject):
        first, length = after % period, np.clip(by - after, 0, period)
        votes += np.bincount(first, minlength=len(votes)) - np.bincount(first + length, minlength=len(votes))
    totals = np.cumsum(votes[:-1]).reshape(2, period).sum(axis=0)
    return [int(index) + 1 for index in np.flatnonzero(totals == totals.max())[::-1]]


def _closest_to_probes(subject: Subject, phase: int, others: list[int]) -> Trial:
    """Probed values settle the decimation. Otherwise a fault in a tree could be blamed on the stages before it."""
    while True:
        grid = subject.grid(phase)
        trial = run_trial(subject, grid, all_windows(subject, grid))
        if not trial.probe_mismatch.any():
            return trial
        position = grid.end(trial.windows[int(trial.probe_mismatch.argmax())])
        nearby = (_trial_near(subject, subject.grid(other), position) for other in others if other != phase)
        others = [near.grid.phase for near in nearby if not near.probe_mismatch.any()]
        if not others:
            return trial
        phase = others[0]


def _window_ends(subject: Subject) -> Iterator[tuple[Positions, Positions]]:
    for tree in subject.trees:
        yield changes(subject.recording.outputs[tree])
    for index, feature in enumerate(subject.program.features):
        probe = subject.recording.probes.get(subject.config.layout.feature_address(index))
        if probe is not None and feature.kind not in RECURSIVE_MOMENTS:
            yield probe.positions - subject.rows_per_sample, probe.positions


def _trial_near(subject: Subject, grid: Grid, position: int) -> Trial:
    whole, window = all_windows(subject, grid), grid.window_at(position)
    windows = range(max(window - _TROUBLE_WINDOWS, whole.start), min(window + 4, whole.stop))
    return run_trial(subject, grid, windows)


def _growing(windows: range, grid: Grid) -> Iterator[range]:
    count = _FIRST_STRETCH_SAMPLES // grid.window
    while count * _GROWTH // 2 < len(windows):
        yield windows[:count]
        count *= _GROWTH
    yield windows
