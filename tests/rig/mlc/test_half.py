import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.mlc import half
from rig.mlc.format import half_above, nearest_half

POSITIVE_HALVES = np.arange(0x7C00, dtype=np.uint16).view(np.float16).astype(float)
ULP = 2.0**-10
"""Of the halves from 1 to 2."""


def each(function, *columns):
    return np.array([function(*row) for row in zip(*columns, strict=True)])


@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_keeps_every_half_and_takes_every_tie_away_from_zero(sign):
    lower, upper = sign * POSITIVE_HALVES[:-1], sign * POSITIVE_HALVES[1:]
    ties = (lower + upper) / 2
    assert (each(half.round_half, upper) == upper).all()
    assert (each(half.round_half, ties) == upper).all()
    assert (each(half.round_half, np.nextafter(ties, 0)) == lower).all()


def test_last_place_is_the_gap_to_the_next_half():
    assert (each(half.last_place, -POSITIVE_HALVES[:-1]) == np.diff(POSITIVE_HALVES)).all()


def test_results_saturate_instead_of_overflowing():
    assert half.round_half(math.inf) == half.add(65504.0, 65504.0) == half.multiply(300.0, 300.0) == 65504
    assert half.round_half(-65520.0) == half.subtract(-65504.0, 64.0) == -65504


def test_a_sum_that_carries_is_rounded_twice():
    # The exact sum lies a quarter of the way from 2 to the next half.
    assert half.add(2 - ULP, 1.5 * ULP) == 2 + 2 * ULP


def test_subtraction_sees_five_bits_below_the_last_place():
    assert half.subtract(1.5, ULP / 2 + ULP / 128) == 1.5
    assert half.subtract(1.5, ULP / 2 + ULP / 64) == 1.5 - ULP


def test_addition_is_symmetric_monotonic_and_within_a_last_place():
    random = np.random.default_rng(1)
    others = np.sort(random.choice(POSITIVE_HALVES[:0x7000], 500) * random.choice([-1, 1], 500))
    for a in map(float, others[::20]):
        sums = [half.add(a, b) for b in others]
        assert sums == sorted(sums) == [half.add(b, a) for b in others] == [-half.add(-a, -b) for b in others]
        for b, total in zip(others, sums, strict=True):
            assert abs(Fraction(a) + Fraction(b) - Fraction(total)) <= half.last_place(total)


def test_the_square_root_of_a_normal_half_is_within_half_a_percent():
    values = POSITIVE_HALVES[0x800:]
    assert each(half.sqrt, values) == pytest.approx(np.sqrt(values), rel=0.005)


def test_the_square_root_of_a_tiny_half_is_never_negative_nor_far_too_large():
    values = POSITIVE_HALVES[:0x800]
    roots = each(half.sqrt, values)
    assert ((roots >= 0) & (roots <= 1.5 * np.sqrt(values))).all()
    assert half.sqrt(-1.0) == 0


def test_the_scale_of_a_mean_is_near_the_reciprocal_of_every_window():
    windows = np.arange(1.0, 256)
    assert each(half.mean_scale, windows) == pytest.approx(1 / windows, rel=0.004)


def test_a_crossing_is_missed_when_it_touches_the_level_or_its_product_underflows():
    assert half.crosses(-(2.0**-12), 2.0**-13, 0.0)
    assert not half.crosses(-(2.0**-13), 2.0**-13, 0.0)
    assert not half.crosses(1.0, 2.0, 1.0)
    assert not half.crosses(0.0, 1.0, 1.0)


@given(st.floats(-65504, 65504))
def test_configs_are_built_with_the_rounding_of_the_emulator(value):
    """`nearest_half` is a second implementation, so that building a config does not load numba."""
    tie = (float(np.float16(value)) + float(np.nextafter(np.float16(value), np.float16(0)))) / 2
    assert [nearest_half(value), nearest_half(tie)] == [half.round_half(value), half.round_half(tie)]


def test_the_half_above_is_numpys():
    halves = np.append(POSITIVE_HALVES, -POSITIVE_HALVES).astype(np.float16)
    with np.errstate(over="ignore"):
        assert list(map(half_above, halves.tolist())) == np.nextafter(halves, np.float16(np.inf)).tolist()
