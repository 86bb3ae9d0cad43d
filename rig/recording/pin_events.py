"""The events in which a capture keeps what the interrupt pins and the status register showed."""

from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

STATUS = "status"
"""The name of the line that is high while a measured tree's status bit is set."""

LineName = Literal["int1", "int2", "status"]
InterruptMode = Literal["pulsed", "latched"]
Source = Literal["gpiod", "ftdi", "direct", "status"]


class PinEvent(BaseModel):
    """An event's details. Its own time is the end of whatever it describes."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)
    kind: ClassVar[str]


class TimingSetup(PinEvent):
    """The pin, trees and polarity of a timing measurement."""

    kind = "timing_setup"

    pin: LineName
    """What was to be measured. If it is not among `sources`, the status register stood in."""
    sources: dict[LineName, Source]
    idle_high: dict[LineName, bool]
    """Each line's level while nothing was routed to it."""
    trees: Annotated[int, Field(ge=1, le=255)]
    active_low: bool
    latch_delay: Annotated[float, Field(gt=0)]
    changed: tuple[str, ...]
    """How the set-up differs from the config's, in sentences."""
    pulse_width: Literal["mlc", "fastest_sensor"] = "fastest_sensor"
    """The assumption by which gaps between polls were stored. Older captures followed AN5259."""

    @property
    def line(self) -> LineName:
        return self.pin if self.pin in self.sources else "status"

    @property
    def polarity(self) -> str:
        return "low" if self.active_low else "high"

    @property
    def tree_indexes(self) -> list[int]:
        return [tree for tree in range(self.trees.bit_length()) if self.trees >> tree & 1]

    @property
    def polled(self) -> bool:
        return self.sources.get(self.line) in ("ftdi", "status")


class TimedEvent(PinEvent):
    """An event that took some time, or whose time is known only within limits."""

    since: Annotated[float, Field(ge=-1e10, le=1e10)]


class ModeWatched(TimedEvent):
    """The time during which one interrupt mode was measured."""

    kind = "timing_mode"

    mode: InterruptMode


class EdgeSeen(TimedEvent):
    """One edge of a line."""

    kind = "edge"

    line: LineName
    high: bool


class Unwatched(TimedEvent):
    """A time in which the line was sampled so seldom that a whole pulse could have been missed."""

    kind = "unwatched"


class StatusRead(TimedEvent):
    """One read of the status register.

    Of a register polled in pulsed mode, only the reads that gave a new value are kept.
    """

    kind = "status_read"

    value: Annotated[int, Field(ge=0, le=255)]
