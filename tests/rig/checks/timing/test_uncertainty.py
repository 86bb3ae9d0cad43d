"""The virtual chip knows its true times, which the reported limits must hold."""

import numpy as np
import pytest

from rig.checks.timing.clock_fit import ClockFit
from rig.checks.timing.latency import measure_latencies
from rig.checks.timing.spans import Span
from rig.checks.timing.spread import TimeStatistics
from rig.recording.capture.clock import PAIR, ChipClock
from tests.rig.virtual.boards import HG, SOX, extended, fixture_config

ROUNDING = 1e-9
# The last figure is the most doubt that the source may have about a median, so that wide limits cannot pass.
SOURCES = {
    "direct": (SOX, "direct", {"int1": "direct"}, 0.3e-3),
    "gpiod": (HG, "i2c-dev", {"int2": "gpiod"}, 1e-3),
    "ftdi over spi": (SOX, "ftdi-spi", {"int1": "ftdi"}, 4e-3),
    "ftdi over i2c": (HG, "ftdi-i2c", {"int2": "ftdi"}, 8e-3),
    "status": (SOX, "mki109", {}, 15e-3),
}


def assert_true_latencies_are_held(measured):
    data, chip = measured.timing.data, measured.chip
    starts = [pulse.start for mode in data.modes for _, pulse in data.lone_pulses(mode)]
    latencies = measure_latencies(data).seconds
    assert len(latencies) >= 3
    for start, latency in zip(starts, latencies, strict=True):
        (change,) = (
            c for c in chip.changes if abs(chip.seconds_at(c.shown) - start.middle) <= start.length / 2 + ROUNDING
        )
        assert latency.earliest - ROUNDING <= (change.shown - change.window_end) / chip.tick_hz <= latency.latest


@pytest.mark.parametrize("source", SOURCES)
def test_true_widths_and_latencies_lie_within_the_reported_uncertainty(measure, source):
    chip, bus, pins, most_doubt = SOURCES[source]
    measured = measure(
        chip, bus=bus, pins=pins, seed=len(source), seconds=7 if pins else 5, mode="both" if pins else "pulsed"
    )
    assert measured.result.passed or not pins, measured.result.reason
    assert_true_latencies_are_held(measured)
    widths = measured.result.details["timings"][0]
    for key in ("min_s", "median_s", "p99_s", "max_s"):
        assert (
            abs(widths[key] - (1536 - 16 * (measured.chip.chip.name == SOX)) / measured.chip.tick_hz)
            <= widths["uncertainty_s"] + ROUNDING
        )
    figures = measured.result.measurements
    assert max(figures["latency_uncertainty_s"], figures["pulse_width_uncertainty_s"]) < most_doubt


@pytest.mark.parametrize("seed", range(3))
def test_with_decimation_the_uncertainty_covers_every_row_that_a_window_could_end_at(measure, seed):
    assert_true_latencies_are_held(measure(config=extended(fixture_config("tilt", SOX), (0x10, 0x58)), seed=seed))


def test_the_clock_fit_holds_a_clock_that_wanders():
    def ticks(seconds):
        return 41_000 * (seconds + 150e-6 * 10 * np.sin(seconds / 10))

    began = np.arange(0, 60, 0.25)
    counts = ticks(began + np.random.default_rng(0).uniform(0, 1e-3, len(began))).astype(int)
    fit = ClockFit(ChipClock(np.array(list(zip(began, began + 1e-3, counts, counts, strict=True)), PAIR), 40e3, 41e3))
    times = np.linspace(0, 60, 500)
    for time, seconds, count in zip(
        times, fit.seconds(ticks(times), ticks(times)), fit.ticks(times, times), strict=True
    ):
        assert seconds.earliest <= time <= seconds.latest < seconds.earliest + 1.2e-3
        assert count.earliest <= ticks(time) <= count.latest


def test_a_figure_is_as_vague_as_the_times_that_could_be_it():
    figures = TimeStatistics("latency", None, [Span(1, 1), Span(2, 2), Span(0, 9)]).to_json()
    assert [figures[key] for key in ("min_s", "median_s", "max_s", "uncertainty_s")] == [0.5, 1.5, 5.5, 3.5]
