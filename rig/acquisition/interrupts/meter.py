"""Takes a recording through pulsed and latched mode, and answers each latched interrupt as a slow MCU would."""

import math
from collections.abc import Mapping

from rig.acquisition.hooks import AcquisitionSession
from rig.acquisition.interrupts.setup import set_up
from rig.acquisition.interrupts.spec import PinSpec, TimingSpec
from rig.acquisition.interrupts.watcher import PinWatcher
from rig.mlc.assumptions import DEFAULTS, Assumptions
from rig.recording.pin_events import ModeWatched
from rig_drivers.fifo.words import FifoWords
from rig_drivers.imu.routing import set_latched
from rig_drivers.pins.line import Line, PinSample

_POLLS_PER_SAMPLE = 16
_POLL_SECONDS = (0.25e-3, 2.5e-3)
_QUEUE_SECONDS = 0.02
"""Between pin samples at a source that keeps its own times."""
_READS_IN_A_TRY = 8
"""Status reads in a row, at a latch that will not clear."""
_QUICK_TRIES = 16
_SLOW_TRY_SECONDS = 1.0
_PULSED_SHARE, _LONGEST_PULSED_SHARE = 0.5, 0.75
_QUIET_SAMPLES = 4
"""MLC periods after the last edge by which any pulse is over."""


class InterruptMeter:
    """The hook that measures interrupts. With a pin, it reads the status only to clear a latch after its delay."""

    def __init__(
        self,
        spec: TimingSpec,
        pins: Mapping[str, PinSpec],
        lines: Mapping[str, Line],
        assumptions: Assumptions = DEFAULTS,
    ) -> None:
        self._spec, self._pins, self._lines, self._assumptions = spec, pins, lines, assumptions
        self._modes_begun = 0
        self._mode: ModeWatched | None = None
        self._watched_until, self._last_edge = -math.inf, math.inf
        self._read_at, self._tries = math.inf, 0
        self._outputs = b""

    def prepare(self, session: AcquisitionSession) -> None:
        setup = set_up(session.imu, session.config, self._spec, self._pins, self._lines)
        self._setup = setup.model_copy(update={"pulse_width": self._assumptions.pulse_width})
        self._watcher = PinWatcher(session, self._setup, self._lines)
        self._sample_seconds = session.config.sample_ticks / session.config.chip.tick_hz

    def tick(self, session: AcquisitionSession, words: FifoWords) -> float:
        now = session.clock.now()
        if self._modes_begun < len(self._spec.modes) and self._mode_is_over(session, now):
            self._next_mode(session)
            now = session.clock.now()
        pulsed = self._spec.modes[self._modes_begun - 1] == "pulsed"
        sample = self._watcher.sample(pulsed=pulsed)
        self._watched_until = now
        if sample and sample.edges:
            self._last_edge = sample.ended
        if sample is None:
            self._answer_change(session, now)
            return min(now + _QUEUE_SECONDS, self._read_at)
        if not pulsed:
            self._answer_pin(sample)
        return min(now + self._pause(), self._read_at)

    def finish(self, session: AcquisitionSession) -> None:
        """End the measurement. `Imu.quiet` follows and drives INT1 low in any mode, as the next reset needs."""
        self._end_mode()

    def _pause(self) -> float:
        shortest, longest = _POLL_SECONDS
        polling = min(max(self._sample_seconds / _POLLS_PER_SAMPLE, shortest), longest)
        return polling if self._setup.polled else _QUEUE_SECONDS

    def _mode_is_over(self, session: AcquisitionSession, now: float) -> bool:
        """Whether to end this mode. Pulsed mode runs past its half until it has seen a pulse, and never ends in one."""
        share = (now - session.started) / (session.ends - session.started)
        between_pulses = now - self._last_edge > _QUIET_SAMPLES * self._sample_seconds
        return self._mode is None or share >= (_PULSED_SHARE if between_pulses else _LONGEST_PULSED_SHARE)

    def _next_mode(self, session: AcquisitionSession) -> None:
        self._end_mode()
        mode = self._spec.modes[self._modes_begun]
        self._modes_begun += 1
        set_latched(session.imu, mode == "latched")
        self._watcher.read_status()  # Whatever was pending belongs to no mode.
        self._outputs = session.outputs
        self._mode = ModeWatched(mode=mode, since=session.clock.now())

    def _end_mode(self) -> None:
        if self._mode:
            self._watcher.flush()
            self._watcher.store(self._mode, max(self._watched_until, self._mode.since))
        self._mode = None

    def _answer_pin(self, sample: PinSample) -> None:
        idle = sample.high == self._setup.active_low
        if idle:
            self._read_at = math.inf
        elif sample.edges or self._read_at == math.inf:
            self._wait_from(max([sample.ended, *(edge.latest for edge in sample.edges)]))
        elif sample.ended >= self._read_at:
            for _ in range(_READS_IN_A_TRY):
                pending = self._watcher.read_status()
                sample = self._watcher.sample(pulsed=False) or sample
                if sample.edges or not pending:
                    break
            self._try_again(sample.ended)
            if sample.edges:
                self._answer_pin(sample)

    def _answer_change(self, session: AcquisitionSession, now: float) -> None:
        """With no pin, a change of class is the only sign of an interrupt that does not clear it."""
        before, self._outputs = self._outputs, session.outputs
        changed = sum(1 << tree for tree, old in enumerate(before) if old != session.outputs[tree])
        if changed & self._setup.trees and self._read_at == math.inf:
            self._wait_from(now + 2 * self._sample_seconds)
        if now >= self._read_at:
            self._read_at = math.inf
            if all(self._watcher.read_status() for _ in range(_READS_IN_A_TRY)):
                self._try_again(session.clock.now())

    def _wait_from(self, time: float) -> None:
        self._read_at, self._tries = time + self._spec.latch_delay, 0

    def _try_again(self, now: float) -> None:
        """Reads that outnumber the changes tell a stuck latch from one that keeps being set again."""
        self._tries += 1
        soon = max(2 * self._sample_seconds, _QUEUE_SECONDS)
        self._read_at = now + (soon if self._tries < _QUICK_TRIES else max(self._spec.latch_delay, _SLOW_TRY_SECONDS))
