"""What a measurement needs from a watched pin. Times are seconds on the board's clock."""

from typing import NamedTuple, Protocol


class Edge(NamedTuple):
    """A change of level, at some moment between two times."""

    earliest: float
    latest: float
    high: bool


class PinSample(NamedTuple):
    """One reading of a pin: its level, and its edges since the last reading."""

    began: float
    ended: float
    high: bool
    edges: tuple[Edge, ...] = ()
    """Those since the last pin sample. The first pin sample has none."""


class Line(Protocol):
    """An interrupt pin that can be sampled."""

    def sample(self) -> PinSample:
        """Read the pin.

        Does not wait for an edge. Raises `BenchError` if the source failed, or knows that it lost edges.
        """
