"""Interval arithmetic in the MLC's own rounding.

Its additions and multiplications are monotonic, so doing them on both ends gives limits that are safe and tight.
For a chip that may round either way, the lower limit is rounded down and the upper one up.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.jit import compiled, inner

Floats = NDArray[np.float64]

_ADD, _MULTIPLY = range(2)
_AS_ST, _DOWN, _UP = 0, -1, 1
_ROOTS_TRIED = 16
"""The MLC's square root is not monotonic, so it is tried on every half in an interval up to this long."""
_ROOT_ERROR = 2.0**-8
"""Beyond that, how far it may lie from the true root, as a share."""


@dataclass(frozen=True, eq=False)
class Bounds:
    """The lower and upper limits of a set of values: two arrays of halves, of one shape."""

    low: Floats
    high: Floats
    outward: bool = field(default=False, kw_only=True)
    """Whether any operation on these values may round up or down. Results inherit it."""

    @classmethod
    def unknown(cls, count: int) -> Self:
        return cls(np.full(count, -half.LARGEST), np.full(count, half.LARGEST))

    def like(self, low: Floats, high: Floats) -> "Bounds":
        """Other limits, for the same chip."""
        return Bounds(low, high, outward=self.outward)

    def rounded(self) -> "Bounds":
        """The limits rounded to half precision."""
        return self.scaled(1.0)

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, index: Any) -> "Bounds":
        return self.like(self.low[index], self.high[index])

    def __neg__(self) -> "Bounds":
        return self.like(-self.high, -self.low)

    def __abs__(self) -> "Bounds":
        return self.like(np.maximum(np.maximum(self.low, -self.high), 0.0), np.maximum(-self.low, self.high))

    def __add__(self, other: "Bounds | float") -> "Bounds":
        low, high = (other.low, other.high) if isinstance(other, Bounds) else (other, other)
        return self._combined(_ADD, low, high)

    def __sub__(self, other: "Bounds | float") -> "Bounds":
        return self + -other

    def scaled(self, positive_factor: float) -> "Bounds":
        return self._combined(_MULTIPLY, positive_factor, positive_factor)

    def divided(self, count: int) -> "Bounds":
        """The limits divided by `count`.

        The MLC multiplies by a square of its own inverse root, which other rounding would move too.
        """
        if not self.outward:
            return self.scaled(half.mean_scale(float(count)))
        return self.scaled((1 - _ROOT_ERROR) / count).either(self.scaled((1 + _ROOT_ERROR) / count))

    def squared(self) -> "Bounds":
        size = abs(self)
        return size._combined(_MULTIPLY, size.low, size.high)

    def root(self) -> "Bounds":
        low, high = np.maximum(self.low, 0.0), np.maximum(self.high, 0.0)
        _take_roots(low, high, self.outward)
        return self.like(low, high)

    def at_least(self, floor: float) -> "Bounds":
        return self.like(np.maximum(self.low, floor), np.maximum(self.high, floor))

    def either(self, other: "Bounds") -> "Bounds":
        return self.like(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def within(self, other: "Bounds") -> "Bounds":
        """The intersection of two sets of limits on the same values."""
        return self.like(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def delayed(self) -> "Bounds":
        """Each entry's predecessor. The first has none, so it may be anything."""
        return self.like(np.append(-half.LARGEST, self.low[:-1]), np.append(half.LARGEST, self.high[:-1]))

    def in_rows(self, length: int) -> "Bounds":
        return self.like(self.low.reshape(-1, length), self.high.reshape(-1, length))

    def row_sums(self) -> "Bounds":
        """Each row added up from left to right."""
        down, up = self._directions
        return self.like(_row_sums(self.low, down), _row_sums(self.high, up))

    def holds(self, values: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
        return (self.low <= values) & (values <= self.high)

    def narrowed_to(self, values: Floats) -> "Bounds":
        """Limits that are exact wherever the given value lies within them, and unchanged elsewhere."""
        inside = self.holds(values)
        return self.like(np.where(inside, values, self.low), np.where(inside, values, self.high))

    @property
    def _directions(self) -> tuple[int, int]:
        return (_DOWN, _UP) if self.outward else (_AS_ST, _AS_ST)

    def _combined(self, operation: int, low: Floats | float, high: Floats | float) -> "Bounds":
        down, up = self._directions
        return self.like(_each(operation, down, self.low, low), _each(operation, up, self.high, high))


def _each(operation: int, direction: int, left: Floats, right: Floats | float) -> Floats:
    result = np.array(left, np.float64, order="C")
    other = np.empty_like(result)
    other[...] = right
    _apply(operation, direction, result.reshape(-1), other.reshape(-1))
    return result


def _row_sums(rows: Floats, direction: int) -> Floats:
    sums = np.zeros(len(rows))
    _add_rows(np.ascontiguousarray(rows), direction, sums)
    return sums


@compiled
def _apply(operation: int, direction: int, left: Floats, right: Floats) -> None:
    for index in range(len(left)):
        a, b = left[index], right[index]
        if direction == _AS_ST:
            left[index] = half.add(a, b) if operation == _ADD else half.multiply(a, b)
        else:
            left[index] = _towards(a + b if operation == _ADD else a * b, direction)


@inner
def _towards(exact: float, direction: int) -> float:
    """The nearest half in one direction, saturating at ±65504."""
    step = half.last_place(exact)
    return float(min(max(direction * np.ceil(direction * exact / step) * step, -half.LARGEST), half.LARGEST))


@compiled
def _add_rows(rows: Floats, direction: int, sums: Floats) -> None:
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            a, b = sums[row], rows[row, column]
            sums[row] = half.add(a, b) if direction == _AS_ST else _towards(a + b, direction)


@compiled
def _take_roots(low: Floats, high: Floats, outward: bool) -> None:
    for index in range(len(low)):
        value, last = low[index], high[index]
        if outward or last - value > _ROOTS_TRIED * half.last_place(value):
            # The first guess is poor for subnormal values, and the root then comes out too small.
            low[index] = half.round_half(value**0.5 * (1 - _ROOT_ERROR)) if value >= half.SMALLEST_NORMAL else 0.0
            high[index] = half.round_half(last**0.5 * (1 + _ROOT_ERROR))
            continue
        low[index] = high[index] = half.sqrt(value)
        while value < last:
            value += half.last_place(value)
            root = half.sqrt(value)
            low[index], high[index] = min(low[index], root), max(high[index], root)
