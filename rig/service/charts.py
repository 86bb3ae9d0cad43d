"""Geometry for one measurement from run to run, on the canvas of rig.report.plots."""

from collections.abc import Sequence
from dataclasses import dataclass

from rig.history.past import Entry
from rig.history.trends import Measure
from rig.report.plots import HEIGHT, WIDTH


@dataclass(frozen=True)
class Chart:
    """A line chart of one measurement from run to run."""

    label: str
    low: str
    high: str
    points: str


def chart(measure: Measure, entries: Sequence[Entry]) -> Chart | None:
    """A chart from the oldest entry to the newest. It spans at least a reportable change, so noise looks small."""
    values = {
        x: entry.measurements[measure.key] for x, entry in enumerate(entries) if measure.key in entry.measurements
    }
    if len(values) < 2:
        return None
    lowest, highest = min(values.values()), max(values.values())
    middle = (lowest + highest) / 2
    height = max(highest - lowest, measure.min_change, measure.min_relative_change * abs(middle))
    low = max(middle - height / 2, 0) if lowest >= 0 else middle - height / 2  # No share or latency is negative.
    high = low + height
    points = (
        f"{(x + 0.5) / len(entries) * WIDTH:.1f},{(high - y) / (high - low) * HEIGHT:.1f}" for x, y in values.items()
    )
    return Chart(measure.label, measure.show(low), measure.show(high), " ".join(points))
