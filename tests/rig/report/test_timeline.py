import numpy as np
import pytest

from rig.report.plots import class_colour
from rig.report.timeline.drawing import draw_lines, draw_strip, time_ticks
from rig.report.timeline.model import Curve, Landmarks, LinePanel, PanelGroup, TimePlot
from rig.report.timeline.packing import pack
from rig.report.timeline.panels import class_strip, flag_strip
from rig.text import percent
from tests.rig.report.helpers import unpacked, unpacked_line


def line(values):
    values = np.asarray(values, np.float32)
    return Curve("x", "", np.arange(len(values) + 1), values, values)


def packed(values, marks, max_bytes):
    marks = np.array(marks, np.int64)
    panel = LinePanel("signal", [line(values)])
    return pack(
        TimePlot(len(values), 100, [PanelGroup([panel])], Landmarks("mismatch", marks, marks + 10, 10)), max_bytes
    )


def test_a_short_signal_is_packed_exactly():
    data = packed([1.5, -2.25, np.nan, 1e-7], [], 10_000)
    edges, low, high = unpacked_line(data, data["panels"][0]["lines"][0])
    assert edges.tolist() == [0, 1, 2, 3, 4]
    np.testing.assert_array_equal([low, high], np.float32([[1.5, -2.25, np.nan, 1e-7]] * 2))


def test_a_long_signal_fits_and_keeps_its_spikes_and_every_sample_near_a_landmark():
    values = np.random.default_rng(0).normal(size=300_000).astype(np.float32)
    values[123_456] = 99
    data = packed(values, [5, 200_000, 299_990], 40_000)
    edges, low, high = unpacked_line(data, data["panels"][0]["lines"][0])
    assert len(data["arrays"]) <= 40_000
    assert high[np.searchsorted(edges, 123_456, "right") - 1] == 99
    for start in 0, 199_900, 299_850:
        near = slice(np.searchsorted(edges, start), np.searchsorted(edges, start + 150))
        assert low[near].tolist() == high[near].tolist() == values[start : start + 150].tolist()


def test_with_too_many_landmarks_all_are_listed_and_the_first_keep_their_samples():
    values, marks = np.random.default_rng(0).normal(size=300_000), np.arange(100, 299_000, 50)
    data = packed(values, marks, 40_000)
    assert np.cumsum(unpacked(data, data["landmarks"]["starts"], "<f8")).tolist() == marks.tolist()
    edges = unpacked_line(data, data["panels"][0]["lines"][0])[0]
    assert set(range(90, 120)) <= set(edges.tolist())


def test_a_drawing_keeps_a_one_sample_spike_in_its_place():
    values = np.zeros(100_000)
    values[25_050] = 9
    drawing = draw_lines(LinePanel("", [line(values)]), np.linspace(0, 100_000, 1001))
    assert (drawing.low, drawing.high, drawing.paths) == (0, 9, ["M0 100V100h250V0h1V100h749V100h-1000z"])


def test_lines_share_a_scale_that_reaches_the_nearest_threshold():
    panel = LinePanel("", [line([1, 2]), line([np.nan, 3])], thresholds=[-50, 5, 50])
    drawing = draw_lines(panel, np.linspace(0, 2, 3))
    assert (drawing.low, drawing.high, drawing.thresholds) == (1, 5, [0])
    assert drawing.paths[1] == "M500 50V50h500V50h-500z"


def test_flat_and_empty_signals_can_be_drawn():
    cuts = np.linspace(0, 1, 2)
    assert draw_lines(LinePanel("", [line([1]), line([])]), cuts).paths == ["M0 50V50h1000V50h-1000z", ""]
    assert draw_strip(class_strip("", {}, np.arange(1), np.ones(0, int)), cuts) == []


def test_a_strip_shows_each_columns_commonest_class_and_leaves_none_blank():
    strip = class_strip("", {4: "up"}, np.arange(13), np.array([4, 4, 8, 4, 4, 4, -1, -1, -1, 8, 8, 4]))
    bars = draw_strip(strip, np.linspace(0, 12, 5))
    assert [(bar.x, bar.width, bar.key.name) for bar in bars] == [(0, 500, "up"), (750, 250, "8")]


def test_one_flagged_row_in_a_million_shows():
    strip = flag_strip("Wrong", "red", np.arange(10**6 + 1), np.arange(10**6) == 500_000)
    assert [(bar.x, bar.width) for bar in draw_strip(strip, np.linspace(0, 10**6, 1001))] == [(500, 1)]


def test_more_classes_than_a_strip_has_bits_end_in_other():
    names = [key.name for key in class_strip("", {}, np.arange(41), np.arange(40)).keys.values()]
    assert names == [*map(str, range(31)), "other"]


@pytest.mark.parametrize(
    ("start", "stop", "second"),
    [(0, 0.3, "0.05 s"), (0, 60, "10 s"), (0, 900, "2 min"), (0, 8 * 3600, "1 h"), (15_000.01, 15_000.3, "15,000.1 s")],
)
def test_ticks_are_round_few_and_true_times(start, stop, second):
    ticks = time_ticks(start, stop)
    assert (ticks[1].label, len(ticks) <= 9) == (second, True)


def test_every_class_has_its_own_colour():
    assert len({class_colour(number) for number in range(17)}) == 17


def test_nearly_all_is_not_printed_as_all():
    assert [percent(ratio) for ratio in (1, 0.99999, 0.00001, 0)] == ["100.0 %", "99.9 %", "0.1 %", "0.0 %"]
