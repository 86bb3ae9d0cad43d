"""The records of the history."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from rig.checks.result import Verdict
from rig.mlc.config import Config
from rig.text import plain


class RunEnding(StrEnum):
    """How a run ended."""

    FINISHED = "finished"
    INTERRUPTED = "interrupted"
    KILLED = "killed"


class Series(NamedTuple):
    """The key of a series of results.

    A board that changes from virtual to real, or changes its chip, starts a new series.
    """

    board: str
    case: str
    chip: str
    virtual: bool


@dataclass(frozen=True)
class PastRun:
    """One run in the history."""

    number: int
    id: str
    started: datetime
    ended: datetime
    rig_version: str
    ending: RunEnding
    verdict: Verdict
    tally: str
    virtual: bool
    problems: tuple[str, ...]
    left_out: int = 0
    """How many of the bench's jobs its selection left out. With any, the run is partial."""


class Entry(NamedTuple):
    """One result in the history."""

    run: PastRun
    config_digest: str
    verdict: Verdict
    reason: str
    judged: bool
    """False if the run ended first, so that the `error` says nothing about this board."""
    attempts: int
    measurements: Mapping[str, float]


class StoredConfig(NamedTuple):
    """A config file that a run used."""

    digest: str
    name: str
    chip: str
    source: bytes

    @classmethod
    def of(cls, config: Config) -> "StoredConfig":
        return cls(config.digest, plain(config.name), config.chip.name, config.source)


class StoredCapture(NamedTuple):
    """A capture file that the history knows of."""

    run: PastRun
    path: str
    verdict: Verdict
