"""Recursive features. They have no window, so they take one sample after another."""

from typing import Any

from rig.mlc.half import add, multiply, sqrt, subtract
from rig.mlc.jit import inner
from rig.mlc.kernel.features import (
    RECURSIVE_MAXIMUM,
    RECURSIVE_MEAN,
    RECURSIVE_MINIMUM,
    RECURSIVE_RMS,
    RECURSIVE_VARIANCE,
)


@inner
def take_sample(feature: Any, x: float) -> None:
    if feature.kind <= RECURSIVE_RMS:
        feature.mean, feature.mean_delay = _low_pass(feature, x, feature.mean_delay)
        feature.squares, feature.squares_delay = _low_pass(feature, multiply(x, x), feature.squares_delay)
    else:
        _follow_envelope(feature, x)


@inner
def recursive_value(feature: Any) -> float:
    if feature.kind == RECURSIVE_MEAN:
        return float(feature.mean)
    if feature.kind == RECURSIVE_VARIANCE:
        return max(0.0, subtract(feature.squares, multiply(feature.mean, feature.mean)))
    if feature.kind == RECURSIVE_RMS:
        return sqrt(feature.squares)
    if feature.kind == RECURSIVE_MINIMUM:
        return float(feature.low)
    if feature.kind == RECURSIVE_MAXIMUM:
        return float(feature.high)
    return subtract(feature.high, feature.low)


@inner
def _low_pass(feature: Any, x: float, delayed: float) -> tuple[float, float]:
    y = add(multiply(feature.b1, x), delayed)
    return y, subtract(multiply(feature.b2, x), multiply(feature.a2, y))


@inner
def _follow_envelope(feature: Any, x: float) -> None:
    feature.high, feature.high_decay = _envelope(x, feature.high, feature.high_decay, feature.threshold, feature.decay)
    low, feature.low_decay = _envelope(-x, -feature.low, feature.low_decay, -feature.threshold, feature.decay)
    feature.low = -low


@inner
def _envelope(x: float, top: float, decay: float, rest: float, first_decay: float) -> tuple[float, float]:
    """AN6355, table 6: jump to a new top, or else sink ever faster towards the rest value."""
    if x >= top:
        return x, first_decay
    return add(rest, multiply(subtract(top, rest), decay)), multiply(decay, first_decay)
