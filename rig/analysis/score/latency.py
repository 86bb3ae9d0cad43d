"""How long the output takes to show a class once it is true."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Self

import numpy as np

from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.track import Track


@dataclass(frozen=True)
class Latency:
    """Statistics of the time from the start of a true event to its detection."""

    detected: int
    missed: int
    mean_s: float | None
    median_s: float | None
    max_s: float | None

    @classmethod
    def of(cls, delays: Sequence[float | None]) -> Self:
        seconds = [delay for delay in delays if delay is not None]
        figures = (fmean(seconds), median(seconds), max(seconds)) if seconds else (None, None, None)
        return cls(len(seconds), len(delays) - len(seconds), *figures)


def detection_delays(track: Track) -> list[tuple[int, float | None]]:
    """Each true event's class, and the seconds until the output shows it; None if the event ends first.

    An ignored initial 0 still takes time, but detects nothing.
    """
    truth = track.truth
    starts = np.flatnonzero(np.append(True, truth[1:] != truth[:-1]))
    ends = np.append(starts[1:], len(truth))
    right = np.append(np.flatnonzero(truth == track.scored_output), len(truth))
    found = right[np.searchsorted(right, starts)]
    observed = np.logical_or.reduceat(track.output != NO_CLASS, starts) & (truth[starts] != NO_CLASS)
    return [
        (int(truth[start]), float(first - start) / track.rate_hz if first < end else None)
        for start, first, end in zip(starts[observed], found[observed], ends[observed], strict=True)
    ]
