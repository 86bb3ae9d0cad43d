"""A timing result as one self-contained page, whose size does not grow with the recording."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rig.checks.result import Verdict
from rig.checks.timing.data import TimingData
from rig.checks.timing.judge import Timing
from rig.checks.timing.names import TITLES
from rig.checks.timing.spans import Span
from rig.checks.timing.spread import TimeStatistics
from rig.report.facts import report_facts
from rig.report.html import write_outcome_page
from rig.report.timeline.drawing import Tick, time_ticks
from rig.report.timeline.view import close_up, whole_view
from rig.report.timing.text import HEADINGS, describe_source, timing_rows
from rig.report.timing.timeline import positions, timing_timeline
from rig.report.timing.vcd import write_vcd
from rig.report.timing.waves import Waves, read_waves
from rig.text import short_time

_BINS = 24
_MAX_HISTOGRAM_TICKS = 6
_MIN_HISTOGRAM_RANGE = 0.1
"""As a share of the largest value, so that a spread far below any tolerance does not fill the plot."""
_MAX_VCD_BYTES = 2_000_000


class Histogram(NamedTuple):
    """The bars and labels of a histogram of times."""

    name: str
    counts: list[int]
    measured: str
    """The range of the values, as in the table. The axis is wider."""
    ticks: list[Tick]
    expected_percent: float | None


def write_timing_page(timing: Timing, title: str, path: Path) -> None:
    context = _context(timing, timing.data) if timing.data else {}
    write_outcome_page(timing, title, path, "timing.html", judged=bool(context), **context)


def _context(timing: Timing, data: TimingData) -> dict[str, Any]:
    waves, config = read_waves(data.capture, timing.last_row), data.config
    faults = [fault for check in timing.checks for fault in check.faults]
    timeline = timing_timeline(data, waves, faults)
    not_passed = [
        check
        for verdict in Verdict
        if verdict is not Verdict.PASS
        for check in timing.checks
        if check.verdict is verdict
    ]
    return {
        "facts": report_facts(config, [data.capture.recording.origin]),
        "config": config,
        "seconds": waves.span.length,
        "source": describe_source(timing.result.details),
        "headings": HEADINGS,
        "rows": list(timing_rows(timing.result.details)),
        "not_passed": not_passed,
        "titles": TITLES,
        "other_checks": [check for check in timing.checks if check not in not_passed],
        "names": {
            tree: {value: config.label(tree, value) for value in sorted({value for _, value in classes})}
            for tree, classes in waves.classes.items()
        },
        "whole": whole_view(timeline, timelines_on_page=2),  # The VCD takes the other half.
        "close_ups": {
            title: close_up(timeline, *positions(waves, (span.earliest, span.latest)).tolist())
            for title, span in _close_ups(data, faults)
        },
        "histograms": [_histogram(spread) for spread in timing.spreads],
        "vcd": _embedded_vcd(data, waves),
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


def _embedded_vcd(data: TimingData, waves: Waves) -> str | None:
    """The VCD file to embed, so that its link works wherever the page is copied."""
    text = io.StringIO()
    write_vcd(data.capture, waves, text)
    return base64.b64encode(text.getvalue().encode()).decode() if text.tell() <= _MAX_VCD_BYTES else None


def _histogram(spread: TimeStatistics) -> Histogram:
    values = [span.middle for span in spread.spans]
    shown = values if spread.expected is None else [*values, spread.expected]
    margin = max(_MIN_HISTOGRAM_RANGE * max(shown) / 2, 1e-6)
    low, high = max(min(shown) - margin, 0), max(shown) + margin
    counts, _ = np.histogram(values, _BINS, (low, high))
    expected = None if spread.expected is None else round(100 * (spread.expected - low) / (high - low), 1)
    measured = " to ".join(dict.fromkeys(short_time(spread.percentile(percent).middle) for percent in (0, 100)))
    ticks = [
        tick._replace(label=short_time(tick.seconds))
        for tick in time_ticks(low, high, _MAX_HISTOGRAM_TICKS)
        if 5 < tick.percent < 95  # So that its label fits.
    ]
    return Histogram(spread.name, counts.tolist(), measured, ticks, expected)
