"""A score as one self-contained HTML page."""

from collections.abc import Mapping
from pathlib import PurePath

import numpy as np

from rig.analysis.score import Score
from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.track import Track
from rig.checks.result import Result
from rig.report.facts import report_facts
from rig.report.html import render_page
from rig.report.score.tables import class_labels, class_tables, subject
from rig.report.timeline import panels
from rig.report.timeline.model import Landmarks, LinePanel, PanelGroup, Strip, TimePlot
from rig.report.timeline.view import whole_view

MAX_PICTURES = 40


def score_page(score: Score, result: Result | None = None, title: str | None = None) -> str:
    """The page. A score that is a case has a `result`."""
    worst = sorted(score.tracks, key=lambda each: each.accuracy or 0)[:MAX_PICTURES]
    names = class_labels(score)
    return render_page(
        "score.html",
        facts=report_facts(score.config, [each.track.origin for each in score.tracks]),
        score=score,
        virtual=score.virtual,
        result=result,
        title=title or f"Score of {PurePath(score.config.name).name}",
        subject=subject(score),
        names=names,
        tables=class_tables(score),
        pictures=[
            (each, whole_view(_timeline(score, each.track, names), timelines_on_page=len(worst)))
            for each in score.tracks
            if each in worst
        ],
    )


def _timeline(score: Score, track: Track, names: Mapping[int, str]) -> TimePlot:
    config, output = score.config, track.scored_output
    rows = np.arange(len(output) + 1)
    wrong = (track.truth != output) & (track.truth != NO_CLASS) & (output != NO_CLASS)
    shown: list[LinePanel | Strip] = [
        panels.class_strip("True class", names, rows, track.truth),
        panels.class_strip(score.options.source.capitalize(), names, rows, output, behind_lines=True),
        panels.flag_strip("Wrong", panels.FAULT_COLOUR, rows, wrong),
        *panels.sensor_panels(track.samples, config.program.used_sensors),
    ]
    window = max(round(config.window_seconds * track.rate_hz), 1)
    return TimePlot(len(output), track.rate_hz, [PanelGroup(shown)], Landmarks.of_runs("error", rows, wrong, window))
