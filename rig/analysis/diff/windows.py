"""Runs two configs over one recording, and finds where their outputs disagree."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rig.analysis.emulate import Emulation, emulate
from rig.checks.preamble import check_fit
from rig.mlc.config import Config
from rig.recording.model import Positions, Recording
from rig_drivers.errors import InputError


class Disagreement(NamedTuple):
    """Windows in a row in which one tree gives class `a` in config A and `b` in config B."""

    row: int
    """Rows consumed when the first of them ended."""
    tree: int
    """From 1."""
    seconds: float
    until_seconds: float
    windows: int
    a: int
    b: int


@dataclass(frozen=True, eq=False)
class LogDiff:
    """The outputs of two configs on one recording. They are compared whenever a window of either ends."""

    a: Emulation
    b: Emulation
    rate_hz: float

    @classmethod
    def of(cls, a: Config, b: Config, for_a: Recording, for_b: Recording) -> "LogDiff":
        """Run both configs. Each has its own reading of the file, since a log in LSB takes the config's full scale."""
        name = for_a.origin.name
        if for_a.row_ticks is None and for_a.rate_hz is None and a.row_rate.hz != b.row_rate.hz:
            rates = f"{a.row_rate.hz:g} and {b.row_rate.hz:g} Hz"
            raise InputError(f"does not tell its rate, and the configs run at {rates}; give --log-rate", name)
        if for_a.rows != for_b.rows:
            raise InputError(
                "has a different number of rows for the sensors of each config; give --empty-cells repeat", name
            )
        for config, recording in (a, for_a), (b, for_b):
            check_fit(config, recording)
        return cls(emulate(a, for_a), emulate(b, for_b), for_a.rate_hz or a.chip.tick_hz / a.row_rate.ticks)

    @property
    def trees(self) -> range:
        """The trees that both configs have."""
        return range(min(self.a.outputs.shape[1], self.b.outputs.shape[1]))

    @cached_property
    def edges(self) -> Positions:
        """Where each comparison is made, from when both configs have decided, and then the end of the recording."""
        ends, rows = np.union1d(self.a.ends, self.b.ends), self.a.recording.rows
        first = max(each.ends[0] if len(each.ends) else rows + 1 for each in (self.a, self.b))
        return np.append(ends[ends >= first], rows)

    @cached_property
    def outputs(self) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
        """The outputs of A and of B: a row for each comparison, and a column for each tree."""
        first, second = (
            each.outputs[np.searchsorted(each.ends, self.edges[:-1], "right") - 1, : len(self.trees)]
            for each in (self.a, self.b)
        )
        return first, second

    @cached_property
    def differ(self) -> NDArray[np.bool_]:
        return np.asarray((self.outputs[0] != self.outputs[1]).any(axis=1))

    @cached_property
    def disagreements(self) -> list[Disagreement]:
        """The disagreements, in order of time."""
        return sorted(each for tree in self.trees for each in self._disagreements_of(tree))

    def _disagreements_of(self, tree: int) -> Iterator[Disagreement]:
        a, b = (outputs[:, tree].astype(np.int32) for outputs in self.outputs)
        starts = np.flatnonzero(np.diff(a << 8 | b, prepend=-1))
        runs = np.column_stack((starts, np.append(starts, len(a))[1:]))
        for start, stop in runs[a[starts] != b[starts]].tolist():
            row, until = int(self.edges[start]), int(self.edges[stop])
            yield Disagreement(
                row, tree + 1, row / self.rate_hz, until / self.rate_hz, stop - start, int(a[start]), int(b[start])
            )
