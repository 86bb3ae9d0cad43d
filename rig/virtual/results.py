"""A virtual chip's result registers: the one place that knows exactly when an output changed."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from rig.virtual.faults import Fault
from rig.virtual.pins import Interrupts

_REMEMBERED = 10_000


class OutputChange(NamedTuple):
    """One change of a tree's output.

    Times are in the chip's ticks, which `VirtualChip.seconds_at` turns into clock time.
    """

    window_end: int
    shown: int
    tree: int
    value: int


class Results:
    """The output registers of a virtual chip."""

    def __init__(self, fault: Fault | None) -> None:
        self.outputs = bytearray(8)
        self.history: deque[OutputChange] = deque(maxlen=_REMEMBERED)
        """The latest changes that have happened, oldest first."""
        self.interrupts = Interrupts(fault)
        self._scheduled: deque[OutputChange] = deque()

    def clear(self, now: int) -> None:
        self.outputs[:] = bytes(8)
        self._scheduled.clear()
        self.interrupts.clear(now)

    def schedule(self, changes: Iterable[OutputChange]) -> None:
        self._scheduled.extend(changes)

    def cancel_after(self, now: int) -> None:
        while self._scheduled and self._scheduled[-1].window_end > now:
            self._scheduled.pop()

    def show(self, now: int) -> None:
        while self._scheduled and self._scheduled[0].shown <= now:
            change = self._scheduled.popleft()
            self.outputs[change.tree] = change.value
            self.interrupts.fire(change.tree, change.shown)
            self.history.append(change)
