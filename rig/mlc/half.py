"""The MLC's arithmetic: binary16 values, held in ordinary floats, with rounding that is not IEEE's.

Only the rounding functions take operands that are not halves. docs/mlc-arithmetic.md has the evidence.
"""

import math

import numpy as np

from rig.mlc.jit import compiled

LARGEST = 65504.0
SMALLEST = 2.0**-24
SMALLEST_NORMAL = 2.0**-14

_EXPONENT_BITS = 0x7FF << 52
_SPARE_BITS = 42
"""How many more fraction bits a float64 has than a half."""
_REBIAS = (1023 - 15) << 10
_GUARD_BITS = 5
_RSQRT_SEED = 0x59BA


@compiled
def last_place(value: float) -> float:
    """The distance from this value to the next half further from zero."""
    power_of_two = np.int64(np.float64(value).view(np.int64) & _EXPONENT_BITS).view(np.float64)
    return float(max(power_of_two * 2.0**-10, SMALLEST))


@compiled
def round_to(value: float, step: float) -> float:
    """To the nearest multiple of a power of two, ties away from zero. For values below 2⁵¹ steps."""
    shift = step * (1.5 * 2.0**52)
    return _shifted(value, shift) - shift


@compiled
def _shifted(value: float, shift: float) -> float:
    """`value + shift`, which rounds `value` to the last place of `shift`. Setting the lowest bit leaves no ties."""
    return float(np.int64(np.float64(value).view(np.int64) | 1).view(np.float64) + shift)


@compiled
def round_half(value: float) -> float:
    """To the nearest half, ties away from zero, saturating at ±65504."""
    return round_to(value, SMALLEST) if abs(value) < SMALLEST_NORMAL else _round_fraction(value)


@compiled
def _round_fraction(value: float) -> float:
    """To the 10 fraction bits of a half, ties away from zero, saturating at ±65504."""
    if abs(value) > LARGEST:
        return math.copysign(LARGEST, value)
    bits = np.float64(value).view(np.int64)
    return float(np.int64((bits + (1 << _SPARE_BITS - 1)) & -(1 << _SPARE_BITS)).view(np.float64))


@compiled
def add(a: float, b: float) -> float:
    """The smaller operand is rounded first: to the larger one's last place, or 5 bits finer if the signs differ."""
    a_bits, b_bits = np.float64(a).view(np.int64), np.float64(b).view(np.int64)
    places = _SPARE_BITS if a_bits ^ b_bits >= 0 else _SPARE_BITS - _GUARD_BITS
    # 1.5 × 2^places times the larger operand's power of two. Integer steps are faster, and filters wait for each sum.
    exponent = max(a_bits & _EXPONENT_BITS, b_bits & _EXPONENT_BITS)
    shift = float(np.int64(exponent + (places << 52 | 1 << 51)).view(np.float64))
    return _round_fraction(_shifted(a, shift) + _shifted(b, -shift))


@compiled
def subtract(a: float, b: float) -> float:
    return add(a, -b)


@compiled
def multiply(a: float, b: float) -> float:
    return round_half(a * b)


@compiled
def rsqrt(value: float) -> float:
    """1 / √value, roughly: a guess from the bit pattern, then two Newton steps. Not monotonic."""
    # A subnormal has the fraction bits of its sum with the smallest normal. That is faster than converting it.
    subnormal = value < SMALLEST_NORMAL
    normal = np.float64(value + SMALLEST_NORMAL if subnormal else value)
    bits = (normal.view(np.int64) >> _SPARE_BITS) - _REBIAS - (1 << 10 if subnormal else 0)
    root = float(np.int64((_RSQRT_SEED - (bits >> 1) + _REBIAS) << _SPARE_BITS).view(np.float64))
    halved = multiply(0.5, value)
    for _ in range(2):
        root = multiply(root, subtract(1.5, multiply(multiply(halved, root), root)))
    return root


@compiled
def sqrt(value: float) -> float:
    """Zero for a negative value. Not monotonic."""
    return multiply(value, rsqrt(value)) if value > 0 else 0.0


@compiled
def norm_squared(x: float, y: float, z: float) -> float:
    return add(add(multiply(x, x), multiply(y, y)), multiply(z, z))


@compiled
def norm(x: float, y: float, z: float) -> float:
    return sqrt(norm_squared(z, y, x))


@compiled
def mean_scale(window: float) -> float:
    """What a window's sum is multiplied by, since the MLC cannot divide."""
    root = rsqrt(float(window))
    return multiply(root, root)


@compiled
def crosses(before: float, after: float, level: float) -> bool:
    """Judged by the sign of a product, so a step is missed where that underflows: below 2⁻²⁵."""
    if (before < level) == (after < level):
        return False
    return subtract(before, level) * subtract(after, level) <= -SMALLEST / 2
