"""Everything that a capture holds about timing, on the host's clock."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from drivers.errors import InputError
from rig.checks.timing.changes import Burst, read_history
from rig.checks.timing.clock_fit import ClockFit
from rig.checks.timing.rules import sample_ticks
from rig.checks.timing.spans import Series, Span
from rig.recording.capture import Capture
from rig.recording.capture_file import damaged
from rig.recording.pin_events import STATUS, EdgeSeen, ModeWatched, PinEvent, StatusRead, TimingSetup, Unwatched

EventT = TypeVar("EventT", bound=PinEvent)


@dataclass(frozen=True)
class Edge(Span):
    high: bool


@dataclass(frozen=True)
class Read(Span):
    value: int


@dataclass(frozen=True)
class Pulse(Span):
    """A time that the line was active, pulsed or latched. One that never ended has no latest end."""

    start: Span
    end: Span


def stored(capture: Capture, kind: type[EventT]) -> Iterator[tuple[EventT, float]]:
    for event in capture.recording.events:
        if event.kind == kind.kind:
            try:
                details = kind.model_validate(event.details)
                if getattr(details, "since", event.host_time) > event.host_time:
                    raise ValueError("it ends before it begins")
            except ValueError as error:
                raise damaged(capture.recording.origin.name, f"an event of kind {kind.kind} is malformed") from error
            yield details, event.host_time


def stored_setup(capture: Capture) -> TimingSetup | None:
    setup = next((setup for setup, _ in stored(capture, TimingSetup)), None)
    if setup and (setup.line not in setup.sources or setup.sources.keys() != setup.idle_high.keys()):
        raise damaged(capture.recording.origin.name, "its timing set-up contradicts itself")
    return setup


def stored_edges(capture: Capture) -> dict[str, list[Edge]]:
    edges: dict[str, list[Edge]] = {}
    for edge, time in stored(capture, EdgeSeen):
        edges.setdefault(edge.line, []).append(Edge(edge.since, time, edge.high))
    return edges


def stored_reads(capture: Capture) -> list[Read]:
    return [Read(read.since, time, read.value) for read, time in stored(capture, StatusRead)]


def stored_modes(capture: Capture) -> dict[str, Span]:
    return {watched.mode: Span(watched.since, time) for watched, time in stored(capture, ModeWatched)}


class Evidence:
    def __init__(self, capture: Capture) -> None:
        """Needs a capture with rows and readings."""
        setup = stored_setup(capture)
        if setup is None:
            raise InputError("holds no timing data; `rig timing` records it", capture.recording.origin.name)
        self.capture, self.config, self.setup = capture, capture.config, setup
        self.fit = ClockFit(capture.clock)
        self.modes: Mapping[str, Span] = stored_modes(capture)
        self.edges: Mapping[str, list[Edge]] = stored_edges(capture)
        self.reads = Series(stored_reads(capture))
        self.unwatched = Series(Span(gap.since, time) for gap, time in stored(capture, Unwatched))
        self.changes, self.bursts = read_history(capture, setup.trees, self.fit)
        self.pulses = Series(self._pulses())
        self.starts = Series(pulse.start for pulse in self.pulses)
        self.leeway = sample_ticks(self.config) / self.fit.hz
        """How far an interrupt may lie from its change, or its end from the read that clears it: one MLC period."""

    @property
    def name(self) -> str:
        return "the status register" if self.setup.line == STATUS else self.setup.line.upper()

    @cached_property
    def output_reads(self) -> Series[Span]:
        return Series(self.fit.seconds(self.capture.readings.earliest, self.capture.readings.latest))

    def when(self, span: Span) -> str:
        return f"{(span.middle if span.latest < math.inf else span.earliest) - self.fit.start:.3f} s"

    def lone_pulses(self, mode: str) -> list[tuple[Burst, Pulse]]:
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
        last_watched = (
            self.modes.get("pulsed") if line == STATUS else self.modes.get("latched", self.modes.get("pulsed"))
        )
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
