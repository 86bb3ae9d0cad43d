import pytest

from rig.checks.timing.spans import Span
from rig.checks.timing.spread import TimeStatistics
from rig.report.timing.page import _histogram
from rig.report.timing.text import timing_rows


@pytest.mark.parametrize(("values", "expected"), [([0.0333, 0.0356], 0.0338), ([0.0017, 0.0119], None), ([0.25], 0.25)])
def test_a_histogram_gives_the_range_of_the_table_over_an_axis_of_round_times(values, expected):
    spread = TimeStatistics.of("latency", expected, [Span(value - 0.001, value + 0.001) for value in values])
    [(_, _, _, minimum, _, _, maximum, _)] = timing_rows({"timings": [spread.to_json()]})
    histogram = _histogram(spread)
    assert (histogram.measured.startswith(minimum), histogram.measured.endswith(maximum)) == (True, True)
    assert sum(histogram.counts) == len(values)
    assert len(histogram.ticks) >= 2
    assert all(tick.label.removesuffix(" ms").isdecimal() for tick in histogram.ticks)
