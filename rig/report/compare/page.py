"""A comparison as one self-contained page."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.checks.compare.findings import Findings
from rig.checks.compare.judge import Comparison
from rig.mlc.bounds.decisions import ClassSets, is_single, leaf_id
from rig.recording.model import STEP_EVENT
from rig.report import plots
from rig.report.facts import report_facts
from rig.report.html import render_page
from rig.report.tree import TreeMarks, tree_view
from rig_drivers.textfile import atomic_write

_CLOSE_UP_WINDOWS = 12
"""Either side of the first mismatch."""
_CLOSE_UP_WORTHWHILE = 200
"""From this many windows on, a single one is too narrow to see in the whole."""
_MAX_STEPS_DRAWN = 200


def write_comparison_page(comparison: Comparison, title: str, path: Path) -> None:
    result, findings = comparison.result, comparison.findings
    context = _context(findings) if findings else {}
    page = render_page(
        "comparison.html", title=title, result=result, virtual=result.virtual, findings=findings, **context
    )
    with atomic_write(path) as file:
        file.write(page)


def _context(findings: Findings) -> dict[str, Any]:
    inputs, alignment = findings.inputs, findings.alignment
    close_up = None
    if alignment.first_mismatch is not None and len(alignment.windows) >= _CLOSE_UP_WORTHWHILE:
        reach = _CLOSE_UP_WINDOWS * inputs.rows_per_window
        close_up = _timeline(
            findings, range(inputs.recording.rows)[max(alignment.first_mismatch - reach, 0) :][: 2 * reach]
        )
    return {
        "config": inputs.config,
        "names": {
            tree: {result: inputs.config.label(tree, result) for result in inputs.program.trees[tree].results}
            for tree in inputs.trees
        },
        "whole": _timeline(findings, range(inputs.recording.rows)),
        "close_up": close_up,
        "facts": report_facts(inputs.config, [inputs.recording.origin]),
        "trees": {tree: tree_view(inputs.config, tree, _marks(findings, tree)) for tree in inputs.trees},
    }


def _timeline(findings: Findings, rows: range) -> dict[str, Any]:
    inputs, alignment = findings.inputs, findings.alignment
    bounds = np.clip(
        alignment.grid.end(alignment.windows.start)
        + np.arange(len(alignment.windows) + 1) * inputs.rows_per_window
        - 1,
        rows.start,
        rows.stop,
    )

    def by_row(per_window: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(per_window, np.diff(bounds))

    def strip(sets: ClassSets) -> list[plots.Bar]:
        return plots.class_spans(
            by_row(np.where(is_single(sets), np.bitwise_count(sets - 1).astype(np.int8), np.int8(-1)))
        )

    shown = {
        sensor: replace(
            inputs.recording.samples[sensor], values=inputs.recording.samples[sensor].values[rows.start : rows.stop]
        )
        for sensor in inputs.program.used_sensors
    }
    steps = [event for event in inputs.recording.events if event.kind == STEP_EVENT and event.position in rows]
    return {
        "start": inputs.seconds(rows.start),
        "seconds": inputs.seconds(len(rows)),
        "lanes": plots.sensor_lanes(shown),
        "strips": {tree: (strip(judged.seen), strip(judged.allowed)) for tree, judged in alignment.trees.items()},
        "mismatches": plots.marked_spans(by_row(alignment.mismatch)),
        "marginal": plots.marked_spans(by_row(findings.counts.marginal)),
        "steps": [
            (round(100 * (step.position - rows.start) / len(rows), 2), step.details["name"])
            for step in (steps if len(steps) <= _MAX_STEPS_DRAWN else ())
        ],
    }


def _marks(findings: Findings, tree: int) -> TreeMarks:
    ends = (each.path[-1] for each in findings.explanations if each.tree == tree + 1)
    return TreeMarks(findings.coverage[tree].leaf_windows, next((leaf_id(end.node, end.greater) for end in ends), None))
