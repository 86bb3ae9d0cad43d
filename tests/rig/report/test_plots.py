import re

import numpy as np
import pytest

from rig.report.plots import HEIGHT, Bar, class_colour, class_spans, envelope, marked_spans, time_ticks
from rig.text import percent


def test_an_envelope_keeps_a_one_sample_spike_in_its_place():
    values = np.zeros(100_000)
    values[25_050] = 9
    outline = envelope(values)
    points = np.cumsum(np.array(re.findall(r"-?\d+", outline.path), int).reshape(-1, 2), axis=0)
    assert (outline.low, outline.high) == (0, 9)
    assert points[points[:, 1] != HEIGHT].tolist() == [[250, 0]]


def test_flat_and_empty_signals_can_be_drawn():
    assert envelope(np.ones(1)).path == "m500 50 0 0z"
    assert (envelope(np.ones(0)).path, class_spans(np.ones(0, int)), marked_spans(np.ones(0, bool))) == ("", [], [])


def test_a_strip_shows_each_columns_commonest_class_and_leaves_none_blank():
    classes = np.array([4, 4, 8, 4, 4, 4, -1, -1, 8, 8, 8, 4])
    assert class_spans(classes, columns=4) == [Bar(0, 500, 4), Bar(750, 250, 8)]


def test_one_marked_row_in_a_million_shows():
    assert marked_spans(np.arange(10**6) == 500_000) == [Bar(500, 1, 0.25)]


@pytest.mark.parametrize(("seconds", "second"), [(0.3, "0.05 s"), (60, "10 s"), (900, "2 min"), (8 * 3600, "1 h")])
def test_ticks_are_round_and_few(seconds, second):
    ticks = time_ticks(seconds)
    assert (ticks[1].label, len(ticks) <= 9) == (second, True)


def test_every_class_has_its_own_colour():
    assert len({class_colour(number) for number in range(17)}) == 17


def test_nearly_all_is_not_printed_as_all():
    assert [percent(ratio) for ratio in (1, 0.99999, 0.00001, 0)] == ["100.0 %", "99.9 %", "0.1 %", "0.0 %"]
