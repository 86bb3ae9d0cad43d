"""A comparison as a timeline: both outputs, the samples, and every feature against its thresholds."""

from collections.abc import Iterator

import numpy as np

from rig.checks.compare.alignment import Alignment
from rig.checks.compare.counts import count_windows
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.outputs import NOT_A_CLASS
from rig.checks.compare.stages import probed_points
from rig.checks.compare.window_values import WindowValues, window_values
from rig.configs.names import feature_names
from rig.mlc.bounds.decisions import ANY_CLASS, classes_in
from rig.mlc.config import Config
from rig.recording.model import Positions, Probe
from rig.report.timeline import panels
from rig.report.timeline.model import Curve, Landmarks, LinePanel, PanelGroup, Strip, TimePlot

_MAX_FEATURES_UNFOLDED = 8


def comparison_timeline(inputs: ComparisonInput, alignment: Alignment) -> TimePlot:
    """The timeline. A window is drawn from its last sample on, for as long as its result is the output."""
    recording = inputs.recording
    values = window_values(inputs, alignment)
    edges = np.clip(values.edges, 0, recording.rows)
    overview: list[LinePanel | Strip] = [
        *_class_strips(inputs.config, alignment, edges),
        panels.flag_strip("Mismatch", panels.FAULT_COLOUR, edges, alignment.mismatch, behind_lines=True),
        panels.flag_strip("Marginal", panels.MARGINAL_COLOUR, edges, count_windows(inputs, alignment).marginal),
        *panels.stimulus_strips(recording.steps, recording.rows),
        *panels.sensor_panels(recording.samples, inputs.program.used_sensors),
    ]
    features = list(_feature_panels(inputs, values, edges))
    unfolded = len(features) <= _MAX_FEATURES_UNFOLDED
    groups = [PanelGroup(overview), PanelGroup(features, "Features against their thresholds", unfolded)]
    if filters := [point for point in probed_points(inputs, alignment) if point.stage == "filter"]:
        lines = [LinePanel(point.name, [_chip_line(inputs.probes[point.identifier], 1)]) for point in filters]
        groups.append(PanelGroup(lines, "Probed filter outputs", any(point.wrong for point in filters)))
    mismatches = np.flatnonzero(alignment.mismatch)
    return TimePlot(
        recording.rows,
        1 / inputs.seconds(1),
        groups,
        Landmarks("mismatch", edges[mismatches], edges[mismatches + 1], inputs.rows_per_window),
        {tree: Curve.of_runs("leaf", "", edges, leaves) for tree, leaves in values.leaves.items()},
    )


def _class_strips(config: Config, alignment: Alignment, edges: Positions) -> Iterator[Strip]:
    trees = alignment.trees
    for tree, judged in trees.items():
        suffix = f" {tree + 1}" if len(trees) > 1 else ""
        for label, sets in (
            ("Chip", judged.seen),
            ("Emulator", np.where(judged.allowed == ANY_CLASS, 0, judged.allowed)),
        ):
            present = classes_in(int(np.bitwise_or.reduce(sets)))
            names = {each: "above 15" if each == NOT_A_CLASS else config.label(tree, each) for each in present}
            yield Strip.of_runs(label + suffix, panels.class_keys(names), edges, sets)


def _feature_panels(inputs: ComparisonInput, values: WindowValues, edges: Positions) -> Iterator[LinePanel]:
    nodes = [node for tree in inputs.program.trees for node in tree.nodes]
    for index, name in enumerate(feature_names(inputs.config)):
        lines = [Curve("emulator", panels.LINE_COLOUR, edges, values.low[:, index], values.high[:, index])]
        if (probe := inputs.probes.get(inputs.config.layout.feature_address(index))) is not None:
            lines.append(_chip_line(probe, inputs.rows_per_window))
        yield LinePanel(name, lines, sorted({node.threshold for node in nodes if node.feature == index}), index)


def _chip_line(probe: Probe, last_rows: int) -> Curve:
    edges = np.append(probe.positions, probe.positions.max(initial=0) + last_rows)
    return Curve("chip", panels.SECOND_COLOUR, edges, probe.values, probe.values)
