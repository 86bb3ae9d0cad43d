"""What every real bus has in common: deadlines, long reads in pieces, checked lengths, one kind of error."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.bus.watchdog import OverdueError, Watchdog
from rig_drivers.errors import BusError

T = TypeVar("T")

TIMEOUT_SECONDS = 3.0
"""How much longer than expected a call may take, in real time."""

_OPENING_TIMEOUTS = 10
"""An MKI109 may disconnect while it is opened, and then needs another try."""


class ReadTooLongError(Exception):
    """A read was refused before it reached the wire, and `_longest_read` has been lowered."""


class AdapterBus(ABC):
    """The base of a `Bus` that uses a library. Subclasses move the bytes, and run on the watchdog's thread."""

    speed: BusSpeed
    _longest_read: int

    def __init__(self, name: str, timeout: float) -> None:
        """Opens the adapter, so a subclass calls this last."""
        self.name = name
        """The adapter's name in error messages."""
        self._timeout = timeout
        self._unusable: str | None = None
        """Why no further call is allowed."""
        self._stuck = False
        self._closed = False
        self._watchdog = Watchdog(name)
        try:
            self._call(self._open, _OPENING_TIMEOUTS * timeout)
        except BaseException:
            self.close()
            raise

    def read(self, address: int, count: int = 1) -> bytes:
        return self._call(lambda: self._read_registers(address, count), self._deadline_seconds(1, count))

    def read_words(self, address: int, word_size: int, count: int) -> bytes:
        seconds = self._deadline_seconds(1, word_size * count)
        return self._call(lambda: self._read_words(address, word_size, count), seconds)

    def write(self, writes: Sequence[tuple[int, int]]) -> None:
        self._call(lambda: self._write_all(writes), self._deadline_seconds(len(writes), len(writes)))

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._unusable = "the bus is closed"
        # A handle in use must not be freed, so the release queues behind a stuck call.
        with suppress(Exception):
            self._watchdog.run(self._release, 0 if self._stuck else self._timeout)
        self._watchdog.stop()

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _read(self, address: int, count: int) -> bytes:
        """One transfer of at most `_longest_read` bytes."""

    @abstractmethod
    def _write(self, address: int, value: int) -> None: ...

    def _write_all(self, writes: Sequence[tuple[int, int]]) -> None:
        """Return once the writes have reached the chip. A bus whose `_write` returns sooner must extend this."""
        for address, value in writes:
            self._check_usable()
            self._write(address, value)

    @abstractmethod
    def _release(self) -> None:
        """Close the adapter. Also called when `_open` failed partway. Its errors are ignored."""

    @abstractmethod
    def _explain(self, error: Exception) -> str | None:
        """What the library's error means and what to do about it, or None if it is a bug in the rig."""

    def _error(self, problem: str) -> BusError:
        return BusError(f"{self.name}: {problem}")

    def _deadline_seconds(self, transfers: int, count: int) -> float:
        return self._timeout + 3 * (transfers * self.speed.seconds_per_transfer + count * self.speed.seconds_per_byte)

    def _check_usable(self) -> None:
        if self._unusable:
            raise self._error(self._unusable)

    def _call(self, work: Callable[[], T], seconds: float) -> T:
        self._check_usable()
        try:
            return self._watchdog.run(work, seconds)
        except OverdueError:
            self._stuck = True
            self._unusable = f"the adapter did not answer within {seconds:.1f} s; replug it or cycle its power"
            raise self._error(self._unusable) from None
        except BusError:
            raise
        except Exception as error:
            if (problem := self._explain(error)) is None:
                raise
            raise self._error(problem) from error

    def _read_registers(self, address: int, count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            data += self._read_piece(address + len(data), min(count - len(data), self._longest_read))
        return bytes(data)

    def _read_words(self, address: int, word_size: int, count: int) -> bytes:
        data = bytearray()
        while missing := word_size * count - len(data):
            if whole_words := self._longest_read // word_size:
                data += self._read_piece(address, min(missing, whole_words * word_size))
            else:
                data += self._read_registers(address, word_size)
        return bytes(data)

    def _read_piece(self, address: int, count: int) -> bytes:
        self._check_usable()
        try:
            data = self._read(address, count)
        except ReadTooLongError:
            return b""
        self._check_length(data, count)
        return data

    def _check_length(self, data: bytes, count: int) -> None:
        if len(data) != count:
            # The rest may still arrive, and would be mistaken for the answer to the next read.
            self._unusable = f"the adapter sent {len(data)} of {count} bytes; replug it or cycle its power"
            raise self._error(self._unusable)
