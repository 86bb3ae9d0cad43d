"""Limits for a chip that may round either way, against arithmetic that shares no code with the emulator."""

import numpy as np
import pytest

from rig.mlc import half
from rig.mlc.bounds.filters import filter_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.program import MAX_WINDOW, Coefficients


def nearest_even(exact):
    return np.float16(exact).astype(np.float64)


def truncated(exact):
    nearest = np.float16(exact)
    return np.where(np.abs(nearest) > np.abs(exact), np.nextafter(nearest, np.float16(0)), nearest).astype(np.float64)


@pytest.mark.parametrize("rounded", [nearest_even, truncated])
def test_a_mean_of_squares_lies_within_the_wider_limits_only(rounded):
    x = nearest_even(np.random.default_rng(0).normal(1, 0.3, (300, 26)))
    total = np.zeros(len(x))
    for column in x.T:
        total = rounded(total + rounded(column * column))
    mean = rounded(total * rounded(1 / 26))
    wide, narrow = (Bounds(x, x, outward=outward).squared().row_sums().divided(26) for outward in (True, False))
    assert wide.holds(mean).all()
    assert not narrow.holds(mean).all()
    assert wide.holds(narrow.low).all()


@pytest.mark.parametrize("rounded", [nearest_even, truncated])
def test_a_filter_lies_within_the_wider_limits(rounded):
    b1, a2 = nearest_even(0.05), nearest_even(-0.95)
    x, y, outputs = nearest_even(np.random.default_rng(0).normal(1, 0.1, 2000)), 0.0, []
    for value in x:
        outputs.append(y := rounded(rounded(b1 * value) - rounded(a2 * y)))
    assert (
        filter_bounds(Coefficients(b1=float(b1), a2=float(a2)), Bounds(x, x, outward=True), 2)
        .holds(np.array(outputs))
        .all()
    )


def test_the_wider_limits_on_a_mean_hold_sts_own_for_every_window():
    one = Bounds(np.ones(1), np.ones(1), outward=True)
    assert all(one.divided(n).holds(np.array([half.mean_scale(float(n))])) for n in range(1, MAX_WINDOW + 1))
