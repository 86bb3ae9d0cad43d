"""The chip's 32-bit timestamp counter, read against the host's clock."""

from typing import NamedTuple

WRAP = 1 << 32
CLOCK_TOLERANCE = 0.1
"""No working part's clock is further than this from nominal."""


class TimeReading(NamedTuple):
    """One reading of the timestamp counter.

    The counter was at most `high` at host time `began`, and at least `low` at `ended`. Wraps are undone.
    """

    began: float
    ended: float
    low: int
    high: int


class TickRate(NamedTuple):
    """The measured rate of the timestamp counter."""

    hz: float
    uncertainty_hz: float


def time_reading(began: float, ended: float, data: bytes, last_count: int, tick_hz: float) -> TimeReading:
    """A reading from the counter's four bytes, read between two host times. `last_count` is the reading before."""
    count = unwrap(int.from_bytes(data, "little"), last_count)
    return TimeReading(began, ended, lowest_meaning(count, most_ticks(ended - began, tick_hz)), count)


def tick_rate(first: TimeReading, last: TimeReading) -> TickRate:
    """The counter's rate by the host's clock, from two readings of which `last` began after `first` had ended."""
    slowest = (last.low - first.high - 1) / (last.ended - first.began)
    fastest = (last.high + 1 - first.low) / (last.began - first.ended)
    return TickRate((fastest + slowest) / 2, (fastest - slowest) / 2)


def unwrap(count: int, near: int) -> int:
    """The number nearest to `near` that the counter would show as `count`."""
    return near + (count - near + WRAP // 2) % WRAP - WRAP // 2


def most_ticks(seconds: float, tick_hz: float) -> int:
    return int(seconds * tick_hz * (1 + CLOCK_TOLERANCE)) + 1


def lowest_meaning(count: int, ticks_to_read: int) -> int:
    """The lowest value that the counter can have had at the end of a read that gave `count`.

    The bytes come lowest first and may not be latched together, so a carry during the read makes it too high.
    """
    for bits in (24, 16, 8):
        below = count % (1 << bits)
        if below + ticks_to_read >= 1 << bits:
            return count - below
    return count
