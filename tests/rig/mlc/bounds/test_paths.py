"""Following a narrow filter's states must give far tighter limits, and still hold every value."""

import itertools

import numpy as np
import pytest

from rig.mlc import half
from rig.mlc.bounds.features import feature_bounds
from rig.mlc.bounds.filters import filter_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.signals import SignalBounds
from rig.mlc.emulator import Emulator
from rig.mlc.program import (
    AXES,
    CROSSING_COUNTS,
    PEAK_COUNTS,
    Feature,
    FeatureKind,
    Filter,
    FilterKind,
    Program,
    Signal,
)
from tests.rig.mlc.bounds.test_bounds import ACC, FILTERS, ONE_NODE, halves

WINDOW = 25
FILTERED = Signal(ACC, AXES[0], 0)
LOW_PASSES = [FILTERS[2].coefficients, halves(0.03, 0.03, 0, -0.94)]


def uncertain_input(level, swing, random):
    """Limits that are two or three halves apart, and inputs within them."""
    wave = level + swing * np.sin(np.arange(1000) / 3) * random.random(1000)
    wave[600:603] = 0  # Here the halves are too many to follow, so the filter must be found again.
    low, high = (np.float16(wave + side * abs(level) / 1500).astype(float) for side in (-1, 1))
    shares = [0, 1, np.arange(1000) // 9 % 2, *random.random((12, 1000))]
    return Bounds(low, high), [np.float16(low + share * (high - low)).astype(float) for share in shares]


def signals_for(program, x):
    rows = Bounds(*(np.column_stack([end, 0 * end, 0 * end]) for end in (x.low, x.high)))
    return SignalBounds(program, {ACC: rows}, {ACC: 8.0})


@pytest.mark.parametrize("coefficients", LOW_PASSES)
@pytest.mark.parametrize(("level", "swing"), [(1.1, 0.002), (0.98, 0.2), (-2, 0.1), (3, 2)])
def test_every_count_holds_for_any_input_within_the_limits(coefficients, level, swing):
    kinds = itertools.product((*CROSSING_COUNTS, *PEAK_COUNTS, FeatureKind.PEAK_TO_PEAK), (0.0, 2.0**-9))
    features = tuple(Feature(kind, FILTERED, threshold=threshold) for kind, threshold in kinds)
    program = Program((ACC,), WINDOW, (Filter(FilterKind.IIR2, ACC, AXES, coefficients),), features, (ONE_NODE,))
    random = np.random.default_rng(0)
    x, inputs = uncertain_input(level, swing, random)
    signals = signals_for(program, x)
    limits = [feature_bounds(feature, signals, WINDOW) for feature in features]
    assert signals.paths[FILTERED][0].followed.max() > 10 * WINDOW
    for values in inputs:
        rows = np.zeros((2 * WINDOW + len(values), 3), np.float32)
        rows[:, 0] = np.append(np.float16(random.uniform(-8, 8, 2 * WINDOW)), values)
        truth = Emulator(program).feed({ACC: rows}).features[2:]
        assert all(bounds.holds(column).all() for bounds, column in zip(limits, truth.T, strict=True))


def test_the_limits_are_far_tighter_and_allow_the_other_order_of_additions():
    stage = Filter(FilterKind.IIR2, ACC, AXES, LOW_PASSES[0])
    x, inputs = uncertain_input(1, 0.2, np.random.default_rng(0))
    limits = signals_for(Program((ACC,), WINDOW, (stage,), (), (ONE_NODE,)), x)[FILTERED]
    worst_case = filter_bounds(stage.coefficients, x, 8.0)
    assert np.median(limits.high - limits.low) < np.median(worst_case.high - worst_case.low) / 4
    c, first, second, outputs = stage.coefficients, 0.0, 0.0, []
    for value in inputs[-1]:
        outputs.append(y := half.add(half.multiply(c.b1, value), first))
        first = half.add(half.subtract(half.multiply(c.b2, value), half.multiply(c.a2, y)), second)
        second = half.subtract(half.multiply(c.b3, value), half.multiply(c.a3, y))
    assert limits.holds(np.array(outputs)).all()
