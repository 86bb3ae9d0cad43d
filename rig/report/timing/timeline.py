"""A timing measurement as a timeline: the pins, the reads, the classes and the faults."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from rig.checks.timing.data import TimingData
from rig.checks.timing.spans import Span
from rig.recording.model import Positions
from rig.report.timeline import panels
from rig.report.timeline.model import Curve, Landmarks, LinePanel, PanelGroup, Strip, TimePlot
from rig.report.timing.waves import Waves, Wire

POSITIONS_PER_SECOND = 1_000_000
_WIRE_COLOUR = "#3d4f63"


def timing_timeline(data: TimingData, waves: Waves, faults: Sequence[Span]) -> TimePlot:
    shown: list[LinePanel | Strip] = [_wire_panel(name, wire, waves) for name, wire in waves.wires.items()]
    for tree, classes in waves.classes.items():
        names = {value: data.config.label(tree, value) for _, value in classes}
        edges = positions(waves, [*(time for time, _ in classes), waves.span.latest])
        shown.append(panels.class_strip(f"Tree {tree + 1}", names, edges, np.array([value for _, value in classes])))
    ordered = sorted(faults, key=lambda fault: fault.earliest)
    starts = positions(waves, [fault.earliest for fault in ordered])
    stops = np.maximum(positions(waves, [fault.latest for fault in ordered]), starts + 1)
    if faults:
        edges = np.union1d(starts, stops)
        open_faults = np.searchsorted(starts, edges[:-1], "right") - np.searchsorted(
            np.sort(stops), edges[:-1], "right"
        )
        shown.append(panels.flag_strip("Fault", panels.FAULT_COLOUR, edges, open_faults > 0, behind_lines=True))
    landmarks = Landmarks("fault", starts, stops, round(data.mlc_period * POSITIONS_PER_SECOND))
    return TimePlot(
        round(waves.span.length * POSITIONS_PER_SECOND), POSITIONS_PER_SECOND, [PanelGroup(shown)], landmarks
    )


def positions(waves: Waves, times: Iterable[float]) -> Positions:
    """Positions from times on the host's clock."""
    seconds = np.clip(np.fromiter(times, np.float64) - waves.span.earliest, 0, waves.span.length)
    return np.rint(seconds * POSITIONS_PER_SECOND).astype(np.int64)


def _wire_panel(name: str, wire: Wire, waves: Waves) -> LinePanel:
    label = name.upper() if wire.is_pin else re.sub(r"_|(?=\d)", " ", name).capitalize()
    edges = positions(waves, [waves.span.earliest, *wire.toggles, waves.span.latest])
    levels = (np.arange(len(edges) - 1) + wire.initial) % 2.0
    line = Curve(name, panels.LINE_COLOUR if wire.is_pin else _WIRE_COLOUR, edges, levels, levels)
    return LinePanel(label, [line], digital=True)
