"""A comparison as one self-contained page."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from rig.checks.compare.findings import Findings
from rig.checks.compare.judge import Comparison
from rig.mlc.assumptions import ASSUMPTIONS
from rig.mlc.bounds.decisions import leaf_id
from rig.mlc.choices import spelled
from rig.report.compare.timeline import comparison_timeline
from rig.report.facts import report_facts
from rig.report.html import write_outcome_page
from rig.report.timeline.view import close_up, whole_view
from rig.report.tree import TreeMarks, tree_view

_CLOSE_UP_WINDOWS = 12
"""Either side of the first mismatch."""
_MIN_WINDOWS_FOR_CLOSE_UP = 200
"""From this many windows on, a single one is too narrow to see in the whole."""


def write_comparison_page(comparison: Comparison, title: str, path: Path) -> None:
    findings = comparison.findings
    write_outcome_page(
        comparison, title, path, "comparison.html", findings=findings, **(_context(findings) if findings else {})
    )


def _context(findings: Findings) -> dict[str, Any]:
    inputs, first = findings.inputs, findings.alignment.first_mismatch
    timeline, reach = comparison_timeline(inputs, findings.alignment), _CLOSE_UP_WINDOWS * inputs.rows_per_window
    around_first = None
    if first is not None and len(findings.alignment.windows) >= _MIN_WINDOWS_FOR_CLOSE_UP:
        around_first = close_up(timeline, first - reach, first + reach)
    return {
        "facts": report_facts(inputs.config, [inputs.recording.origin]),
        "config": inputs.config,
        "seconds": inputs.seconds(inputs.recording.rows),
        "whole": whole_view(timeline),
        "assumptions": list(_assumptions(findings)),
        "close_up": around_first,
        "trees": {tree: tree_view(inputs.config, tree, _marks(findings, tree)) for tree in inputs.trees},
    }


def _assumptions(findings: Findings) -> Iterator[tuple[str, str, str]]:
    """The assumptions that differ from the default, each with its value, its part in the verdict, and its meaning."""
    origin = findings.inputs.recording.origin
    roles = {
        "would explain the mismatches": findings.cause.assumptions if findings.cause else {},
        "chosen by hand": origin.assumed,
        "from the board's profile": {
            name: value for name, value in origin.profile.items() if name not in origin.assumed
        },
    }
    for role, choices in roles.items():
        for (name, value), text in zip(choices.items(), spelled(choices), strict=True):
            if value != ASSUMPTIONS[name].default:
                yield text, role, ASSUMPTIONS[name].meaning


def _marks(findings: Findings, tree: int) -> TreeMarks:
    thresholds, leaf_notes = defaultdict(list), {}
    visits = findings.coverage[tree].leaf_windows
    for fault in findings.strength.unchecked:
        if fault.tree != tree or fault.node is None:
            continue
        if fault.value is not None:
            thresholds[fault.node].append(f"{fault.value:.4g}")
        elif visits[leaf := leaf_id(fault.node, fault.greater)]:  # Any other leaf already says that it was not seen.
            leaf_notes[leaf] = ["unchecked: another class"]
    node_notes = {node: [f"unchecked: threshold {' or '.join(values)}"] for node, values in thresholds.items()}
    marks = TreeMarks(visits, node_notes=node_notes, leaf_notes=leaf_notes)
    if (first := next((each for each in findings.explanations if each.tree == tree + 1), None)) is None:
        return marks
    return replace(
        marks,
        path_to=leaf_id(first.path[-1].node, first.path[-1].greater),
        path_values={step.node: step.value for step in first.path},
        caption=f"The emulator's path at the first mismatch, {first.seconds:.2f} s, is marked.",
    )
