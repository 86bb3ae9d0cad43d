"""A Linux GPIO line, whose edges the kernel queues and timestamps, on libgpiod's version 2 bindings."""

import errno
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rig_drivers.clock import Clock
from rig_drivers.errors import BenchError
from rig_drivers.pins.line import Edge, PinSample

STAMP_DELAY_SECONDS = 25e-6
"""Assumed: the longest from an edge to the kernel's timestamp, which is taken in the interrupt handler."""

_QUEUE_EVENTS = 1024
_DELIVERY_SECONDS = 0.25
"""How long a level may be ahead of its event before that counts as lost."""
_PAIR_SECONDS = 0.005
"""Assumed: the longest that the kernel's thread takes to read the level after an edge."""
_MOST_READS = 8
_REMEDIES: dict[int | None, str] = {
    errno.ENOENT: "there is no such GPIO chip; `gpiodetect` lists them",
    errno.EACCES: "permission denied; join the group that owns the device, usually `gpio`",
    errno.EBUSY: "the line is in use; `gpioinfo` shows what uses it",
    errno.ENOTTY: "this is not a GPIO chip; `gpiodetect` lists them",
    errno.EINVAL: "the kernel refused the line; check its number with `gpioinfo`, and that Linux is 5.10 or newer",
    errno.ENXIO: "this line cannot raise interrupts; choose another",
    errno.ENODEV: "the GPIO chip is gone; reconnect it",
}


class GpiodLine:
    """A Linux GPIO line.

    `clock` must be the one behind the kernel's timestamps, as `SystemClock` is.
    """

    def __init__(self, chip: str, line: int, clock: Clock, request_lines: Callable[..., Any] | None = None) -> None:
        self._name, self._line, self._clock = f"{chip} line {line}", line, clock
        self._high: bool | None = None
        self._sequence = 0
        self._differs_since: float | None = None
        self._unmoved: float | None = None
        """The time of an event that showed no new level. It is the start of a pulse too short to resolve."""
        try:
            import gpiod

            settings = gpiod.LineSettings(direction=gpiod.line.Direction.INPUT, edge_detection=gpiod.line.Edge.BOTH)
        except (ImportError, AttributeError) as error:
            raise BenchError(f"{self._name}: this needs Linux and version 2 of the gpiod package") from error
        self._rising, self._active = gpiod.EdgeEvent.Type.RISING_EDGE, gpiod.line.Value.ACTIVE
        with self._explaining():
            self._request = (request_lines or gpiod.request_lines)(
                chip, consumer="mlc-rig", config={line: settings}, event_buffer_size=_QUEUE_EVENTS
            )

    def sample(self) -> PinSample:
        began = self._clock.now()
        with self._explaining():
            if self._high is None:
                self._high = self._first_level()
                return PinSample(began, self._clock.now(), self._high)
            edges = tuple(edge for event in self._events() for edge in self._follow(event))
            if self._unmoved is not None and began - self._unmoved > _PAIR_SECONDS:
                edges += self._short_pulse(self._unmoved + _PAIR_SECONDS)
            self._check_level(began, moved=bool(edges))
        return PinSample(began, self._clock.now(), self._high, edges)

    def close(self) -> None:
        with suppress(OSError):
            self._request.release()

    def _first_level(self) -> bool:
        """The level at the start.

        A line that is already high sends no event; one that changes sends the newer level.
        """
        high = self._level()
        for event in self._events():
            self._sequence, high = event.line_seqno, event.event_type is self._rising
        return high

    def _events(self) -> Iterator[Any]:
        for _ in range(_MOST_READS):  # A noisy line must not block the caller for ever.
            if not self._request.wait_edge_events(0):
                return
            yield from self._request.read_edge_events(_QUEUE_EVENTS)

    def _follow(self, event: Any) -> Iterator[Edge]:
        """The edges that one event stands for.

        The kernel reads the level some time after the edge, so both edges of a short pulse get the idle level.
        """
        high, stamp = event.event_type is self._rising, event.timestamp_ns / 1e9
        if dropped := event.line_seqno - self._sequence - 1:
            raise self._lost(f"the kernel's queue overflowed and dropped {dropped:,}")
        self._sequence = event.line_seqno
        if (start := self._unmoved) is not None:
            yield from self._short_pulse(min(stamp, start + _PAIR_SECONDS))
            if high == self._high and stamp - start <= _PAIR_SECONDS:
                return
        if high == self._high:
            self._unmoved = stamp
        else:
            self._high = high
            yield Edge(stamp - STAMP_DELAY_SECONDS, stamp, high)

    def _short_pulse(self, ended_by: float) -> tuple[Edge, ...]:
        """The edges of a pulse that was too short to resolve. Its second edge is stamped late, or has no event."""
        assert self._unmoved is not None
        start, self._unmoved, idle = self._unmoved, None, bool(self._high)
        return Edge(start - STAMP_DELAY_SECONDS, start, not idle), Edge(start - STAMP_DELAY_SECONDS, ended_by, idle)

    def _check_level(self, now: float, *, moved: bool) -> None:
        if moved or self._level() == self._high:
            self._differs_since = None
        elif self._differs_since is None:
            self._differs_since = now
        elif now - self._differs_since > _DELIVERY_SECONDS:
            raise self._lost("the level changed without an event")

    def _level(self) -> bool:
        return self._request.get_value(self._line) is self._active

    def _lost(self, sign: str) -> BenchError:
        return BenchError(
            f"{self._name}: edges were lost ({sign}); check for a loose or noisy wire, or use a less busy host"
        )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise BenchError(f"{self._name}: {_REMEDIES.get(error.errno, error.strerror)}") from error
        except ValueError as error:
            raise BenchError(f"{self._name}: {error}; `gpioinfo` lists the lines") from error
