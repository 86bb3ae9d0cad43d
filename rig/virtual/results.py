"""A virtual chip's result registers and status bits: the one place that knows exactly when an output changed."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

_REMEMBERED = 10_000


class Change(NamedTuple):
    """Times are in the chip's ticks, which `VirtualChip.seconds_at` turns into clock time."""

    window_end: int
    shown: int
    tree: int
    value: int


class Results:
    def __init__(self) -> None:
        self.outputs = bytearray(8)
        self.history: deque[Change] = deque(maxlen=_REMEMBERED)
        """The latest changes that have happened, oldest first."""
        self.latching = False
        self._scheduled: deque[Change] = deque()
        self._latched = 0
        self._changed_at: dict[int, int] = {}

    def clear(self) -> None:
        self.outputs[:] = bytes(8)
        self._scheduled.clear()
        self._changed_at.clear()
        self._latched = 0

    def schedule(self, changes: Iterable[Change]) -> None:
        self._scheduled.extend(changes)

    def cancel_after(self, now: int) -> None:
        while self._scheduled and self._scheduled[-1].window_end > now:
            self._scheduled.pop()

    def show(self, now: int) -> None:
        while self._scheduled and self._scheduled[0].shown <= now:
            change = self._scheduled.popleft()
            self.outputs[change.tree] = change.value
            self._changed_at[change.tree] = change.shown
            self._latched |= self.latching << change.tree
            self.history.append(change)

    def read_status(self, now: int, pulse_ticks: int) -> int:
        """A bit for each tree that changed. Reading clears those that are latched."""
        if self.latching:
            status, self._latched = self._latched, 0
            return status
        return sum(1 << tree for tree, changed in self._changed_at.items() if now - changed < pulse_ticks)
