"""Records everything that a driver reads from its bus and its clock."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from rig_drivers.bus.protocol import Bus, JoiningBus, RegisterRange
from rig_drivers.bus.trace.format import (
    END,
    FAIL,
    NOW,
    TraceHeader,
    read_call,
    read_words_call,
    sleep_call,
    write_call,
)
from rig_drivers.chips import CHIPS
from rig_drivers.chips.common import BANK_BITS, FUNC_CFG_ACCESS
from rig_drivers.chips.register_names import register_names
from rig_drivers.clock import Clock
from rig_drivers.errors import BenchError, BusError
from rig_drivers.textfile import atomic_write


class TraceRecorder:
    """The bus and the clock of a traced run. The clock is traced because a driver's next step depends on the time."""

    def __init__(self, bus: Bus, clock: Clock, header: TraceHeader, file: TextIO) -> None:
        self.speed = header.speed
        self.write_error: OSError | None = None
        self._bus = bus
        self._clock = clock
        self._file = file
        self._names = register_names(CHIPS[header.chip])
        self._bank = 0
        self.note("\n".join(header.lines()))

    def read(self, address: int, count: int = 1) -> bytes:
        call = read_call(address, count)
        with self._noting_failure(call, address):
            data = self._bus.read(address, count)
        self._note_data(call, address, data)
        return data

    def read_words(self, address: int, word_size: int, count: int) -> bytes:
        call = read_words_call(address, word_size, count)
        with self._noting_failure(call, address):
            data = self._bus.read_words(address, word_size, count)
        self._note_data(call, address, data, word_size)
        return data

    def read_words_then(self, address: int, word_size: int, count: int, then: RegisterRange) -> tuple[bytes, bytes]:
        """The trace shows two reads, whether or not the bus joins them."""
        if not isinstance(self._bus, JoiningBus):
            return self.read_words(address, word_size, count), self.read(*then)
        call = read_words_call(address, word_size, count)
        with self._noting_failure(call, address):
            words, registers = self._bus.read_words_then(address, word_size, count, then)
        self._note_data(call, address, words, word_size)
        self._note_data(read_call(*then), then.address, registers)
        return words, registers

    def write(self, writes: Sequence[tuple[int, int]]) -> None:
        for address, value in writes:
            self.note(write_call(address, value), address)
            if address == FUNC_CFG_ACCESS:
                self._bank = value & BANK_BITS
        try:
            self._bus.write(writes)
        except BusError as error:
            self.note_failure(error)
            raise

    def close(self) -> None:
        self._bus.close()

    def now(self) -> float:
        time = self._clock.now()
        self.note(f"{NOW} = {float(time)!r}")
        return time

    def sleep(self, seconds: float) -> None:
        self.note(sleep_call(seconds))
        self._clock.sleep(seconds)

    def note(self, line: str, address: int = -1) -> None:
        """Write one line. A full disk is reported at the end, so that it cannot cut a page write in two."""
        name = self._names.get((self._bank, address))
        try:
            self._file.write(f"{line:<24}  # {name}\n" if name else f"{line}\n")
        except OSError as error:
            self.write_error = error

    def note_failure(self, error: BenchError) -> None:
        self.note(f"{FAIL} {' '.join(str(error).split())}")

    def _note_data(self, call: str, address: int, data: bytes, word_size: int = 1) -> None:
        self.note(f"{call} = {data.hex(' ', word_size).upper()}", address)

    @contextmanager
    def _noting_failure(self, call: str, address: int) -> Iterator[None]:
        try:
            yield
        except BusError as error:
            self.note(call, address)
            self.note_failure(error)
            raise


@contextmanager
def recording(bus: Bus, clock: Clock, header: TraceHeader, path: Path) -> Iterator[TraceRecorder]:
    """Trace the bus and the clock into a file, which is kept even if the run fails."""
    with ExitStack() as stack:
        recorder = TraceRecorder(bus, clock, header, stack.enter_context(atomic_write(path)))
        try:
            yield recorder
        finally:
            recorder.note(END)
            if recorder.write_error:
                raise recorder.write_error
            stack.close()  # Here, so that `atomic_write` does not see the run's error and discard the file.
