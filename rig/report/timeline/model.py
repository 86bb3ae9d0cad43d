"""The data model of a timeline. Time is counted in positions: rows, or any other whole unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rig.recording.model import Positions

MAX_KEYS = 32
"""A strip holds each set of keys as the bits of one number."""


class Key(NamedTuple):
    """A class, or anything else that a strip shows, as its legend gives it."""

    name: str
    colour: str


@dataclass(frozen=True, eq=False)
class Curve:
    """A value that lies between `low[i]` and `high[i]` from `edges[i]` to `edges[i + 1]`. NaN is a gap."""

    name: str
    colour: str
    edges: Positions
    low: NDArray[Any]
    high: NDArray[Any]

    @classmethod
    def of_runs(cls, name: str, colour: str, edges: Positions, values: NDArray[Any]) -> Self:
        """A curve for a value that seldom changes."""
        edges, values = join_runs(edges, values)
        return cls(name, colour, edges, values, values)


@dataclass(frozen=True, eq=False)
class LinePanel:
    """Lines on one scale."""

    label: str
    lines: Sequence[Curve]
    thresholds: Sequence[float] = ()
    feature: int | None = None
    """The index of the feature that the first line shows, by which a tree finds its values."""
    digital: bool = False
    """A wire, which is only high or low and needs no scale."""


@dataclass(frozen=True, eq=False)
class Strip:
    """A row of coloured bars. Bit `k` of `sets[i]` says that `keys[k]` holds from `edges[i]` to `edges[i + 1]`."""

    label: str
    keys: Mapping[int, Key]
    edges: Positions
    sets: NDArray[np.uint32]
    behind_lines: bool = False
    """Whether it also tints the line panels."""
    is_flag: bool = False
    """Whether it has one key, and only marks where that holds."""

    @classmethod
    def of_runs(
        cls, label: str, keys: Mapping[int, Key], edges: Positions, sets: NDArray[Any], *, behind_lines: bool = False
    ) -> Self:
        edges, sets = join_runs(edges, sets)
        return cls(label, keys, edges, sets.astype(np.uint32), behind_lines)


@dataclass(frozen=True, eq=False)
class PanelGroup:
    """Panels under one heading. A group with a title can be folded."""

    panels: Sequence[LinePanel | Strip]
    title: str = ""
    unfolded: bool = True


@dataclass(frozen=True, eq=False)
class Landmarks:
    """The places that Previous and Next go to, in order. The recording keeps most detail around them."""

    noun: str
    starts: Positions
    stops: Positions
    reach: int
    """How many positions on either side belong to a place, such as one window."""

    @classmethod
    def of_runs(cls, noun: str, edges: Positions, flags: NDArray[np.bool_], reach: int) -> Self:
        """A landmark for each run of flagged steps."""
        starts, stops = edges[np.flatnonzero(np.diff(flags, prepend=False, append=False))].reshape(-1, 2).T
        return cls(noun, starts, stops, reach)


@dataclass(frozen=True, eq=False)
class TimePlot:
    """Panels that share a time axis, from position 0 to `length`."""

    length: int
    rate_hz: float
    """Positions per second."""
    groups: Sequence[PanelGroup]
    landmarks: Landmarks
    leaves: Mapping[int, Curve] = field(default_factory=dict)
    """For each tree that the page draws, the `leaf_id` that each window reaches."""

    @property
    def panels(self) -> list[LinePanel | Strip]:
        return [panel for group in self.groups for panel in group.panels]

    @property
    def line_count(self) -> int:
        return sum(len(panel.lines) if isinstance(panel, LinePanel) else 1 for panel in self.panels)


def join_runs(edges: Positions, values: NDArray[Any]) -> tuple[Positions, NDArray[Any]]:
    """Equal neighbours as one step."""
    first = np.flatnonzero(np.append(True, values[1:] != values[:-1])[: len(values)])
    return np.append(edges[first], edges[-1]), values[first]
