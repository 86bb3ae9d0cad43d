"""Connections to a virtual chip's interrupt pins: an ideal wire, and a simulated Linux GPIO line."""

import errno
import random
from bisect import bisect
from collections import deque
from collections.abc import Mapping
from typing import Any, Self

from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig_drivers.pins.line import Edge, PinSample

_DEFAULT_QUEUE, _LONGEST_QUEUE = 16, 1024
_DEFAULT_READ = 64
_STAMP_DELAY_SECONDS = (3e-6, 15e-6)
_THREAD_DELAY_SECONDS = 60e-6


class DirectLine:
    """An ideal wire from a virtual chip's pin, with the exact time of each edge. Pin 0 is INT1."""

    def __init__(self, chip: VirtualChip, pin: int, clock: SimulatedClock) -> None:
        self._chip, self._pin, self._clock = chip, pin, clock
        self._sampled = False

    def sample(self) -> PinSample:
        edges = tuple(Edge(time, time, high) for time, high in self._chip.take_edges(self._pin))
        now, sampled, self._sampled = self._clock.now(), self._sampled, True
        return PinSample(now, now, self._chip.pin_level(self._pin), edges if sampled else ())


class VirtualGpio:
    """A simulated Linux GPIO line.

    Stands in for `gpiod.request_lines` and the request that it returns, since gpiod makes its ioctls from C.

    It uses the library's own types. Like the kernel, it timestamps edges late, gives no event for the first level,
    and drops the oldest events when its queue is full. It reads an event's level later still, and timestamps no
    other edge until then.
    """

    def __init__(self, chip: VirtualChip, pin: int) -> None:
        self._chip, self._pin = chip, pin
        self._queue: deque[Any] = deque()
        self._offset: int | None = None
        self._reported: set[bool] = set()
        self._sequence = self._last_stamp = 0
        self._masked_until = 0.0
        self._random = random.Random(pin)

    def request_lines(
        self, path: str, config: Mapping[int, Any], consumer: str | None = None, event_buffer_size: int | None = None
    ) -> Self:
        from gpiod.line import Edge as Detect

        if self._offset is not None:
            raise OSError(errno.EBUSY, "Device or resource busy")
        ((self._offset, settings),) = config.items()
        wanted = {True: (Detect.RISING, Detect.BOTH), False: (Detect.FALLING, Detect.BOTH)}
        self._reported = {high for high, modes in wanted.items() if settings.edge_detection in modes}
        self._queue = deque(maxlen=min(event_buffer_size or _DEFAULT_QUEUE, _LONGEST_QUEUE))
        self._sequence = 0
        self._chip.take_edges(self._pin)
        return self

    def get_value(self, line: int) -> Any:
        from gpiod.line import Value

        return Value.ACTIVE if self._chip.pin_level(self._pin) else Value.INACTIVE

    def wait_edge_events(self, timeout: float) -> bool:
        """Whether events are queued. It never waits, since simulated time would not advance."""
        edges = [edge for edge in self._chip.take_edges(self._pin) if edge[1] in self._reported]
        for time, _ in edges:
            noticed = max(time, self._masked_until)
            self._masked_until = noticed + _THREAD_DELAY_SECONDS
            self._enqueue(noticed, edges[bisect(edges, (self._masked_until, True)) - 1][1])
        return bool(self._queue)

    def read_edge_events(self, max_events: int | None = None) -> list[Any]:
        return [self._queue.popleft() for _ in range(min(max_events or _DEFAULT_READ, len(self._queue)))]

    def release(self) -> None:
        self._offset = None

    def _enqueue(self, time: float, high: bool) -> None:
        from gpiod import EdgeEvent

        self._sequence += 1
        self._last_stamp = max(round((time + self._random.uniform(*_STAMP_DELAY_SECONDS)) * 1e9), self._last_stamp + 1)
        kind = EdgeEvent.Type.RISING_EDGE if high else EdgeEvent.Type.FALLING_EDGE
        self._queue.append(EdgeEvent(kind.value, self._last_stamp, self._offset or 0, self._sequence, self._sequence))
