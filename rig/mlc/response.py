"""A filter's frequency response, in exact arithmetic."""

import cmath
import math
from dataclasses import dataclass

from rig.mlc.program import Coefficients

_STEPS = 2000
_DECADES = 5
"""The search covers this many decades below half the rate, since a useful corner may lie very low."""
_BISECTIONS = 30


@dataclass(frozen=True)
class Response:
    """The gain of a stable filter, with frequencies in Hz."""

    gain_at_0_hz: float
    peak_gain: float
    peak_hz: float
    corners_hz: tuple[float, ...]
    """Where the gain is 3 dB below the peak, in rising order."""
    highest_hz: float
    """Half the rate."""


def is_stable(coefficients: Coefficients) -> bool:
    return abs(coefficients.a3) < 1 and abs(coefficients.a2) < 1 + coefficients.a3


def frequency_response(coefficients: Coefficients, rate_hz: float) -> Response | None:
    """A filter's frequency response. None if the filter is unstable."""
    if not is_stable(coefficients):
        return None
    angles = sorted(
        {0.0, _pole_angle(coefficients), *(math.pi * 10 ** (-_DECADES * n / _STEPS) for n in range(_STEPS))}
    )
    gains = [_gain(coefficients, angle) for angle in angles]
    # Rounded, so that a flat top has its peak at an end of the range.
    peak = max((0, len(gains) - 1, gains.index(max(gains))), key=lambda index: round(gains[index], 6))
    level = gains[peak] / math.sqrt(2)
    corners = [
        _crossing(coefficients, level, angles[index], angles[index + 1])
        for index in range(len(angles) - 1)
        if (gains[index] < level) != (gains[index + 1] < level)
    ]
    hz = rate_hz / math.tau
    return Response(gains[0], gains[peak], angles[peak] * hz, tuple(angle * hz for angle in corners), rate_hz / 2)


def _gain(of: Coefficients, angle: float) -> float:
    delay = cmath.exp(-1j * angle)
    return abs(of.gain * (of.b1 + of.b2 * delay + of.b3 * delay**2) / (1 + of.a2 * delay + of.a3 * delay**2))


def _pole_angle(of: Coefficients) -> float:
    """The angle of the poles. A narrow peak lies there, which the steps of the search could miss."""
    return abs(cmath.phase(-of.a2 + cmath.sqrt(of.a2**2 - 4 * of.a3)))


def _crossing(of: Coefficients, level: float, low: float, high: float) -> float:
    below_at_low = _gain(of, low) < level
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if (_gain(of, middle) < level) == below_at_low else (low, middle)
    return low
