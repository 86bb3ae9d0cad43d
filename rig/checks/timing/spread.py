"""Statistics of a set of measured times."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rig.checks.timing.spans import Span

_PERCENTILES = {"min_s": 0, "median_s": 50, "p99_s": 99, "max_s": 100}


@dataclass(frozen=True)
class TimeStatistics:
    """A set of measured times, with their percentiles."""

    name: str
    expected: float | None
    spans: list[Span]

    @classmethod
    def of(cls, name: str, expected: float | None, spans: Iterable[Span]) -> "TimeStatistics":
        return cls(name, expected, [span for span in spans if span.latest < math.inf])

    def percentile(self, percent: float) -> Span:
        """Limits on a percentile: it lies between that of the lower limits and that of the upper limits."""
        limits = np.percentile([(span.earliest, span.latest) for span in self.spans], percent, axis=0)
        return Span(*limits.tolist())

    def to_json(self) -> dict[str, Any]:
        """The figures as JSON. `uncertainty_s` is the largest uncertainty of the four."""
        figures = {key: self.percentile(percent) for key, percent in _PERCENTILES.items()}
        return {
            "name": self.name,
            "count": len(self.spans),
            "expected_s": self.expected,
            **{key: figure.middle for key, figure in figures.items()},
            "uncertainty_s": max(figure.length / 2 for figure in figures.values()),
        }
