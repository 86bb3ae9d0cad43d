"""A recording: rows of samples, and what the chip reported along the way.

Positions are counted in rows consumed, so position `n` is the moment after row `n - 1` and before row `n`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rig.mlc.assumptions import Assumptions, Choices, assuming
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

Positions = NDArray[np.int64]

UNKNOWN_OUTPUT = -1
"""Stands for the output of a row that no reading covers."""

STEP_EVENT = "step"
"""A stimulus step begins, and lasts until the next. Its details are the fields of `RecordedStep`."""
UNVERIFIED_EVENT = "unverified"
"""The program reads back as zeros, so it was loaded without that check."""
RELOADED_EVENT = "reloaded"
"""The program read back wrong, and was correct after a second load."""
SWITCHED_OFF_EVENT, SWITCHED_ON_EVENT = "switched_off", "switched_on"
"""The rig changed one of the config's settings. The detail `setting` names it."""


@dataclass(frozen=True, eq=False)
class Samples:
    """One sensor's samples in a recording."""

    values: NDArray[np.floating[Any]]
    """One row of X, Y, Z for each row of the recording, in the sensor's unit. A slower sensor repeats its last."""
    rounding: float = 0.0
    """How far a value may lie from the register value behind it, because a log printed too few digits."""
    sensitivity: float | None = None
    """The unit per LSB at which it was recorded, where the source says."""
    in_lsb: bool = False
    """Only in a motion: the values are counts, at whatever full scale the chip is set to."""


@dataclass(frozen=True, eq=False)
class Outputs:
    """One tree's output, as sightings in time order.

    Sighting `k` says that the output was `values[k]` at some position no later than `seen_by[k]`, still was at some
    position no earlier than `held_until[k]`, and did not change in between. So it held throughout
    `seen_by..held_until`; where that range is empty, it is only known to have held somewhere in `held_until..seen_by`.
    """

    seen_by: Positions
    held_until: Positions
    values: NDArray[np.uint8]
    for_latency: Callable[[float], "Outputs"] | None = None
    """Places the same readings again, for another latency. A log has none, since its readings have no times."""

    @classmethod
    def from_readings(cls, earliest: Positions, latest: Positions, values: NDArray[np.uint8], max_gap: int) -> Self:
        """Join readings, each taken somewhere in `earliest..latest`.

        Equal neighbours are joined only if they span `max_gap` rows at most. With that set to the window length,
        no change and change back can hide between them.
        """
        if not len(values):
            return cls(latest, earliest, values)
        apart = (values[1:] != values[:-1]) | (latest[1:] - earliest[:-1] > max_gap)
        first, last = np.append(True, apart), np.append(apart, True)
        return cls(latest[first], earliest[last], values[first])

    def moved(self, least: int, most: int) -> "Outputs":
        """The sightings of a chip that shows each output from `least` to `most` rows late."""
        return Outputs(self.seen_by - least, self.held_until - most, self.values)

    def unjoined(self) -> "Outputs":
        """A sighting for each position, which says nothing about the time between two."""
        lengths = np.maximum(self.held_until - self.seen_by, 0) + 1
        offsets = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        seen_by, held_until = (np.repeat(self.seen_by, lengths) + offsets), np.repeat(self.held_until, lengths)
        return Outputs(seen_by, np.minimum(held_until, seen_by), np.repeat(self.values, lengths))

    def per_row(self, rows: int) -> NDArray[np.int16]:
        """The output just after each row. A change at one position leaves that position unknown: either value fits."""
        by_position = np.full(rows + 1, UNKNOWN_OUTPUT, np.int16)
        covered_until = -1
        sightings = zip(self.seen_by.tolist(), self.held_until.tolist(), self.values.tolist(), strict=True)
        for first, last, value in sightings:
            if first <= last:
                shared = by_position[first : min(last, covered_until) + 1]
                shared[shared != value] = UNKNOWN_OUTPUT
                by_position[max(first, covered_until + 1) : last + 1] = value
                covered_until = max(covered_until, last)
        return by_position[1:]


@dataclass(frozen=True, eq=False)
class Probe:
    """The values that the chip put in its FIFO for one filter output or feature."""

    positions: Positions
    values: NDArray[np.float32]


@dataclass(frozen=True)
class Event:
    """Something that happened on the bench during a recording, such as a stimulus step."""

    kind: str
    host_time: float
    """Seconds on the board's `Clock`."""
    position: int
    details: Mapping[str, Any]


