"""The loop that drains the FIFO, polls the outputs and runs the hooks."""

import logging
import math
from collections.abc import Sequence

from rig.acquisition.budget import StreamPlan
from rig.acquisition.hooks import AcquisitionHook, AcquisitionSession
from rig.acquisition.polling import PollSchedule
from rig.recording.capture.writer import CaptureWriter
from rig.text import counted
from rig_drivers.errors import BenchError, SamplesLostError
from rig_drivers.fifo.decode import FifoDecoder
from rig_drivers.fifo.words import WORD_SIZE, Drain, FifoStatus, FifoWords
from rig_drivers.imu.fifo_port import read_fifo, read_fifo_and_status, read_fifo_status, start_fifo
from rig_drivers.timestamp import most_ticks

_COMMIT_SECONDS = 0.25
_CATCH_UP_SECONDS = 0.02
"""The last poll needs the free part of the FIFO, so the time is not checked this close to it."""
_TIMEOUT_SECONDS = 1.0
_TIMEOUT_SLOTS = 4
_SHORTEST_WAIT_SECONDS = 50e-6
"""So that a simulated clock advances even for a hook that always wants to run at once."""
_LOG_SECONDS = 10.0
_BAD_TIMESTAMP_CAUSES = "it may have been reset, or the bus may be losing bits"
_NO_WORDS = FifoWords()

_log = logging.getLogger(__name__)


