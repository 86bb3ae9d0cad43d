"""Rule-made gait labels as a page, for the terminal and as JSON."""

from pathlib import Path, PurePath
from typing import Any

import numpy as np

from rig.analysis.score.classes import NO_CLASS
from rig.report.facts import report_facts
from rig.report.html import render_page
from rig.report.timeline import panels
from rig.report.timeline.model import Curve, Landmarks, LinePanel, PanelGroup, TimePlot
from rig.report.timeline.view import close_up, whole_view
from rig.text import counted, percent, plain
from rig.training.gait import PHASES, GaitLabels

_COLOUR_NUMBERS = (1, 4, 8, 12)
_CLOSE_STRIDES = 5
_ASSUMED_HZ = 100.0


def gait_json(labels: GaitLabels, output: Path) -> dict[str, Any]:
    return {
        "log": labels.recording.origin.name,
        "output": str(output),
        "virtual": labels.recording.origin.virtual,
        "labels": "rule-made",
        "strides": len(labels.strides),
        "rows": len(labels.phases),
        "phases": _phase_rows(labels),
        "threshold": labels.threshold,
        "warnings": list(labels.warnings),
    }


def gait_text(labels: GaitLabels, output: Path) -> str:
    shares = ", ".join(f"{name} {percent(rows / len(labels.phases))}" for name, rows in _phase_rows(labels).items())
    wrote = plain(f"Wrote {output} with rule-made labels for {counted(len(labels.strides), 'stride')}.")
    return f"{wrote}\nRows: {shares}, no label {percent(float(np.mean(labels.phases == NO_CLASS)))}."


def gait_page(labels: GaitLabels) -> str:
    recording, rule, rows = labels.recording, labels.rule, np.arange(len(labels.phases) + 1)
    names = dict(zip(_COLOUR_NUMBERS, PHASES, strict=True))
    raw = Curve("raw", panels.LINE_COLOUR, rows, labels.raw, labels.raw)
    light = Curve("light", panels.LINE_COLOUR, rows, labels.light, labels.light)
    heavy = Curve("heavy", panels.SECOND_COLOUR, rows, labels.heavy, labels.heavy)
    group = PanelGroup(
        [
            panels.class_strip(
                "Phase", names, rows, np.array([*_COLOUR_NUMBERS, NO_CLASS])[labels.phases], behind_lines=True
            ),
            LinePanel(f"{'−' * rule.invert}{rule.axis}, dps", [raw]),
            LinePanel("Filtered, dps", [light, heavy], (labels.threshold, rule.stance_floor)),
        ]
    )
    starts, stops = np.array([(each.toe_off, each.contact) for each in labels.strides]).T
    strides = Landmarks("stride", starts, stops, 3 * int(np.median(stops - starts)))
    plot = TimePlot(len(labels.phases), recording.rate_hz or _ASSUMED_HZ, [group], strides)
    first = max(0, (len(starts) - _CLOSE_STRIDES) // 2)
    return render_page(
        "gait.html",
        facts=report_facts(None, [recording.origin]),
        title=f"Gait phases of {PurePath(recording.origin.name).name}",
        virtual=recording.origin.virtual,
        labels=labels,
        names=names,
        assumed_hz=None if recording.rate_hz else _ASSUMED_HZ,
        close=close_up(plot, starts[first], stops[first:][:_CLOSE_STRIDES][-1]),
        whole=whole_view(plot),
    )


def _phase_rows(labels: GaitLabels) -> dict[str, int]:
    return {name: int((labels.phases == index).sum()) for index, name in enumerate(PHASES)}
