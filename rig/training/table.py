"""The features of every window, as the emulator computes them, sorted into bins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.classes import NO_CLASS
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.jit import compiled
from rig.mlc.program import Program
from rig.training.copies import SampleRun
from rig.training.grow import BINS, Bins, Indices

_SCORED_WINDOWS = 50_000
"""Copies are scored beside their logs, for as long as all of them have no more windows than this."""
_EDGE_WINDOWS = 4000
_CHUNK_SAMPLES = 1 << 13


@dataclass(frozen=True, eq=False)
class WindowTable:
    """The windows of all runs, in time order within each run."""

    program: Program
    bins: Bins
    edges: NDArray[np.float32]
    """For each feature, the highest value in each bin but the last. Half precision holds each exactly."""
    whole_copies: int
    """Copies up to this number have all their windows here, so their output can be scored."""
    log: Indices
    copy: Indices
    position: Indices
    """The window's number in its run."""
    target: NDArray[np.int16]
    """The class to learn. A result is shown during the next window, so this is the class in the middle of that."""
    held_rows: NDArray[np.uint8]
    """By class: the rows for which the window's result would be shown."""
    true_events: Indices
    """How many true events are first seen in those rows."""


def window_table(program: Program, runs: Sequence[SampleRun], classes: int, copy_windows: int) -> WindowTable:
    """Compute the table. Of the copies that are not scored, it keeps about `copy_windows` windows at most."""
    counts, copies = np.array([len(run.truth) // program.window for run in runs]), np.array([run.copy for run in runs])
    whole = int((np.bincount(copies, counts).cumsum()[1:] <= _SCORED_WINDOWS).sum())
    stride = 1 + counts[copies > whole].sum() // copy_windows
    kept = [np.arange(0, count, 1 if copy <= whole else stride) for count, copy in zip(counts, copies, strict=True)]
    lengths, fresh = np.array([len(each) for each in kept]), Emulator(program)
    # The edges come from the logs themselves, with no regard to labels. Copies are binned one at a time.
    first = [_features(fresh, run).astype(np.float16) for run in runs if not run.copy]
    edges = _edges(np.concatenate(first)[:: max(1, counts[copies == 0].sum() // _EDGE_WINDOWS)].astype(np.float32))
    bins = np.empty((len(program.features), lengths.sum()), np.uint8)
    for run, windows, start in zip(runs, kept, np.cumsum(lengths) - lengths, strict=True):
        values = _features(fresh, run)[windows] if run.copy else first.pop(0).astype(np.float32)
        _sort_into_bins(values, edges, bins, start)
    labels = [[each[at] for each in _labels(run, program.window, classes)] for run, at in zip(runs, kept, strict=True)]
    logs, columns = np.repeat([run.log for run in runs], lengths), map(np.concatenate, zip(*labels, strict=True))
    return WindowTable(program, bins, edges, whole, logs, np.repeat(copies, lengths), np.concatenate(kept), *columns)


def _features(fresh: Emulator, run: SampleRun) -> NDArray[np.float32]:
    program, emulator, parts = fresh.program, fresh.copy(), []
    for start in range(0, len(run.truth), _CHUNK_SAMPLES):
        chunk = {sensor: values[start : start + _CHUNK_SAMPLES] for sensor, values in run.samples.items()}
        inputs = {sensor: to_mlc_units(program, sensor, chunk[sensor]) for sensor in program.used_sensors}
        parts.append(emulator.feed(inputs).features)
    return np.concatenate(parts)


def _edges(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """The bins hold about equal shares. Each edge is in the middle of the widest gap near it, to leave a margin."""
    cell = -(-len(values) // (BINS - 1))
    ordered = np.sort(values, axis=0)[np.linspace(0, len(values) - 1, (BINS - 1) * cell + 1).round().astype(int)].T
    widest = np.diff(ordered).reshape(len(ordered), BINS - 1, cell).argmax(axis=2) + np.arange(BINS - 1) * cell
    low, high = (np.take_along_axis(ordered, widest + side, axis=1) for side in (0, 1))
    middle = ((low + high) / 2).astype(np.float16).astype(np.float32)
    return np.ascontiguousarray(np.where(middle < high, middle, low))


@compiled
def _sort_into_bins(values: NDArray[np.float32], edges: NDArray[np.float32], bins: Bins, start: int) -> None:
    for window in range(len(values)):
        for feature in range(len(edges)):
            found, step = np.uint64(0), np.uint64(BINS // 2)
            while step:
                found += step * np.uint64(values[window, feature] > edges[feature, found + step - np.uint64(1)])
                step >>= np.uint64(1)
            bins[feature, start + window] = found


def _labels(run: SampleRun, window: int, classes: int) -> tuple[NDArray[np.int16], NDArray[np.uint8], Indices]:
    count = len(run.truth) // window
    shown = run.truth[window - 1 :]
    owners, labelled = np.arange(len(shown)) // window, shown != NO_CLASS
    held = np.bincount((owners * classes + shown)[labelled], minlength=count * classes).reshape(count, classes)
    starts = labelled & (np.diff(shown, prepend=NO_CLASS) != 0)
    target = shown[np.minimum(np.arange(count) * window + (window + 1) // 2, len(shown) - 1)]
    return target, held.astype(np.uint8), np.bincount(owners[starts], minlength=count)
