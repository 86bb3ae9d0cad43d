"""Everything that a capture holds about timing, on the host's clock."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from rig.checks.timing.changes import Burst, ClassChange, read_changes
from rig.checks.timing.clock_fit import ClockFit
from rig.checks.timing.rules import pulse_rule
from rig.checks.timing.spans import Span, SpanIndex
from rig.checks.timing.stored import TimedEdge, stored, stored_edges, stored_modes, stored_reads, stored_setup
from rig.recording.capture.reader import Capture
from rig.recording.pin_events import STATUS, InterruptMode, Unwatched
from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Pulse(Span):
    """A time that the line was active, pulsed or latched. One that never ended has no latest end."""

    start: Span
    end: Span


class TimingData:
    """A capture's edges, status reads and changes of class, on the host's clock."""

    def __init__(self, capture: Capture) -> None:
        """Needs a capture with rows and readings."""
        setup = stored_setup(capture)
        if setup is None:
            raise InputError("holds no timing data; `rig timing` records it", capture.recording.origin.name)
        self.capture, self.config, self.setup = capture, capture.config, setup
        self.fit = ClockFit(capture.clock)
        self.modes: Mapping[InterruptMode, Span] = stored_modes(capture)
        self.edges: Mapping[str, list[TimedEdge]] = stored_edges(capture)
        self.reads = SpanIndex(stored_reads(capture))
        self.unwatched = SpanIndex(Span(gap.since, time) for gap, time in stored(capture, Unwatched))
        self.pulse = pulse_rule(self.config, capture.recording.origin.assumptions.pulse_width)
        watched_for = pulse_rule(self.config, setup.pulse_width)
        if setup.polled and "pulsed" in self.modes and self.pulse.expected < watched_for.shortest:
            self.unwatched = SpanIndex([self.modes["pulsed"]])  # The gaps that could hide such a pulse were not stored.
        self.changes, self.bursts = read_changes(capture, setup.trees, self.fit)
        self.pulses = SpanIndex(self._pulses())
        self.starts = SpanIndex(pulse.start for pulse in self.pulses)
        self.mlc_period = self.config.sample_ticks / self.fit.hz
        """How far an interrupt may lie from its change, or its end from the read that clears it: one MLC period."""

    @property
    def name(self) -> str:
        return "the status register" if self.setup.line == STATUS else self.setup.line.upper()

    @property
    def watched_changes(self) -> list[ClassChange]:
        """The changes that certainly happened while a mode was watched."""
        return [change for span in self.modes.values() for change in self.changes.inside(span) if change.trees]

    @cached_property
    def output_reads(self) -> SpanIndex[Span]:
        return SpanIndex(self.fit.seconds(self.capture.readings.earliest, self.capture.readings.latest))

    def when(self, span: Span) -> str:
        return f"{(span.middle if span.latest < math.inf else span.earliest) - self.fit.start:.3f} s"

    def lone_pulses(self, mode: InterruptMode) -> list[tuple[Burst, Pulse]]:
        """The interrupts that belong to one window for certain."""
        found = []
        for burst in self.bursts.inside(self.modes[mode]):
            pulses = self.pulses.overlapping(burst)
            if burst.lone and len(pulses) == 1 and pulses[0].start.overlaps(burst):
                found.append((burst, pulses[0]))
        return found

    def _pulses(self) -> Iterator[Pulse]:
        line = self.setup.line
        active = line == STATUS or not self.setup.active_low
        last_mode: InterruptMode = "latched" if line != STATUS and "latched" in self.modes else "pulsed"
        last_watched = self.modes.get(last_mode)
        start = None
        for edge in self.edges.get(line, ()):
            if edge.high == active:
                start = edge
            elif start:
                yield Pulse(start.earliest, edge.latest, start, edge)
                start = None
        if start:
            until = max(last_watched.latest if last_watched else 0, start.latest)
            yield Pulse(start.earliest, math.inf, start, Span(until, math.inf))
