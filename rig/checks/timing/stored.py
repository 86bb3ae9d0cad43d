"""Reads the timing events of a capture, and refuses those that are damaged."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from rig.checks.timing.spans import Span
from rig.recording.capture.file import damaged
from rig.recording.capture.reader import Capture
from rig.recording.pin_events import EdgeSeen, InterruptMode, ModeWatched, PinEvent, StatusRead, TimedEvent, TimingSetup

EventT = TypeVar("EventT", bound=PinEvent)


@dataclass(frozen=True)
class TimedEdge(Span):
    """An edge of a line, within limits of time."""

    high: bool


@dataclass(frozen=True)
class TimedRead(Span):
    """A read of the status register, within limits of time."""

    value: int


def stored(capture: Capture, kind: type[EventT]) -> Iterator[tuple[EventT, float]]:
    """Each event of this kind, with the time at which it ended."""
    for event in capture.recording.events_of(kind.kind):
        try:
            details = kind.model_validate(event.details)
            if isinstance(details, TimedEvent) and details.since > event.host_time:
                raise ValueError("it ends before it begins")
        except ValueError as error:
            raise damaged(capture.recording.origin.name, f"an event of kind {kind.kind} is malformed") from error
        yield details, event.host_time


def stored_setup(capture: Capture) -> TimingSetup | None:
    setup = next((setup for setup, _ in stored(capture, TimingSetup)), None)
    if setup and (setup.line not in setup.sources or setup.sources.keys() != setup.idle_high.keys()):
        raise damaged(capture.recording.origin.name, "its timing set-up contradicts itself")
    return setup


def stored_edges(capture: Capture) -> dict[str, list[TimedEdge]]:
    edges: dict[str, list[TimedEdge]] = {}
    for edge, time in stored(capture, EdgeSeen):
        edges.setdefault(edge.line, []).append(TimedEdge(edge.since, time, edge.high))
    return edges


def stored_reads(capture: Capture) -> list[TimedRead]:
    return [TimedRead(read.since, time, read.value) for read, time in stored(capture, StatusRead)]


def stored_modes(capture: Capture) -> dict[InterruptMode, Span]:
    return {watched.mode: Span(watched.since, time) for watched, time in stored(capture, ModeWatched)}
