"""The figures of a score. They count rows, and a ratio with nothing to divide by is None."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from rig.analysis.score.classes import Classes
from rig.analysis.score.events import Counts, Segments, event_errors
from rig.analysis.score.latency import Latency, detection_delays
from rig.analysis.score.notes import gathered_notes, left_out
from rig.analysis.score.options import ScoreOptions
from rig.analysis.score.track import Track
from rig.mlc.config import Config

_BYTE_VALUES = 256


@dataclass(frozen=True)
class ClassScore:
    """The figures for one class."""

    number: int
    name: str | None
    rows: int
    precision: float | None
    recall: float | None
    specificity: float | None
    f1: float | None
    latency: Latency
    events: Mapping[str, int]
    row_errors: Mapping[str, int]


@dataclass(frozen=True, eq=False)
class TrackScore:
    """The figures for one recording."""

    track: Track
    rows: int
    accuracy: float | None


class ConfusionFigures:
    """The figures that follow from a confusion matrix. The base of every class that holds one."""

    confusion: Counts

    @property
    def rows(self) -> int:
        return int(self.confusion.sum())

    @property
    def accuracy(self) -> float | None:
        return accuracy_of(self.confusion)

    @property
    def macro_f1(self) -> float | None:
        return macro_f1_of(self.confusion)


@dataclass(frozen=True, eq=False)
class Score(ConfusionFigures):
    """The figures for a config over all its recordings."""

    config: Config
    options: ScoreOptions
    tracks: tuple[TrackScore, ...]
    classes: tuple[ClassScore, ...]
    confusion: Counts
    """Rows by true class, columns by output, both in the order of `classes`."""
    latency: Latency
    notes: tuple[str, ...]

    @property
    def virtual(self) -> bool:
        return any(each.track.origin.virtual for each in self.tracks)


def score(config: Config, tracks: Sequence[Track], options: ScoreOptions) -> Score:
    names = Classes(config, options.tree, options.names).names
    segments = [Segments.of(track.truth, track.scored_output) for track in tracks]
    confusion = np.zeros((_BYTE_VALUES, _BYTE_VALUES), np.int64)
    for each in segments:
        np.add.at(confusion, (each.truth, each.output), each.rows)
    delays = [delay for track in tracks for delay in detection_delays(track)]
    numbers = sorted({*np.flatnonzero(confusion.any(0) | confusion.any(1)).tolist(), *(n for n, _ in delays)})
    return Score(
        config,
        options,
        tuple(map(_track_score, tracks, segments)),
        tuple(_class_score(number, names.get(number), confusion, segments, delays) for number in numbers),
        confusion[np.ix_(numbers, numbers)],
        Latency.of([seconds for _, seconds in delays]),
        (*left_out(tracks), *gathered_notes(tracks)),
    )


def accuracy_of(confusion: Counts) -> float | None:
    return _ratio(confusion.trace(), confusion.sum())


def macro_f1_of(confusion: Counts) -> float | None:
    """The mean F1 over the true classes."""
    true, said = confusion.sum(axis=1), confusion.sum(axis=0)
    return fmean(2 * confusion.diagonal()[true > 0] / (true + said)[true > 0]) if true.any() else None


def _track_score(track: Track, segments: Segments) -> TrackScore:
    rows = int(segments.rows.sum())
    return TrackScore(track, rows, _ratio(segments.rows[segments.truth == segments.output].sum(), rows))


def _class_score(
    number: int,
    name: str | None,
    confusion: Counts,
    segments: Sequence[Segments],
    delays: Sequence[tuple[int, float | None]],
) -> ClassScore:
    right, true, said = confusion[number, number], confusion[number].sum(), confusion[:, number].sum()
    others = confusion.sum() - true
    events, row_errors = Counter[str](), Counter[str]()
    for track_events, track_rows in (event_errors(each, number) for each in segments):
        events.update(track_events)
        row_errors.update(track_rows)
    return ClassScore(
        number,
        name,
        int(true),
        precision=_ratio(right, said),
        recall=_ratio(right, true),
        specificity=_ratio(others - (said - right), others),
        f1=_ratio(2 * right, true + said),
        latency=Latency.of([seconds for true_class, seconds in delays if true_class == number]),
        events=dict(events),
        row_errors=dict(row_errors),
    )


def _ratio(part: int | np.int64, whole: int | np.int64) -> float | None:
    return int(part) / int(whole) if whole else None
