"""What the IMU driver needs from an adapter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable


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


class RegisterRange(NamedTuple):
    """Consecutive registers."""

    address: int
    size: int


@runtime_checkable
class JoiningBus(Protocol):
    """A bus that can do two reads in one round trip to its adapter. This is optional."""

    def read_words_then(self, address: int, word_size: int, count: int, then: RegisterRange) -> tuple[bytes, bytes]:
        """Do `read_words` of at least one word, and then `read`."""


def read_words_then(bus: Bus, address: int, word_size: int, count: int, then: RegisterRange) -> tuple[bytes, bytes]:
    """Read at least one word and then some registers, in one round trip if the bus can. The chip sees two reads."""
    if isinstance(bus, JoiningBus):
        return bus.read_words_then(address, word_size, count, then)
    return bus.read_words(address, word_size, count), bus.read(*then)
