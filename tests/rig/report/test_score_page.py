import re

import numpy as np

from rig.analysis.score import Source
from rig.recording.model import Origin
from rig.report.plots import class_colour
from rig.report.score.page import MAX_PICTURES, score_page
from rig.report.score.text import score_text
from tests.rig.analysis.score.helpers import recording, scored
from tests.rig.recording.logs.helpers import make_config
from tests.rig.report.helpers import timelines_in, without_script

HOSTILE = '<script>"[bold]\x1b[2J'


def test_users_text_stays_text():
    log = recording([1] * 8, origin=Origin(HOSTILE, fault=HOSTILE))
    result = scored(log, config=make_config(labels={8: HOSTILE}), label="8")
    assert "<script>" not in without_script(score_page(result))
    assert "&lt;script&gt;" in score_page(result)
    assert '<script>"[bold]\\x1b[2J (8)' in score_text(result)


def test_only_a_virtual_board_is_called_virtual():
    for virtual in (True, False):
        result = scored(recording([1] * 8, origin=Origin("right.csv", virtual=virtual)))
        assert ("Virtual board" in score_page(result), "Virtual board" in score_text(result)) == (virtual, virtual)


def test_the_signal_is_painted_with_its_classes_and_the_page_loads_nothing():
    page = without_script(score_page(scored(recording([1] * 8), label="left")))
    signal = re.search(r'aria-label="Accelerometer, mg">.*?</svg>', page, re.DOTALL)[0]
    assert (class_colour(8) in signal, class_colour(4) in signal) == (True, False)
    assert [panel.get("label") for panel in timelines_in(page)[0]["panels"]] == [
        "True class",
        "Emulator",
        "Wrong",
        None,
    ]
    assert not re.search(r'src=|@import|href="(?!data:)|url\((?!#)', page)


def test_the_page_stays_small_for_many_long_noisy_recordings():
    random = np.random.default_rng(0)
    truth, chip = random.choice([4, 8], (2, 5000))
    log = recording(random.normal(size=5000), truth, chip)
    page = score_page(scored(*[log] * (MAX_PICTURES + 1), source=Source.CHIP))
    assert f"The {MAX_PICTURES} least accurate of {MAX_PICTURES + 1}" in page
    assert len(page) < 5_000_000
