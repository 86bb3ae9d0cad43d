"""A timing result as one self-contained page, whose size does not grow with the recording."""

from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rig.checks.timing.data import TimingData
from rig.checks.timing.judge import Timing
from rig.checks.timing.spans import Span
from rig.checks.timing.spread import TimeStatistics
from rig.report import plots
from rig.report.html import render_page
from rig.report.timing.text import HEADINGS, describe_source, timing_rows
from rig.report.timing.waves import Waves, Wire, read_waves
from rig.text import short_time
from rig_drivers.textfile import atomic_write

_BINS = 24
_NARROWEST_HISTOGRAM = 0.1
"""As a share of the largest value, so that a spread far below any tolerance does not fill the plot."""
_CLOSE_UP_TICKS = 5


class Histogram(NamedTuple):
    """The bars and labels of a histogram of times."""

    name: str
    counts: list[int]
    labels: list[str]
    """At the left, the middle and the right."""
    expected_percent: float | None


def write_timing_page(timing: Timing, title: str, path: Path) -> None:
    result, data = timing.result, timing.data
    context = _context(timing, data) if data else {}
    page = render_page(
        "timing.html", title=title, result=result, virtual=result.virtual, judged=bool(context), **context
    )
    with atomic_write(path) as file:
        file.write(page)


def _context(timing: Timing, data: TimingData) -> dict[str, Any]:
    waves, config = read_waves(data.capture, timing.last_row), data.config
    faults = [fault for check in timing.checks for fault in check.faults]
    return {
        "config": config,
        "source": describe_source(timing.result.details),
        "headings": HEADINGS,
        "rows": list(timing_rows(timing.result.details)),
        "checks": timing.checks,
        "names": {
            tree: {value: config.label(tree, value) for value in sorted({value for _, value in classes})}
            for tree, classes in waves.classes.items()
        },
        "whole": _view(waves, waves.span, faults),
        "close_ups": {title: _view(waves, span, faults) for title, span in _close_ups(data, faults)},
        "histograms": [_histogram(spread) for spread in timing.spreads],
    }


def _close_ups(data: TimingData, faults: list[Span]) -> Iterator[tuple[str, Span]]:
    margin = 2 * data.mlc_period
    for fault in faults[:1]:
        latched = "latched" in data.modes and data.modes["latched"].overlaps(fault)
        yield (
            f"The first fault, at {data.when(fault)}",
            fault.widened(2 * margin + latched * data.setup.latch_delay),
        )
    for mode, watched in data.modes.items():
        if pulses := data.pulses.inside(watched):
            pulse = pulses[len(pulses) // 2]  # The first may be the MLC's start, before any window was recorded.
            yield f"A {mode} interrupt, at {data.when(pulse.start)}", pulse.widened(margin)


def _view(waves: Waves, span: Span, faults: list[Span]) -> dict[str, Any]:
    edges = np.linspace(span.earliest, span.latest, plots.COLUMNS + 1)
    marked = np.zeros(plots.COLUMNS, np.bool_)
    for fault in filter(span.overlaps, faults):
        first, last = np.searchsorted(edges, (fault.earliest, fault.latest))
        marked[max(first - 2, 0) : last + 1] = True
    strips = {}
    for tree, classes in waves.classes.items():
        values = np.array([-1, *(value for _, value in classes)])
        strips[tree] = plots.class_spans(values[np.searchsorted([time for time, _ in classes], edges[1:])])
    offsets = (index / _CLOSE_UP_TICKS for index in range(_CLOSE_UP_TICKS))
    return {
        "seconds": span.length,
        "wires": {name: _trace(wire, span) for name, wire in waves.wires.items()},
        "strips": strips,
        "faults": plots.marked_spans(marked),
        "ticks": [
            plots.Tick(100 * share, f"+{short_time(share * span.length)}" if share else "0") for share in offsets
        ],
    }


def _trace(wire: Wire, span: Span) -> str:
    """SVG path data. A column with edges in it gets one full stroke, so that no pulse is lost."""
    first, stop = (bisect_right(wire.toggles, time) for time in (span.earliest, span.latest))
    high = wire.initial ^ bool(first % 2)
    columns = np.rint((np.array(wire.toggles[first:stop]) - span.earliest) / span.length * plots.WIDTH)
    steps = [f"M0 {_y(high)}"]
    for column, count in zip(*np.unique(columns, return_counts=True), strict=True):
        steps.append(f"H{column:g}V{_y(not high)}" + ("" if count % 2 else f"V{_y(high)}"))
        high ^= bool(count % 2)
    return "".join(steps) + f"H{plots.WIDTH}"


def _y(high: bool) -> int:
    return 0 if high else plots.HEIGHT


def _histogram(spread: TimeStatistics) -> Histogram:
    values = [span.middle for span in spread.spans]
    shown = values if spread.expected is None else [*values, spread.expected]
    margin = max(_NARROWEST_HISTOGRAM * max(shown) / 2, 1e-6)
    low, high = max(min(shown) - margin, 0), max(shown) + margin
    counts, _ = np.histogram(values, _BINS, (low, high))
    expected = None if spread.expected is None else round(100 * (spread.expected - low) / (high - low), 1)
    return Histogram(spread.name, counts.tolist(), [short_time(at) for at in (low, (low + high) / 2, high)], expected)
