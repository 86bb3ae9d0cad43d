"""The chip's own filter and feature values, compared with the emulator's limits."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.checks.compare.grid import WindowGrid
from rig.mlc.bounds.intervals import Bounds, Floats
from rig.recording.model import Probe


@dataclass
class ProbeTally:
    """Running totals for one filter output or feature."""

    words: int = 0
    exact: int = 0
    """Words for which the limits left only one value."""
    differing: int = 0
    missing: int = 0
    worst_ulps: int = 0
    """How far outside its limits a word has been, in units of the last place."""
    first_window: int | None = None
    """The first window with a word that differs or is missing."""
    example: dict[str, float] = field(default_factory=dict)
    """The first word that differs, with its limits."""


@dataclass(frozen=True, eq=False)
class ProbeWords:
    """A probe's values, one for each sample or each window of a stretch. NaN where there is none."""

    values: Floats
    due: NDArray[np.bool_]
    per_window: int

    @classmethod
    def place(cls, probe: Probe, grid: WindowGrid, windows: range, complete_until: int, *, every_sample: bool) -> Self:
        per_window = grid.window if every_sample else 1
        start, stop = np.searchsorted(probe.positions, (grid.end(windows.start - 1), grid.end(windows.stop)))
        slots_at = grid.samples_at if every_sample else grid.windows_at
        offset, count = windows.start * per_window, len(windows) * per_window
        slots = slots_at(probe.positions[start:stop]) - offset
        inside = (slots >= 0) & (slots < count)
        values = np.full(count, np.nan)
        # A NaN from the chip must count as a wrong value, not as a missing one.
        values[slots[inside]] = np.nan_to_num(probe.values[start:stop][inside].astype(np.float64), nan=np.inf)
        first_due = grid.first_whole_window * per_window + per_window - 1
        numbers = np.arange(offset, offset + count)
        return cls(values, (numbers >= first_due) & (numbers <= slots_at(np.array([complete_until]))), per_window)

    def at_window_ends(self) -> "ProbeWords":
        last = slice(self.per_window - 1, None, self.per_window)
        return ProbeWords(self.values[last], self.due[last], 1)

    def check(self, bounds: Bounds, windows: range, skip: int, tally: ProbeTally) -> NDArray[np.bool_]:
        """Which windows hold a wrong or missing word. The first `skip` were checked before, and are left out."""
        fresh = slice(skip * self.per_window, None)
        values, due, bounds = self.values[fresh], self.due[fresh], bounds[fresh]
        present = ~np.isnan(values)
        differs, missing = present & ~bounds.holds(values), due & ~present
        tally.words += int(present.sum())
        tally.exact += int((present & ~differs & (bounds.low == bounds.high)).sum())
        tally.differing += int(differs.sum())
        tally.missing += int(missing.sum())
        if differs.any():
            wrong, limits = values[differs], bounds[differs]
            distance = np.abs(_ordinal(wrong) - _ordinal(np.clip(wrong, limits.low, limits.high)))
            tally.worst_ulps = max(tally.worst_ulps, int(distance.max()))
            shown = {"chip": np.clip(wrong[0], -65536, 65536), "low": limits.low[0], "high": limits.high[0]}
            tally.example = tally.example or {key: float(value) for key, value in shown.items()}
        bad: NDArray[np.bool_] = np.asarray((differs | missing).reshape(-1, self.per_window).any(axis=1))
        if bad.any() and tally.first_window is None:
            tally.first_window = windows.start + skip + int(bad.argmax())
        return bad


def evenly_spaced(probe: Probe, stride: int, latency_rows: int) -> Probe:
    """The probe with one word every `stride` rows, placed by its earliest word. Unchanged if words are missing."""
    steps = np.arange(len(probe.positions)) * stride
    delays = probe.positions - steps
    if not len(delays) or np.ptp(delays) > latency_rows:
        return probe
    return Probe(steps + delays.min(), probe.values)


def _ordinal(values: Floats) -> NDArray[np.int64]:
    """Each half's place in the order of all halves."""
    with np.errstate(over="ignore"):
        magnitude = np.abs(values).astype(np.float16).view(np.int16).astype(np.int64)
    return np.where(values < 0, -magnitude, magnitude)
