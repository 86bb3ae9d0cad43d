"""Finds the FIFO stream in a trace. It uses the meaning of the registers, so a trace from any version works."""

from dataclasses import dataclass, field

from rig_drivers.bus.trace.format import FAIL, NOW, Trace, TraceEvent
from rig_drivers.chips import common
from rig_drivers.chips.model import Bank, Chip
from rig_drivers.config.write_tracker import WriteTracker
from rig_drivers.errors import InputError
from rig_drivers.fifo.words import Drain, FifoStatus
from rig_drivers.imu.device import OutputReading, trimmed_tick_hz
from rig_drivers.imu.fifo_port import FIFO_MODE
from rig_drivers.imu.injection import SAMPLE_REGISTERS, sample_in
from rig_drivers.timestamp import TimeReading, time_reading


@dataclass
class TracedStream:
    """What a chip sent from the start of its FIFO to the stop, or while samples were injected."""

    writes: list[tuple[int, int]]
    """Every register write before the start."""
    times: list[TimeReading]
    """The first one is from just before the start."""
    tick_hz: float
    drains: list[Drain] = field(default_factory=list)
    readings: list[OutputReading] = field(default_factory=list)
    injected: list[tuple[list[int], bytes]] | None = None
    """Each injected sample with the outputs after it. None in a stream from the FIFO."""
    stopped: bool = False
    failure: str | None = None


def find_stream(trace: Trace, chip: Chip) -> TracedStream:
    """The last stream in the trace. Raises `InputError` if there is none."""
    follower = _TraceFollower(chip)
    try:
        for event in trace.events:
            follower.follow(event)
    except InputError as error:
        raise InputError(error.cause, trace.path, error.line) from None
    if follower.stream is None:
        cause = f"; the run failed first: {follower.failure}" if follower.failure else ""
        raise InputError(f"holds no recording, since the FIFO was never started in it{cause}", trace.path)
    if follower.stream.injected == []:
        raise InputError("holds no recording, since the run ended at the injection test", trace.path)
    follower.stream.failure = follower.failure
    return follower.stream


class _TraceFollower:
    """Follows the chip's state through the events of a trace, and collects its stream."""

    def __init__(self, chip: Chip) -> None:
        self.stream: TracedStream | None = None
        self.failure: str | None = None
        self._chip, self._tracker = chip, WriteTracker()
        self._writes: list[tuple[int, int]] = []
        self._now, self._tick_hz = 0.0, chip.tick_hz
        self._time: TimeReading | None = None
        self._sample: list[int] | None = None
        self._counts: list[bytes] = []
        """Reads of the timestamp that wait for the host's next time."""
        self._outputs: list[tuple[TimeReading, bytes, int]] = []
        """Output reads that wait for a later timestamp: the timestamp before, the values, and timestamps to skip."""

    @property
    def _running(self) -> TracedStream | None:
        return self.stream if self.stream and not self.stream.stopped else None

    def follow(self, event: TraceEvent) -> None:
        action, *arguments = event.call.split()
        if action == FAIL:
            self.failure = self.failure or event.answer
        elif action == "write":
            self._write(int(arguments[0], 16), int(arguments[1], 16), event.line)
        elif action == NOW and event.answer:
            self._note_host_time(float(event.answer))
        elif action == "read" and event.answer:
            self._read(self._tracker.register_at(int(arguments[0], 16)), bytes.fromhex(event.answer))

    def _write(self, address: int, value: int, line: int) -> None:
        self._tracker.write(address, value, line)
        self._writes.append((address, value))
        registers, stream = self._tracker.registers, self._running
        batching = FIFO_MODE.value_in(registers)
        injecting = self._chip.debug_mode and self._chip.debug_mode.value_in(registers)
        if stream and not (batching or injecting):
            stream.stopped = True
        elif injecting and self._tracker.register_at(address) == (Bank.SENSOR_HUB, SAMPLE_REGISTERS[-1]):
            self._sample = sample_in(bytes(registers.get((Bank.SENSOR_HUB, at), 0) for at in SAMPLE_REGISTERS))
            if not stream or stream.injected is None:
                self.stream = TracedStream(self._writes.copy(), [], self._tick_hz, injected=[])
        elif batching and not stream and self._time:
            self.stream = TracedStream(self._writes.copy(), [self._time], self._tick_hz)
            self._outputs.clear()
        if self._tracker.resets(address, value):
            self._time = None

    def _read(self, register: tuple[Bank, int], data: bytes) -> None:
        stream = self._running
        if register == (Bank.MAIN, common.TIMESTAMP) and len(data) == 4:
            self._counts.append(data)
        elif register == self._chip.frequency_trim.register:
            self._tick_hz = trimmed_tick_hz(self._chip, data)
        elif stream and stream.injected is not None:
            if register == (Bank.EMBEDDED, common.MLC_SRC) and self._sample:
                stream.injected.append((self._sample, data))
                self._sample = None
        elif stream and register == (Bank.MAIN, self._chip.fifo.status) and len(data) == 2:
            if FifoStatus.decode(self._chip, data).overrun:
                stream.drains.append(Drain(True, b""))
        elif stream and register == (Bank.MAIN, common.FIFO_DATA):
            stream.drains.append(Drain(False, data))
        elif stream and register == (Bank.EMBEDDED, common.MLC_SRC):
            self._outputs.append((stream.times[-1], data, len(self._counts)))

    def _note_host_time(self, now: float) -> None:
        """Record a host time. The host times before and after a timestamp read are its limits."""
        for data in self._counts:
            last = self._time.high if self._time else 0
            self._time = after = time_reading(self._now, now, data, last, self._chip.tick_hz)
            if stream := self._running:
                stream.times.append(after)
                stream.readings += [
                    OutputReading.between(before, after, values, self._chip.tick_hz)
                    for before, values, skip in self._outputs
                    if not skip
                ]
            self._outputs = [(before, values, skip - 1) for before, values, skip in self._outputs if skip]
        self._counts.clear()
        self._now = now