class RecordedStep(NamedTuple):
    """A step of the stimulus, as a recording holds it."""

    position: int
    name: str = ""
    self_test: int = 0
    tree: int = 0
    expect: int | None = None
    """The class that this tree must show by the end of the step."""


@dataclass(frozen=True)
class Origin:
    """Where a recording came from, and whether it is complete."""

    name: str
    """The file's path as the user gave it."""
    virtual: bool = False
    board: str | None = None
    chip: str | None = None
    config_digest: str | None = None
    rig_version: str | None = None
    fault: str | None = None
    """Why the bench stopped the recording early or lost samples, if it did."""
    finished: bool = True
    """False if it was killed, interrupted or failed, or is still being written. Its rows are still valid."""
    chip_failed: bool = False
    """Whether `fault` was in the chip, and not in the bench."""
    probed: bool = False
    """Whether the chip was asked for the value of every filter and feature."""
    replayed: bool = False
    """Whether the bus traffic came from a trace, and not from a board."""
    profile: Choices = field(default_factory=dict)
    """The assumptions that the board's profile had settled."""
    assumed: Choices = field(default_factory=dict)
    """Those that were chosen by hand. They come before the profile's."""
    bus: str | None = None
    created: datetime | None = field(default=None, compare=False)

    @property
    def settled(self) -> Choices:
        return {**self.profile, **self.assumed}

    @property
    def assumptions(self) -> Assumptions:
        return assuming(self.settled)


@dataclass(frozen=True, eq=False)
class Recording:
    """Rows of samples, with the outputs and events that were recorded beside them."""

    origin: Origin
    samples: Mapping[Sensor, Samples]
    outputs: Mapping[int, Outputs] = field(default_factory=dict)
    """By tree index, from 0."""
    row_ticks: int | None = None
    """The row period in the chip's timestamp counts. A log does not say, and is taken to be at the config's rate."""
    rate_hz: float | None = None
    """Rows per second, as measured or as trimmed in the chip."""
    truth: Mapping[int, NDArray[np.str_]] = field(default_factory=dict)
    """A log's label columns, by tree index: a class number or name for each row, empty where there is none."""
    probes: Mapping[int, Probe] = field(default_factory=dict)
    """By identifier."""
    events: tuple[Event, ...] = ()
    clock_error: float | None = None
    """How much faster than nominal the chip was measured to run: 0.02 is 2 %."""
    notes: tuple[str, ...] = ()
    """What the reader had to assume or leave out."""
    restarts: tuple[int, ...] = ()
    """The positions where another recording begins, in a log that holds several."""
    gaps: tuple[int, ...] = ()
    """The positions where torn rows were dropped."""
    outputs_on_change: bool = False
    """Whether a logger wrote the outputs only when it saw them change, so that long stretches have no reading."""
    rows_without_samples: int = 0
    """The length of a log that holds only outputs."""

    @property
    def rows(self) -> int:
        return min((len(samples.values) for samples in self.samples.values()), default=self.rows_without_samples)

    @property
    def steps(self) -> list[RecordedStep]:
        """The steps of the stimulus, in order."""
        keys = RecordedStep._field_defaults.keys()
        return [
            RecordedStep(event.position, **{key: event.details[key] for key in keys & event.details.keys()})
            for event in self.events_of(STEP_EVENT)
        ]

    def events_of(self, kind: str) -> list[Event]:
        return [event for event in self.events if event.kind == kind]

    def assuming(self, choices: Choices) -> "Recording":
        """The same recording, to be judged with these assumptions chosen by hand."""
        origin = replace(self.origin, assumed={**self.origin.assumed, **choices})
        latency, outputs = origin.assumptions.latency, self.outputs
        if latency != self.origin.assumptions.latency:
            outputs = {tree: own.for_latency(latency) if own.for_latency else own for tree, own in outputs.items()}
        return replace(self, origin=origin, outputs=outputs)

    def classes(self, tree: int = 1) -> NDArray[np.int16]:
        """The chip's output just after each row, or -1 where it is not known. Trees count from 1."""
        if tree - 1 not in self.outputs:
            raise InputError(f"holds no chip output for tree {tree}; rig.emulate needs none", self.origin.name)
        return self.outputs[tree - 1].per_row(self.rows)
