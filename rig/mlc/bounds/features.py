"""Limits on each feature, window by window."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.bounds.filters import filter_bounds, memory
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.bounds.path_counts import crossings_along, peaks_along
from rig.mlc.bounds.paths import FilterPaths
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.program import CROSSING_COUNTS, PEAK_COUNTS, Feature, FeatureKind, Program

_NEVER_RISING = (FeatureKind.NEGATIVE_ZERO_CROSSINGS, FeatureKind.NEGATIVE_PEAKS)
_NEVER_FALLING = (FeatureKind.POSITIVE_ZERO_CROSSINGS, FeatureKind.POSITIVE_PEAKS)


def history_windows(program: Program) -> int:
    """How many windows before its own can affect a feature."""
    return max(-(-_history_samples(program, feature) // program.window) for feature in program.features)


def own_history_windows(feature: Feature, window: int) -> int:
    """How many earlier windows of its signal can affect a feature."""
    return -(-_own_history_samples(feature, window) // window)


def _history_samples(program: Program, feature: Feature) -> int:
    stage = feature.signal.filter
    filtered = 0 if stage is None else memory(program.filters[stage].coefficients) - 1
    return filtered + _own_history_samples(feature, program.window)


def _own_history_samples(feature: Feature, window: int) -> int:
    samples = window if feature.kind in CROSSING_COUNTS else 2 if feature.kind in PEAK_COUNTS else 0
    return samples + (memory(feature.coefficients) - 1 if feature.coefficients else 0)


def feature_bounds(feature: Feature, signals: SignalBounds, window: int) -> Bounds:
    """Limits on a feature in each window.

    The signals must start with a window and hold whole ones. Nothing is assumed about the time before.
    """
    x = abs(signals[feature.signal]) if feature.rectified else signals[feature.signal]
    if feature.kind in CROSSING_COUNTS:
        value = _narrowed(_crossings(feature, x, window), crossings_along, feature, signals, window)
    elif feature.kind in PEAK_COUNTS:
        value = _narrowed(_peaks(feature, x, window), peaks_along, feature, signals, window)
    elif feature.kind in _OF_ONE_WINDOW:
        value = _OF_ONE_WINDOW[feature.kind](x.in_rows(window))
    else:
        value = _recursive(feature, x, signals.reach(feature.signal))[window - 1 :: window]
    return abs(value) if feature.absolute else value


def _narrowed(
    count: Bounds,
    along: Callable[[FilterPaths, int, float, bool, bool], Bounds],
    feature: Feature,
    signals: SignalBounds,
    window: int,
) -> Bounds:
    """Tighter limits on a count, from the filter's paths. Along one path it varies far less than sample by sample."""
    if feature.rectified or feature.signal not in signals.paths:
        return count
    slopes = feature.kind not in _NEVER_RISING, feature.kind not in _NEVER_FALLING
    counts = (along(paths, window, feature.threshold, *slopes) for paths in signals.paths[feature.signal])
    return count.within(reduce(Bounds.either, counts))


def _mean(rows: Bounds) -> Bounds:
    return rows.row_sums().divided(rows.low.shape[1])


def _minimum(rows: Bounds) -> Bounds:
    return rows.like(rows.low.min(axis=1), rows.high.min(axis=1))


def _maximum(rows: Bounds) -> Bounds:
    return -_minimum(-rows)


_OF_ONE_WINDOW: dict[FeatureKind, Callable[[Bounds], Bounds]] = {
    FeatureKind.MEAN: _mean,
    FeatureKind.VARIANCE: lambda rows: (_mean(rows.squared()) - _mean(rows).squared()).at_least(0),
    FeatureKind.ENERGY: lambda rows: rows.squared().row_sums(),
    FeatureKind.MINIMUM: _minimum,
    FeatureKind.MAXIMUM: _maximum,
    FeatureKind.PEAK_TO_PEAK: lambda rows: (_maximum(rows) - _minimum(rows)).at_least(0),
}


def _recursive(feature: Feature, x: Bounds, reach: float) -> Bounds:
    if feature.coefficients is None:  # The envelope features, which no config can hold.
        return Bounds.unknown(len(x))
    mean = filter_bounds(feature.coefficients, x, reach)
    if feature.kind is FeatureKind.RECURSIVE_MEAN:
        return mean
    squares = filter_bounds(feature.coefficients, x.squared(), min(reach**2, half.LARGEST))
    return squares.root() if feature.kind is FeatureKind.RECURSIVE_RMS else (squares - mean.squared()).at_least(0)


def _crossings(feature: Feature, x: Bounds, window: int) -> Bounds:
    before = x.delayed()
    centre = _mean(x.in_rows(window)).delayed()[np.arange(len(x)) // window]
    events = []
    for level in (_level(centre, -feature.threshold), _level(centre, feature.threshold)):
        if feature.kind not in _NEVER_RISING:
            events.append(_rises_through(before, x, level))
        if feature.kind not in _NEVER_FALLING:
            events.append(_rises_through(-before, -x, -level))
    return _count(events, window)


def _level(centre: Bounds, offset: float) -> Bounds:
    """The sum, with both roundings at a tie: ST's addition rounds away from zero, and Unico's level towards it."""
    exact = (np.clip(limit + offset, -half.LARGEST, half.LARGEST) for limit in (centre.low, centre.high))
    low, high = (np.nextafter(limit, 0).astype(np.float16).astype(np.float64) for limit in exact)
    return (centre + offset).either(centre.like(low, high))


_Event = tuple[NDArray[np.bool_], NDArray[np.bool_]]
"""For each sample, whether something certainly happened, and whether it may have."""


def _rises_through(before: Bounds, now: Bounds, level: Bounds) -> _Event:
    """As `half.crosses`: the product of the two distances must not round to zero."""

    def crosses(below: Floats, above: Floats, least: float) -> NDArray[np.bool_]:
        return (below > 0) & (below * above >= least)

    below, above = level - before, now - level
    certain, possible = (half.SMALLEST, half.SMALLEST**2) if now.outward else (half.SMALLEST / 2, half.SMALLEST / 2)
    return crosses(below.low, above.low, certain), crosses(below.high, above.high, possible)


def _peaks(feature: Feature, x: Bounds, window: int) -> Bounds:
    middle = x.delayed()
    rise, fall = middle - middle.delayed(), middle - x
    height = feature.threshold
    events = []
    if feature.kind not in _NEVER_RISING:
        events.append(((rise.low > height) & (fall.low >= height), (rise.high > height) & (fall.high >= height)))
    if feature.kind not in _NEVER_FALLING:
        events.append(((rise.high <= -height) & (fall.high < -height), (rise.low <= -height) & (fall.low < -height)))
    return _count(events, window)


def _count(events: list[_Event], window: int) -> Bounds:
    certain, possible = (np.reshape(flags, (len(events), -1, window)) for flags in zip(*events, strict=True))
    return Bounds(certain.sum(axis=(0, 2), dtype=np.float64), possible.sum(axis=(0, 2), dtype=np.float64))
