"""What the IMU driver needs from an adapter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class BusSpeed:
    """A cautious estimate of what reads cost, for planning a stream."""

    seconds_per_transfer: float
    seconds_per_byte: float

    def seconds_to_read(self, count: int) -> float:
        return self.seconds_per_transfer + count * self.seconds_per_byte


class Bus(Protocol):
    """Register access to one chip.

    Every call ends within a deadline, and either does all it was asked or raises `BusError`. Nothing is retried:
    a repeated page write shifts the program, and a repeated FIFO read skips words.
    """

    @property
    def speed(self) -> BusSpeed: ...

    def read(self, address: int, count: int = 1) -> bytes:
        """Read `count` consecutive registers."""

    def read_words(self, address: int, word_size: int, count: int) -> bytes:
        """Read `count` words from a port whose address wraps every `word_size` bytes, in as few transfers as fit."""

    def write(self, writes: Sequence[tuple[int, int]]) -> None:
        """Write each (address, value) in order, each as its own transaction on the chip's side."""

    def close(self) -> None:
        """Release the adapter. Safe after a failure, and safe to call twice."""
