"""Limits on a filter's output.

Intervals would grow without end in a feedback loop. So the filter runs exactly on the middle of its input, and each
source of error (the input's width, every rounding, the time before the first sample) goes through the absolute value
of its impulse response. A radius is the distance from the middle of an interval to its limits.
"""

from dataclasses import astuple
from functools import lru_cache

import numpy as np

from rig.mlc import half
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.mlc.jit import compiled, inner
from rig.mlc.program import Coefficients

LONGEST_MEMORY = 1 << 14
"""In samples. A filter that has not forgotten its past by then is taken to be unstable, and has no limits."""

_FORGOTTEN = 1e-9
_AMPLIFYING = 4
_DIRECT_CONVOLUTION_TAPS = 64
_GUARDED_ERROR = 2.0**-6
"""In last places: what the smaller operand of an addition can lose if the signs differ."""


def memory(coefficients: Coefficients) -> int:
    """How many samples it takes until the earlier ones no longer matter."""
    return len(_responses(coefficients)[0])


def amplifies_rounding(coefficients: Coefficients) -> bool:
    """Whether an error inside the filter counts for much more than the same error in its input."""
    to_input, to_rounding = _responses(coefficients)
    return len(to_input) < LONGEST_MEMORY and bool(to_rounding.sum() > _AMPLIFYING * to_input.sum())


def filter_bounds(coefficients: Coefficients, source: Bounds, reach: float) -> Bounds:
    """Limits on a filter's output.

    `reach` is the largest magnitude that the source can have had before its first sample.
    """
    to_input, to_rounding = _responses(coefficients)
    if len(to_input) == LONGEST_MEMORY:
        return Bounds.unknown(len(source))
    x, x_radius = source.middle, (source.high - source.low) / 2
    y = _run(coefficients, x)
    unrounded_radius = uncertainty = _spread(to_input, x_radius, reach)
    past_rounding = _rounding(coefficients, np.zeros(3), np.full(3, reach), np.zeros(3), reach * to_input.sum())[-1]
    if source.outward:  # A product may then be a whole last place out, not half of one.
        to_rounding = 2 * to_rounding
    for room in (1.0, 1.5):  # Rounding depends on the size of values that rounding has moved.
        uncertainty = unrounded_radius + _spread(
            to_rounding, _rounding(coefficients, x, x_radius, y, room * uncertainty), past_rounding
        )
    gain = coefficients.gain
    bounds = source.like(y * gain - uncertainty * abs(gain), y * gain + uncertainty * abs(gain)).rounded()
    state_may_saturate = np.abs(y) + uncertainty > half.LARGEST / 4
    if state_may_saturate.any():
        affected = _spread(np.ones(len(to_input)), state_may_saturate.astype(np.float64), 0.0) > 0.5
        bounds.low[affected], bounds.high[affected] = -half.LARGEST, half.LARGEST
    return bounds


@lru_cache(maxsize=64)
def _responses(coefficients: Coefficients) -> tuple[Floats, Floats]:
    """The absolute impulse responses, before the gain, from the input and from a rounding error."""
    impulse = np.zeros(LONGEST_MEMORY)
    impulse[0] = 1
    to_input = np.abs(_run(coefficients, impulse))
    to_rounding = np.abs(_run(Coefficients(b1=1, a2=coefficients.a2, a3=coefficients.a3), impulse))
    length = np.flatnonzero(~(to_input + to_rounding < _FORGOTTEN))[-1] + 1
    # An oscillation may pass through zero on the very last sample.
    length = LONGEST_MEMORY if length > LONGEST_MEMORY - 8 else length
    return to_input[:length], to_rounding[:length]


def _spread(response: Floats, uncertainty: Floats, before: float) -> Floats:
    count = len(uncertainty)
    if len(response) <= _DIRECT_CONVOLUTION_TAPS:
        spread: Floats = np.convolve(uncertainty, response)[:count].astype(np.float64)
    else:
        size = 1 << (count + len(response)).bit_length()
        spread = np.abs(np.fft.irfft(np.fft.rfft(uncertainty, size) * np.fft.rfft(response, size), size)[:count])
    remaining = (response.sum() - np.cumsum(response))[:count]
    spread[: len(remaining)] += before * remaining
    return spread


def _run(coefficients: Coefficients, x: Floats) -> Floats:
    y = np.empty_like(x)
    _run_exactly(np.array(astuple(coefficients), np.float64), x, y)
    return y