class _DrainLog:
    """Logs drains in sums, since a night has millions."""

    def __init__(self) -> None:
        self._sizes: list[int] = []
        self._next_line = 0.0

    def add(self, drain: Drain, now: float) -> None:
        self._sizes.append(len(drain.data) // WORD_SIZE)
        if now >= self._next_line:
            self._next_line = now + _LOG_SECONDS
            self.flush()

    def flush(self) -> None:
        if sizes := self._sizes:
            words, reads = counted(sum(sizes), "word"), counted(len(sizes), "read")
            _log.info("drain: %s in %s, at most %d in one", words, reads, max(sizes))
        self._sizes = []


class Stream:
    """The loop of one recording: drain the FIFO, poll the outputs, run the hooks."""

    def __init__(
        self, session: AcquisitionSession, plan: StreamPlan, writer: CaptureWriter, hooks: Sequence[AcquisitionHook]
    ) -> None:
        self._session, self._plan, self._writer, self._hooks = session, plan, writer, hooks
        self._imu, self._clock = session.imu, session.clock
        self._sample_ticks = session.config.sample_ticks
        self._slot_seconds = plan.batching.slot_ticks / self._imu.chip.tick_hz
        first = self._imu.read_time()
        writer.add_time(first)
        tick_hz = self._imu.trimmed_tick_hz()
        writer.note(start_ticks=first.high, tick_hz=tick_hz)
        self._schedule = PollSchedule(session.config, plan.poll_seconds, tick_hz)
        self._decoder = FifoDecoder(self._imu.chip, plan.batching.recorded, first.high, plan.batching.pace_ticks)
        self._drain_log = _DrainLog()
        self._wakes: list[float] = []
        """When each hook wants to run next."""
        self._lowest_ticks = first.low
        """The chip's timestamp is known to have reached this."""
        self._next_status: FifoStatus | None = None
        """The status that came with the last drain, if the stream is behind."""
        self._status_after = 0.0
        """A time no later than the last read of the status."""
        self._next_poll = self._next_drain = self._next_commit = self._last_sample_at = 0.0

    def run(self, seconds: float) -> None:
        start_fifo(self._imu, self._plan.slots_per_timestamp)
        now = self._last_sample_at = self._session.started = self._clock.now()
        self._session.ends = now + seconds
        self._wakes = [now] * len(self._hooks)
        self._next_drain = now + self._plan.drain_seconds
        # A change from just before the FIFO started has no word, so it must be in the registers by the first poll.
        self._next_poll = now + 2 * self._sample_ticks / self._imu.chip.tick_hz
        _log.info("stream: %g s, a drain every %.0f ms", seconds, 1000 * self._plan.drain_seconds)
        try:
            while self._clock.now() < self._session.ends:
                self._step()
            self._finish()
        finally:
            self._drain_log.flush()

    def _step(self) -> None:
        due = min(self._next_poll, self._next_drain, self._session.ends, *self._wakes)
        self._clock.sleep(due - self._clock.now())
        now = max(due, self._clock.now())
        drain = now >= self._next_drain
        if now >= self._next_poll:
            self._poll()
            # A drain straight after a poll is the least likely to delay the next poll.
            drain |= self._next_drain < self._next_poll < math.inf
        words = self._drain() if drain else _NO_WORDS
        for index, hook in enumerate(self._hooks):
            if drain or now >= self._wakes[index]:
                wake = hook.tick(self._session, words)
                self._wakes[index] = math.inf if wake is None else max(wake, now + _SHORTEST_WAIT_SECONDS)

    def _poll(self) -> int:
        """Read the outputs, and return the chip's time after that."""
        began = self._clock.now()
        reading = self._imu.read_outputs(len(self._session.config.program.trees))
        self._next_poll = began + self._schedule.pause_after(reading)
        if reading.latest < max(reading.earliest, self._lowest_ticks):
            raise BenchError(f"the chip's timestamp ran backwards; {_BAD_TIMESTAMP_CAUSES}")
        self._lowest_ticks = max(reading.earliest, self._lowest_ticks)
        self._writer.add_reading(reading)
        self._session.outputs = reading.values
        return reading.latest

    def _drain(self) -> FifoWords:
        began, slot = self._clock.now(), self._decoder.slot
        counted_after = self._status_after if self._next_status else began
        drain, self._status_after = self._read_fifo(), began
        self._next_drain = began if self._next_status else began + self._plan.drain_seconds
        self._writer.add_drain(drain)
        self._drain_log.add(drain, began)
        drain.check()
        words = self._decoder.feed(drain.data)
        if self._decoder.slot > slot:
            self._last_sample_at = counted_after
        elif began - self._last_sample_at > _TIMEOUT_SECONDS + _TIMEOUT_SLOTS * self._slot_seconds:
            raise SamplesLostError(
                f"the FIFO gave no sample for {began - self._last_sample_at:.1f} s; "
                "the chip may have lost power or been reset by something else"
            )
        self._follow_results(words)
        self._session.report_progress(began)
        if self._next_commit <= began < self._session.ends - _CATCH_UP_SECONDS:
            self._next_commit = began + _COMMIT_SECONDS
            self._check_time()
            self._writer.commit()
        elif self._writer.overdue:  # Real time must not decide any bus traffic, or a trace would not replay.
            self._writer.commit()
        return words

    def _read_fifo(self) -> Drain:
        """A FIFO that is fuller than planned is drained again at once, so its next status is read with its words."""
        status, self._next_status = self._next_status or read_fifo_status(self._imu), None
        if status.words <= self._plan.drain_words:
            return read_fifo(self._imu, status)
        drain, self._next_status = read_fifo_and_status(self._imu, status)
        return drain

    def _follow_results(self, words: FifoWords) -> None:
        if len(words.results):
            outputs = bytearray(self._session.outputs)
            for _, tree, value in words.results.tolist():
                if tree < len(outputs):
                    outputs[tree] = value
            self._session.outputs = bytes(outputs)

    def _check_time(self) -> int:
        """Read and return the timestamp. It places the polls among the samples, so it must agree with the FIFO."""
        reading = self._imu.read_time()
        self._writer.add_time(reading)
        continuity = self._decoder.continuity
        newest = continuity.ticks_at(self._decoder.slot)
        lag = most_ticks(reading.ended - self._last_sample_at, self._imu.chip.tick_hz)
        lag += _TIMEOUT_SLOTS * continuity.slot_ticks + self._sample_ticks
        if newest is not None and not reading.low - lag <= newest <= reading.high + continuity.slot_ticks:
            raise BenchError(
                f"the chip's timestamp reads {reading.high}, but its newest sample is stamped {newest}; "
                + _BAD_TIMESTAMP_CAUSES
            )
        return reading.high

    def _finish(self) -> None:
        """Read the outputs once more, and drain until timestamps show that no sample was lost up to that reading."""
        if not self._schedule.polls:
            self._clock.sleep(self._next_poll - self._clock.now())
        last_poll = self._poll()
        continuity = self._decoder.continuity
        timestamp_ticks = self._plan.slots_per_timestamp * self._plan.batching.pace_ticks
        pause = min(self._plan.drain_seconds, timestamp_ticks / self._imu.chip.tick_hz)
        self._drain()
        if self._next_status:  # That drain's count may be from before the poll.
            self._drain()
        needed = min(last_poll, self._check_time()) + self._sample_ticks + continuity.slot_ticks
        while not continuity.proven or (continuity.ticks_at(continuity.proven.stop) or 0) <= needed:
            self._clock.sleep(self._next_drain - self._plan.drain_seconds + pause - self._clock.now())
            self._drain()
