"""A configuration file's content, whichever form it came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from rig_drivers.chips.model import Registers


class Action(StrEnum):
    """The kinds of operation in a config."""

    WRITE = "write"
    READ = "read"
    DELAY = "delay"
    POLL_SET = "poll_set"
    POLL_RESET = "poll_reset"


@dataclass(frozen=True)
class Operation:
    """One step of a config."""

    action: Action
    address: int
    value: int
    """The byte to write, the bits to poll, or the delay in milliseconds."""
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class ConfigFile:
    """The operations and names in a config file."""

    operations: tuple[Operation, ...]
    part: str | None = None
    """The part number that the file names, in capitals."""
    labels: Mapping[int, Mapping[int, str]] = field(default_factory=dict)
    """Class names, by tree index and then by result."""
    identifiers: Mapping[int, str] = field(default_factory=dict)
    """Names of filter outputs and features, by their address in page memory."""
    used_latin_1: bool = field(default=False, compare=False)
    """Whether the file is not UTF-8."""


@dataclass(frozen=True)
class Snapshot:
    """What a chip holds once the operations have run. Whatever they did not write is absent."""

    registers: Registers
    memory: Mapping[int, int]
    """Page memory, by page * 256 + offset."""