def _rounding(coefficients: Coefficients, x: Floats, x_radius: Floats, y: Floats, y_radius: Floats | float) -> Floats:
    errors = np.zeros(len(x) + 2)
    _add_rounding_errors(
        np.array(astuple(coefficients), np.float64), x, x_radius, y, y_radius + np.zeros_like(y), errors
    )
    return errors[:-2]


@compiled
def _run_exactly(coefficients: Floats, x: Floats, y: Floats) -> None:
    b1, b2, b3, a2, a3 = coefficients[0], coefficients[1], coefficients[2], coefficients[3], coefficients[4]
    first = second = 0.0
    for n in range(len(x)):
        y[n] = b1 * x[n] + first
        first, second = b2 * x[n] - a2 * y[n] + second, b3 * x[n] - a3 * y[n]


@compiled
def _add_rounding_errors(
    coefficients: Floats, x: Floats, x_radius: Floats, y: Floats, y_radius: Floats, errors: Floats
) -> None:
    """The worst that each sample's operations can add to the output, now and through the two delays."""
    b1, b2, b3, a2, a3 = coefficients[0], coefficients[1], coefficients[2], coefficients[3], coefficients[4]
    second = second_radius = 0.0
    for n in range(len(x)):
        x_size, y_size = abs(x[n]) + x_radius[n], abs(y[n]) + y_radius[n]
        errors[n] += _product_error(b1, x_size) + _sum_error(
            b1 * x[n], abs(b1) * x_radius[n], y[n] - b1 * x[n], _radius(b1, 1.0, x_radius[n], y_radius[n])
        )

        # The order of the middle tap's additions is not known, so allow for the worse one.
        forward, forward_radius = b2 * x[n], abs(b2) * x_radius[n]
        back, back_radius = -a2 * y[n], abs(a2) * y_radius[n]
        worst = max(
            _two_sums_error(forward, forward_radius, second, second_radius, back, back_radius),
            _two_sums_error(forward, forward_radius, back, back_radius, second, second_radius),
        )
        errors[n + 1] += _product_error(b2, x_size) + _product_error(a2, y_size) + worst

        second, second_radius = b3 * x[n] - a3 * y[n], _radius(b3, a3, x_radius[n], y_radius[n])
        errors[n + 2] += _product_error(b3, x_size) + _product_error(a3, y_size)
        errors[n + 2] += _sum_error(b3 * x[n], abs(b3) * x_radius[n], -a3 * y[n], abs(a3) * y_radius[n])


@inner
def _radius(b: float, a: float, x_radius: float, y_radius: float) -> float:
    return abs(b) * x_radius + abs(a) * y_radius


@inner
def _product_error(coefficient: float, size: float) -> float:
    if coefficient == 0 or abs(coefficient) == 1:
        return 0.0
    return half.SMALLEST if abs(coefficient) == 0.5 else half.last_place(coefficient * size) / 2


@inner
def _two_sums_error(a: float, a_radius: float, b: float, b_radius: float, c: float, c_radius: float) -> float:
    return _sum_error(a, a_radius, b, b_radius) + _sum_error(a + b, a_radius + b_radius, c, c_radius)


@inner
def _sum_error(a: float, a_radius: float, b: float, b_radius: float) -> float:
    """The largest error of a sum.

    `half.add` rounds the smaller operand and then the sum. Often one of the two loses nothing.
    """
    if abs(a) + a_radius == 0 or abs(b) + b_radius == 0:
        return 0.0
    own_rounding = 2 * half.last_place(max(abs(a) + a_radius, abs(b) + b_radius))
    a_least, b_least = abs(a) - a_radius - own_rounding, abs(b) - b_radius - own_rounding
    operand_step = half.last_place(max(abs(a) + a_radius, abs(b) + b_radius) + own_rounding)
    sum_step = half.last_place(abs(a + b) + a_radius + b_radius + own_rounding)
    signs_differ = a * b < 0 and min(a_least, b_least) > 0
    if signs_differ and sum_step <= half.last_place(min(a_least, b_least)):
        return 0.0
    if signs_differ:
        return operand_step * _GUARDED_ERROR + sum_step / 2
    step = max(operand_step, sum_step)
    never_carries = step == half.last_place(max(a_least, b_least, 0.0))
    return step * (0.5 + _GUARDED_ERROR if never_carries else 0.75)
