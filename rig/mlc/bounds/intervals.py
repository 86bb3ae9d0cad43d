"""Interval arithmetic in the MLC's own rounding.

Its additions and multiplications are monotonic, so doing them on both ends gives limits that are safe and tight.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc import half
from rig.mlc.jit import compiled

Floats = NDArray[np.float64]

_ADD, _MULTIPLY = range(2)
_ROOTS_TRIED = 16
"""The MLC's square root wobbles, so it is tried on every half in an interval up to this long."""
_ROOT_ERROR = 2.0**-8
"""Beyond that, how far it may lie from the true root, as a share."""


@dataclass(frozen=True, eq=False)
class Bounds:
    """The lower and upper limits of a set of values: two arrays of halves, of one shape."""

    low: Floats
    high: Floats

    @classmethod
    def rounded(cls, low: Floats, high: Floats) -> Self:
        return cls(_each(_MULTIPLY, low, 1.0), _each(_MULTIPLY, high, 1.0))

    @classmethod
    def unknown(cls, count: int) -> Self:
        return cls(np.full(count, -half.LARGEST), np.full(count, half.LARGEST))

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, index: Any) -> "Bounds":
        return Bounds(self.low[index], self.high[index])

    def __neg__(self) -> "Bounds":
        return Bounds(-self.high, -self.low)

    def __abs__(self) -> "Bounds":
        return Bounds(np.maximum(np.maximum(self.low, -self.high), 0.0), np.maximum(-self.low, self.high))

    def __add__(self, other: "Bounds | float") -> "Bounds":
        low, high = (other.low, other.high) if isinstance(other, Bounds) else (other, other)
        return Bounds(_each(_ADD, self.low, low), _each(_ADD, self.high, high))

    def __sub__(self, other: "Bounds | float") -> "Bounds":
        return self + -other

    def scaled(self, positive_factor: float) -> "Bounds":
        return Bounds(_each(_MULTIPLY, self.low, positive_factor), _each(_MULTIPLY, self.high, positive_factor))

    def squared(self) -> "Bounds":
        size = abs(self)
        return Bounds(_each(_MULTIPLY, size.low, size.low), _each(_MULTIPLY, size.high, size.high))

    def root(self) -> "Bounds":
        low, high = np.maximum(self.low, 0.0), np.maximum(self.high, 0.0)
        _take_roots(low, high)
        return Bounds(low, high)

    def at_least(self, floor: float) -> "Bounds":
        return Bounds(np.maximum(self.low, floor), np.maximum(self.high, floor))

    def either(self, other: "Bounds") -> "Bounds":
        return Bounds(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def in_rows(self, length: int) -> "Bounds":
        return Bounds(self.low.reshape(-1, length), self.high.reshape(-1, length))

    def row_sums(self) -> "Bounds":
        """Each row added up from left to right."""
        return Bounds(_row_sums(self.low), _row_sums(self.high))

    def holds(self, values: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
        return (self.low <= values) & (values <= self.high)

    def narrowed_to(self, values: Floats) -> "Bounds":
        """Exact wherever a value lies within the bounds, and unchanged elsewhere."""
        inside = self.holds(values)
        return Bounds(np.where(inside, values, self.low), np.where(inside, values, self.high))


def _each(operation: int, left: Floats, right: Floats | float) -> Floats:
    result = np.array(left, np.float64, order="C")
    other = np.empty_like(result)
    other[...] = right
    _apply(operation, result.reshape(-1), other.reshape(-1))
    return result


def _row_sums(rows: Floats) -> Floats:
    sums = np.zeros(len(rows))
    _add_rows(np.ascontiguousarray(rows), sums)
    return sums


@compiled
def _apply(operation: int, left: Floats, right: Floats) -> None:
    for index in range(len(left)):
        a, b = left[index], right[index]
        left[index] = half.add(a, b) if operation == _ADD else half.multiply(a, b)


@compiled
def _add_rows(rows: Floats, sums: Floats) -> None:
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            sums[row] = half.add(sums[row], rows[row, column])


@compiled
def _take_roots(low: Floats, high: Floats) -> None:
    for index in range(len(low)):
        value, last = low[index], high[index]
        if last - value > _ROOTS_TRIED * half.last_place(value):
            # The first guess is poor for subnormal values, and the root then comes out too small.
            low[index] = half.round_half(value**0.5 * (1 - _ROOT_ERROR)) if value >= half.SMALLEST_NORMAL else 0.0
            high[index] = half.round_half(last**0.5 * (1 + _ROOT_ERROR))
            continue
        low[index] = high[index] = half.sqrt(value)
        while value < last:
            value += half.last_place(value)
            root = half.sqrt(value)
            low[index], high[index] = min(low[index], root), max(high[index], root)
