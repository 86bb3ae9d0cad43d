"""Limits on counts of crossings and peaks: the least and the most along any one of a filter's paths."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.bounds.paths import FilterPaths, next_half
from rig.mlc.jit import compiled, inner

_SUM, _CROSSINGS, _PEAKS = range(3)
_MOST_CENTRES = 64


def crossings_along(paths: FilterPaths, window: int, threshold: float, rising: bool, falling: bool) -> Bounds:
    """Limits on zero crossings. Tries each value that the last window's mean can have."""
    means = _along(paths, window, _SUM, 0.0, rising, falling).scaled(half.mean_scale(float(window)))
    return _along(paths, window, _CROSSINGS, threshold, rising, falling, means.delayed())


def peaks_along(paths: FilterPaths, window: int, threshold: float, rising: bool, falling: bool) -> Bounds:
    return _along(paths, window, _PEAKS, threshold, rising, falling)


def _along(
    paths: FilterPaths,
    window: int,
    kind: int,
    threshold: float,
    rising: bool,
    falling: bool,
    centres: Bounds | None = None,
) -> Bounds:
    """Limits along the paths. There are none where the paths are unknown in the window or the two samples before."""
    known = paths.followed[window - 1 :: window] >= window + 2
    tried = np.zeros((2, len(known))) if centres is None else np.array([centres.low, centres.high])
    found, totals = Bounds.unknown(len(known)), np.empty((paths.state_ends[-1], 2), np.float32)
    _walk(kind, threshold, rising, falling, window, known, tried, *paths[:4], totals, found.low, found.high)
    return found


@compiled
def _walk(
    kind: int,
    threshold: float,
    rising: bool,
    falling: bool,
    window: int,
    known: NDArray[np.bool_],
    centres: Floats,
    states: Any,
    steps: Any,
    state_ends: NDArray[np.int64],
    step_ends: NDArray[np.int64],
    totals: NDArray[np.float32],
    low: Floats,
    high: Floats,
) -> None:
    """Follow the paths. `totals` holds the least and the greatest total of the paths that lead to each state."""
    for index in range(len(known)):
        centre, start, stop = centres[0, index], index * window, (index + 1) * window
        if not known[index] or centres[1, index] - centre > _MOST_CENTRES * half.last_place(centre):
            continue
        low[index], high[index] = half.LARGEST, -half.LARGEST
        while centre <= centres[1, index]:
            lower, upper = half.subtract(centre, threshold), half.add(centre, threshold)
            for state in range(state_ends[start - 1], state_ends[stop]):
                empty = 0.0 if state < state_ends[start] else np.inf
                totals[state, 0], totals[state, 1] = empty, -empty
            for step in range(step_ends[start], step_ends[stop]):
                source, target = steps[step].source, steps[step].target
                least, most, now = float(totals[source, 0]), float(totals[source, 1]), float(states[target].output)
                if kind == _SUM:
                    least, most = half.add(least, now), half.add(most, now)
                else:
                    events = _events(kind, states[source], now, lower, upper, rising, falling)
                    least, most = least + events, most + events
                totals[target, 0], totals[target, 1] = min(totals[target, 0], least), max(totals[target, 1], most)
            for state in range(state_ends[stop - 1], state_ends[stop]):
                low[index], high[index] = min(low[index], totals[state, 0]), max(high[index], totals[state, 1])
            centre = next_half(centre)


@inner
def _events(kind: int, before: Any, now: float, lower: float, upper: float, rising: bool, falling: bool) -> int:
    """The events in one step. For peaks the centre is 0, so `upper` is the threshold."""
    last = float(before.output)
    if kind == _CROSSINGS:
        wanted = rising if now > last else falling
        return int(half.crosses(last, now, lower)) + int(half.crosses(last, now, upper)) if wanted else 0
    rise, fall = half.subtract(last, float(before.previous)), half.subtract(last, now)
    return int(rising and rise > upper and fall >= upper) + int(falling and -rise >= upper and -fall > upper)
