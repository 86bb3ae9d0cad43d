"""Plays a trace back to a driver, which must do exactly what the recorded one did."""

from collections.abc import Sequence

from rig_drivers.bus.trace.format import END, FAIL, NOW, Trace, read_call, read_words_call, sleep_call, write_call
from rig_drivers.errors import BusError


class TraceReplay:
    """The bus and the clock of a replayed run. After one difference, every transfer fails."""

    def __init__(self, trace: Trace) -> None:
        self.speed = trace.header.speed
        self._trace = trace
        self._position = 0
        self._time = 0.0
        self._problem: str | None = None
        self._closed = False

    def read(self, address: int, count: int = 1) -> bytes:
        return bytes.fromhex(self.answer(read_call(address, count)))

    def read_words(self, address: int, word_size: int, count: int) -> bytes:
        return bytes.fromhex(self.answer(read_words_call(address, word_size, count)))

    def write(self, writes: Sequence[tuple[int, int]]) -> None:
        for address, value in writes:
            self._take(write_call(address, value))
        self._raise_any_failure()

    def close(self) -> None:
        self._closed = True

    # A clock never raises: a difference here is reported by the next transfer, or at the end.
    def now(self) -> float:
        if answer := self._take(NOW):
            self._time = float(answer)
        return self._time

    def sleep(self, seconds: float) -> None:
        self._take(sleep_call(seconds))
        if self._problem:
            self._time += max(seconds, 0.0)

    def check_finished(self) -> None:
        """Raise `BusError` unless the run matched the whole trace."""
        self._take(END)
        if self._problem:
            raise BusError(self._problem)

    def answer(self, call: str) -> str:
        """The recorded answer to this call, which must be the trace's next."""
        answer = self._take(call)
        self._raise_any_failure()
        if answer is None:
            self._problem = f"{self._place(-1)}: the trace has neither data nor a failure for `{call}`"
            raise BusError(self._problem)
        return answer

    def _take(self, call: str) -> str | None:
        if self._problem:
            return None
        event = self._trace.events[self._position]
        if event.call != call:
            did = "ended" if call == END else f"asked for `{call}`"
            self._problem = (
                f"{self._place()}: the run {did} where the trace has `{event.call}`. A trace replays only with the "
                "command, config, duration and version of mlc-rig that it was recorded with. Any version can judge "
                f"the recording in it: run `rig compare CONFIG {self._trace.path}`"
            )
            return None
        self._position += call != END
        return event.answer

    def _raise_any_failure(self) -> None:
        if self._closed or self._problem:
            raise BusError(self._problem or "the replay bus is closed")
        if (event := self._trace.events[self._position]).call == FAIL:
            self._position += 1
            raise BusError(event.answer)

    def _place(self, offset: int = 0) -> str:
        return f"{self._trace.path}, line {self._trace.events[self._position + offset].line}"
