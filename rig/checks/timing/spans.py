"""Time intervals. A moment that is not known exactly is also an interval."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Generic, TypeVar


@dataclass(frozen=True)
class Span:
    """A time interval, or a moment that is known only within limits."""

    earliest: float
    latest: float

    @property
    def middle(self) -> float:
        return (self.earliest + self.latest) / 2

    @property
    def length(self) -> float:
        return self.latest - self.earliest

    def widened(self, margin: float) -> "Span":
        return Span(self.earliest - margin, self.latest + margin)

    def contains(self, other: "Span") -> bool:
        return self.earliest <= other.earliest and other.latest <= self.latest

    def overlaps(self, other: "Span") -> bool:
        return self.earliest <= other.latest and other.earliest <= self.latest

    def since(self, start: "Span") -> "Span":
        """The least and the most time that can have passed from `start` to this."""
        return Span(max(self.earliest - start.latest, 0), max(self.latest - start.earliest, 0))


SpanT = TypeVar("SpanT", bound=Span, covariant=True)


class SpanIndex(Generic[SpanT]):
    """Spans in order, to look up by time."""

    def __init__(self, spans: Iterable[SpanT]) -> None:
        self._spans = sorted(spans, key=lambda span: span.earliest)
        self._starts = [span.earliest for span in self._spans]
        self._reach = list(accumulate((span.latest for span in self._spans), max))

    def __iter__(self) -> Iterator[SpanT]:
        return iter(self._spans)

    def overlapping(self, other: Span) -> list[SpanT]:
        near = self._spans[bisect_left(self._reach, other.earliest) : bisect_right(self._starts, other.latest)]
        return [span for span in near if span.overlaps(other)]

    def inside(self, other: Span) -> list[SpanT]:
        return [span for span in self.overlapping(other) if other.contains(span)]
