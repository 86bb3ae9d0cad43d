"""A score as one self-contained HTML page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from rig.analysis.score import Score
from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.metrics import TrackScore
from rig.report.html import render_page
from rig.report.plots import COLUMNS, Bar, Envelope, class_spans, marked_spans, sensor_lanes
from rig.report.score.tables import class_labels, class_tables, subject
from rig_drivers.chips.model import Sensor

MAX_PICTURES = 40
_COLUMNS_IN_ALL = 10 * COLUMNS


@dataclass(frozen=True)
class _Picture:
    scored: TrackScore
    lanes: Mapping[str, Envelope]
    truth: Sequence[Bar]
    output: Sequence[Bar]
    wrong: Sequence[Bar]


def score_page(score: Score) -> str:
    worst = sorted(score.tracks, key=lambda each: each.accuracy or 0)[:MAX_PICTURES]
    columns = min(COLUMNS, _COLUMNS_IN_ALL // len(worst))
    sensors = score.config.program.used_sensors
    return render_page(
        "score.html",
        score=score,
        virtual=score.virtual,
        config_name=PurePath(score.config.name).name,
        subject=subject(score),
        names=class_labels(score),
        tables=class_tables(score),
        shares=(score.confusion / np.maximum(1, score.confusion.sum(axis=1, keepdims=True))).tolist(),
        pictures=[_picture(each, sensors, columns) for each in score.tracks if each in worst],
    )


def _picture(scored: TrackScore, sensors: Sequence[Sensor], columns: int) -> _Picture:
    track, output = scored.track, scored.track.scored_output
    wrong = (track.truth != output) & (track.truth != NO_CLASS) & (output != NO_CLASS)
    return _Picture(
        scored,
        sensor_lanes({sensor: samples for sensor, samples in track.samples.items() if sensor in sensors}, columns),
        class_spans(track.truth, columns),
        class_spans(output, columns),
        marked_spans(wrong, columns),
    )
