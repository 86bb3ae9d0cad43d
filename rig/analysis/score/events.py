"""The errors of Ward, Lukowicz and Gellersen, "Performance metrics for activity recognition", ACM TIST 2(1), 2011.

Each class is judged against all others. An event is an unbroken run of the class, in the truth or in the output.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.truth import RowClasses

Flags = NDArray[np.bool_]
Counts = NDArray[np.int64]

EVENT_COUNTS = (
    *("true", "correct", "deletions", "fragmentations", "merges", "fragmented_and_merged"),
    *("output", "insertions", "fragmenting", "merging", "fragmenting_and_merging"),
)
ROW_ERRORS = (
    *("deletion", "fragmentation", "underfill_start", "underfill_end"),
    *("insertion", "merge", "overfill_start", "overfill_end"),
)


@dataclass(frozen=True, eq=False)
class Segments:
    """Stretches of rows in which neither the truth nor the output changes."""

    truth: RowClasses
    output: RowClasses
    rows: Counts
    follows: Flags
    """Whether no unlabelled row lies between a segment and the one before. No event reaches across those."""

    @classmethod
    def of(cls, truth: RowClasses, output: RowClasses) -> Self:
        """The segments of these rows.

        Rows with no known output are ignored, so an event continues between two polls.
        """
        starts = np.flatnonzero(np.append(True, (truth[1:] != truth[:-1]) | (output[1:] != output[:-1])))
        truth, output, rows = truth[starts], output[starts], np.diff(starts, append=len(truth))
        kept = (truth != NO_CLASS) & (output != NO_CLASS)
        stretch = np.cumsum(truth == NO_CLASS)[kept]
        return cls(truth[kept], output[kept], rows[kept], np.diff(stretch, prepend=-1) == 0)


def event_errors(segments: Segments, number: int) -> tuple[Counter[str], Counter[str]]:
    """One class's `EVENT_COUNTS` and `ROW_ERRORS`."""
    true, output = segments.truth == number, segments.output == number
    truths, outputs = _Events(true, true & output, segments), _Events(output, true & output, segments)
    fragmented, merging = truths.overlaps > 1, outputs.overlaps > 1
    merged = truths.touching(merging[outputs.of_overlap])
    fragmenting = outputs.touching(fragmented[truths.of_overlap])
    events = (
        *(truths.overlaps >= 0, (truths.overlaps == 1) & ~merged, truths.overlaps == 0),
        *(fragmented & ~merged, merged & ~fragmented, fragmented & merged),
        *(outputs.overlaps >= 0, outputs.overlaps == 0),
        *(fragmenting & ~merging, merging & ~fragmenting, fragmenting & merging),
    )
    counts = Counter({name: int(flags.sum()) for name, flags in zip(EVENT_COUNTS, events, strict=True)})
    return counts, Counter(dict(zip(ROW_ERRORS, (*truths.unmatched_rows(), *outputs.unmatched_rows()), strict=True)))


class _Events:
    """One side's events. What is a deletion, fragmentation or underfill on the one is its mirror on the other."""

    def __init__(self, inside: Flags, agreed: Flags, segments: Segments) -> None:
        starts, overlap_starts = _run_starts(inside, segments.follows), _run_starts(agreed, segments.follows)
        event = np.cumsum(starts) - 1
        self.of_overlap = event[overlap_starts]
        self.overlaps = np.bincount(self.of_overlap, minlength=int(starts.sum()))
        unmatched = inside & ~agreed
        in_earlier_events = np.cumsum(self.overlaps) - self.overlaps
        self._overlaps_before = np.cumsum(overlap_starts)[unmatched] - in_earlier_events[event[unmatched]]
        self._overlaps_after = self.overlaps[event[unmatched]] - self._overlaps_before
        self._rows = segments.rows[unmatched]

    def touching(self, chosen_overlaps: Flags) -> Flags:
        return np.bincount(self.of_overlap[chosen_overlaps], minlength=len(self.overlaps)) > 0

    def unmatched_rows(self) -> list[int]:
        """Four counts of rows: in an event with no overlap; between two overlaps; before the first; after the last."""
        before, after = self._overlaps_before > 0, self._overlaps_after > 0
        kinds = (~before & ~after, before & after, ~before & after, before & ~after)
        return [int(self._rows[kind].sum()) for kind in kinds]


def _run_starts(inside: Flags, follows: Flags) -> Flags:
    return inside & ~(np.roll(inside, 1) & follows)
