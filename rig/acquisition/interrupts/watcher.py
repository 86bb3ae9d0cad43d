"""Samples the lines, and stores what they show in the capture."""

from collections.abc import Mapping

from rig.acquisition.budget import FAST_CLOCK
from rig.acquisition.hooks import AcquisitionSession
from rig.checks.timing.rules import pulse_rule
from rig.recording.pin_events import STATUS, EdgeSeen, PinEvent, StatusRead, TimingSetup, Unwatched
from rig_drivers.imu.routing import read_status
from rig_drivers.pins.line import Edge, Line, PinSample
from rig_drivers.pins.polled import PolledLine


class PinWatcher:
    """A sampler of the interrupt lines that stores what it sees in the capture."""

    def __init__(self, session: AcquisitionSession, setup: TimingSetup, lines: Mapping[str, Line]) -> None:
        self._session, self._setup = session, setup
        self._lines = dict(lines)
        self._status_line = PolledLine(self._poll_status, session.clock)
        self._status = 0
        self._levels: dict[str, bool] = {str(name): high for name, high in setup.idle_high.items()}
        # The chip's rate is not measured yet, so a pulse is taken to be as short as a fast clock would make it.
        shortest = pulse_rule(session.config, setup.pulse_width).shortest
        self._longest_gap = shortest / (session.config.chip.tick_hz * FAST_CLOCK)
        self._last_sample: PinSample | None = None
        self._unwatched: tuple[float, float] | None = None
        self._set_up_at = session.clock.now()
        self.store(setup, self._set_up_at)

    def store(self, event: PinEvent, at: float) -> None:
        self._session.add_event(event.kind, at=at, **event.model_dump())

    def sample(self, *, pulsed: bool) -> PinSample | None:
        """Return the pin sample at the measured line. There is none at a latched status register: it would clear it."""
        lines = {**self._lines, STATUS: self._status_line} if pulsed and self._setup.line == STATUS else self._lines
        samples = {name: self._sample_at(name, line) for name, line in lines.items()}
        sample = samples.get(self._setup.line)
        if sample and pulsed and self._setup.polled:
            self._note_gap(sample)
        return sample

    def read_status(self, *, only_changes: bool = False) -> int:
        """Return the bits of the measured trees."""
        clock = self._session.clock
        began, value = clock.now(), read_status(self._session.imu)
        if value != self._status or not only_changes:
            self.store(StatusRead(value=value, since=began), clock.now())
        self._status = value
        return value & self._setup.trees

    def flush(self) -> None:
        if self._unwatched:
            self.store(Unwatched(since=self._unwatched[0]), self._unwatched[1])
        self._unwatched = None

    def _poll_status(self) -> bool:
        return bool(self.read_status(only_changes=True))

    def _sample_at(self, name: str, line: Line) -> PinSample:
        sample = line.sample()
        edges = sample.edges
        if not edges and sample.high != self._levels[name]:  # The status register, set already at its first pin sample.
            edges = (Edge(self._set_up_at, sample.ended, sample.high),)
        for edge in edges:
            self.store(EdgeSeen.model_validate({"line": name, "high": edge.high, "since": edge.earliest}), edge.latest)
        self._levels[name] = sample.high
        return sample

    def _note_gap(self, sample: PinSample) -> None:
        """Store a gap between polls.

        Consecutive gaps are joined, or a short pulse would cost an event for each poll.
        """
        last, self._last_sample = self._last_sample, sample
        if last and sample.ended - last.began >= self._longest_gap:
            self._unwatched = (self._unwatched[0] if self._unwatched else last.began, sample.ended)
        else:
            self.flush()
