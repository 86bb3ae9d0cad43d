"""Charts with two axes, as coordinates for the templates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 510, 10, 316
_MOST_POINTS = 2400
_LAYERS = 6
_OUTLIERS = 0.005
_SKEWED = 8


@dataclass(frozen=True)
class ChartAxis:
    """The range of one axis, and its place in the drawing."""

    title: str
    low: float
    high: float
    logarithmic: bool
    start: float
    end: float

    @classmethod
    def around(cls, title: str, values: NDArray[Any], start: float, end: float, outliers: float = 0.0) -> Self:
        """An axis for these values. Positive values that span a wide range get a logarithmic axis."""
        low, quarter, high = map(float, np.quantile(values, (outliers, 0.25, 1 - outliers)))
        if quarter > 0 and low >= 0 and high > _SKEWED * quarter:
            low = max(low, float(values[values > 0].min()))
            return cls(f"{title} (log scale)", low / 1.2, high * 1.2, True, start, end)
        margin = 0.04 * (high - low) or 0.5
        return cls(title, low - margin, high + margin, False, start, end)

    def place(self, values: Any) -> Any:
        scale = np.log if self.logarithmic else np.asarray
        share = (scale(np.clip(values, self.low, self.high)) - scale(self.low)) / (scale(self.high) - scale(self.low))
        return np.round(self.start + share * (self.end - self.start), 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            values = [each * 10.0**power for power in powers for each in ((1, 2, 5) if len(powers) < 5 else (1,))]
        else:
            power = 10.0 ** math.floor(math.log10((self.high - self.low) / 6))
            step = next(power * each for each in (1, 2, 5, 10) if (self.high - self.low) / (power * each) <= 7)
            values = [step * each for each in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [(float(self.place(value)), f"{value:g}") for value in values if self.low <= value <= self.high]


@dataclass(frozen=True)
class XyChart:
    """Two axes, with dots by class or with one line."""

    x: ChartAxis
    y: ChartAxis
    dots: Sequence[tuple[int, str]] = ()
    """Each is a class and an SVG path. A class comes several times, so that none hides the others."""
    line: Mapping[str, tuple[float, float]] | None = None
    """The place of each point, by its description."""


def scatter(titles: tuple[str, str], x: NDArray[Any], y: NDArray[Any], classes: NDArray[Any]) -> XyChart:
    """A scatter chart. The points must be in random order, since only the first are drawn."""
    across = ChartAxis.around(titles[0], x, _LEFT, _RIGHT, _OUTLIERS)
    up = ChartAxis.around(titles[1], y, _BOTTOM, _TOP, _OUTLIERS)
    places, numbers = np.column_stack([across.place(x), up.place(y)]), np.unique(classes).tolist()
    shown = {number: places[classes == number][: _MOST_POINTS // len(numbers)] for number in numbers}
    layers = ((number, shown[number][layer::_LAYERS]) for layer in range(_LAYERS) for number in numbers)
    return XyChart(across, up, [(number, "".join(f"M{a:g} {b:g}h0" for a, b in points)) for number, points in layers])


def line_chart(titles: tuple[str, str], points: Mapping[str, tuple[float, float]]) -> XyChart:
    x, y = np.array(list(points.values())).T
    across = ChartAxis(f"{titles[0]} (log scale)", x.min() / 1.2, x.max() * 1.2, True, _LEFT, _RIGHT)
    up = ChartAxis.around(titles[1], y, _BOTTOM, _TOP)
    return XyChart(across, up, line={name: (across.place(a), up.place(b)) for name, (a, b) in points.items()})
