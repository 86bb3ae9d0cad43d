"""A timeline made ready for `templates/timeline.html`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rig.report.plots import WIDTH
from rig.report.timeline.drawing import Bar, Cuts, LineDrawing, Tick, draw_lines, draw_strip, time_ticks
from rig.report.timeline.model import LinePanel, PanelGroup, Strip, TimePlot
from rig.report.timeline.packing import pack

_DATA_BYTES = 3_200_000
_DRAWN_COLUMNS = 30_000
"""For all lines of a page. With `_DATA_BYTES`, the script and the trees, a page stays below 5 MB."""
_MIN_COLUMNS = 50


@dataclass(frozen=True)
class TimelineView:
    """A stretch of a timeline as a drawing, with the script's data if it is the whole."""

    timeline: TimePlot
    groups: Sequence[PanelGroup]
    lines: dict[LinePanel, LineDrawing]
    bars: dict[Strip, list[Bar]]
    ticks: Sequence[Tick]
    data: dict[str, Any] | None


def whole_view(timeline: TimePlot, *, timelines_on_page: int = 1) -> TimelineView:
    columns = _DRAWN_COLUMNS // timelines_on_page // max(timeline.line_count, 1)
    data = pack(timeline, _DATA_BYTES // timelines_on_page)
    return _view(timeline, timeline.groups, np.linspace(0, timeline.length, _within_limits(columns) + 1), data)


def close_up(timeline: TimePlot, start: float, stop: float) -> TimelineView:
    """The first group of panels between two positions, as a drawing only."""
    columns = _within_limits(_DRAWN_COLUMNS // 2 // max(timeline.line_count, 1))
    return _view(
        timeline, timeline.groups[:1], np.linspace(max(start, 0), min(stop, timeline.length), columns + 1), None
    )


def _within_limits(columns: int) -> int:
    return min(max(columns, _MIN_COLUMNS), WIDTH)


def _view(timeline: TimePlot, groups: Sequence[PanelGroup], cuts: Cuts, data: dict[str, Any] | None) -> TimelineView:
    panels = [panel for group in groups for panel in group.panels]
    return TimelineView(
        timeline,
        groups,
        {panel: draw_lines(panel, cuts) for panel in panels if isinstance(panel, LinePanel)},
        {panel: draw_strip(panel, cuts) for panel in panels if isinstance(panel, Strip)},
        time_ticks(cuts[0] / timeline.rate_hz, cuts[-1] / timeline.rate_hz),
        data,
    )
