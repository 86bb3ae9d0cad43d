"""What a measurement needs from a watched pin. Times are seconds on the board's clock."""

from typing import NamedTuple, Protocol


class Edge(NamedTuple):
    """The line went to this level at some moment between the two times."""

    earliest: float
    latest: float
    high: bool


class PinSample(NamedTuple):
    began: float
    ended: float
    high: bool
    edges: tuple[Edge, ...] = ()
    """Those since the last pin sample. The first pin sample has none."""


class Line(Protocol):
    def sample(self) -> PinSample:
        """Does not wait for an edge. Raises `BenchError` if the source failed, or knows that it lost edges."""
