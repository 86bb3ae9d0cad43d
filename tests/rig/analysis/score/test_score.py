from dataclasses import replace

import numpy as np
import pytest

from rig.analysis.score import Source
from rig.analysis.score.classes import Classes
from rig.analysis.score.latency import Latency
from rig.recording.model import Event, Origin, Outputs
from rig_drivers.errors import InputError
from tests.rig.analysis.score.helpers import CONFIG, recording, scored
from tests.rig.recording.logs.helpers import make_config

TURN = recording([-1] * 8 + [1] * 8, ["left"] * 8 + ["RIGHT"] * 8)


def truth_of(log, **options):
    return scored(log, **options).tracks[0].track.truth.tolist()


def test_the_emulators_output_counts_from_the_row_that_ends_a_window():
    result = scored(TURN)
    assert [each.number for each in result.classes] == [0, 4, 8]
    assert result.confusion.tolist() == [[0, 0, 0], [3, 5, 0], [0, 3, 5]]
    assert result.latency == Latency(2, 0, 0.3, 0.3, 0.3)


def test_ratios_follow_from_the_confusion_matrix():
    result = scored(recording([0] * 10, [4] * 6 + [8] * 4, [4, 4, 4, 8, 8, 8, 8, 8, 8, 4]), source=Source.CHIP)
    left = result.classes[0]
    assert (left.precision, left.recall, left.specificity, left.f1) == (3 / 4, 3 / 6, 3 / 4, 6 / 10)
    assert (result.accuracy, result.macro_f1) == (0.6, 0.6)


def test_a_ratio_of_nothing_is_none_and_a_missed_event_has_no_latency():
    left, right = scored(recording([0] * 4, [4] * 4, [8] * 4), source=Source.CHIP).classes
    assert (left.precision, left.specificity, right.recall, left.f1) == (None, None, None, 0)
    assert left.latency == Latency(0, 1, None, None, None)


def test_ignoring_the_initial_zero_drops_its_rows_but_not_its_time():
    result = scored(TURN, ignore_initial=True)
    assert result.confusion.tolist() == [[5, 0], [3, 5]]
    assert result.classes[0].latency.max_s == 0.3
    assert result.notes == ("Rows left out because they hold the initial 0: 3.",)


@pytest.mark.parametrize(("end_counter", "ignored"), [(0, 3), (2, 11)])
def test_where_zero_is_a_class_only_the_first_decisions_time_is_ignored(end_counter, ignored):
    config = make_config(results=(0, 8), end_counter=end_counter)
    assert scored(recording([-1] * 20), config=config, label="8", ignore_initial=True).rows == 20 - ignored


def test_a_faster_recording_is_decimated():
    result = scored(recording([1] * 16, row_ticks=CONFIG.row_rate.ticks // 2), label="right")
    assert result.tracks[0].track.output.tolist() == [0] * 7 + [8] * 9


def test_rows_between_polls_are_left_out_and_said_to_be():
    polled = Outputs(np.array([1, 11]), np.array([8, 16]), np.array([4, 8], np.uint8))
    result = scored(replace(TURN, outputs={0: polled}), source=Source.CHIP)
    assert (result.rows, result.accuracy) == (14, 1)
    assert result.notes == ("Rows left out because they have no known output: 2.",)


def test_events_do_not_run_on_from_one_recording_to_the_next():
    log = recording([1] * 8)
    assert scored(log, log, label="8").classes[-1].events["correct"] == 2


def test_a_step_lasts_until_the_next():
    steps = [(1, "left", 0), (3, None, 0), (4, 8, 1), (5, 8, 0)]
    events = [Event("step", 0, at, {"name": "", "expect": expect, "tree": tree}) for at, expect, tree in steps]
    log = recording([0] * 7, events=(*events, Event("other", 0, 6, {})))
    assert truth_of(log) == [-1, 4, 4, -1, -1, 8, 8]


def test_an_accent_matches_in_either_unicode_form():
    """macOS gives file names with each accent as a character of its own."""
    classes = Classes(None, 0, {"arr\u00eat": 4})
    assert (classes.number("arre\u0302t"), classes.in_file_name("arre\u0302t_2.csv")) == (4, 4)


def test_a_given_label_comes_before_a_column_and_a_column_before_the_name():
    log = recording([0] * 3, ["0x0C", "", "1.0"], origin=Origin("right.csv"))
    assert (truth_of(log), truth_of(log, label="left")) == ([12, -1, 1], [4, 4, 4])


@pytest.mark.parametrize(
    ("name", "number"),
    [("motion/log1_no_motion.txt", 4), ("03-Motion.csv", 8), ("NoMotion2.csv", 4), ("run07.csv", 12)],
)
def test_a_files_name_may_name_its_class(name, number):
    config = make_config(labels={4: "no_motion", 8: "motion", 7: "07"})
    assert truth_of(recording([0], origin=Origin(name)), config=config, names={"run": 12}) == [number]


@pytest.mark.parametrize(
    ("log", "options", "cause"),
    [
        (recording([0], origin=Origin("leftover.csv")), {}, "leftover.csv: has no ground truth.*--label"),
        (recording([0], origin=Origin("left_right.csv")), {}, "several classes.*--label"),
        (recording([0, 0], ["left", "up"]), {}, "at sample 2, the label 'up'.*--class"),
        (recording([0], ["16"]), {}, "16 is not a class"),
        (recording([]), {}, "no samples"),
        (TURN, {"tree": 1}, "no tree 2"),
        (TURN, {"source": Source.CHIP}, "no chip output"),
        (replace(TURN, origin=Origin("c", config_digest="other")), {"source": Source.CHIP}, "another config"),
        (replace(TURN, origin=Origin("c", chip="ism6hg256x")), {}, "recorded on ism6hg256x"),
        (replace(TURN, row_ticks=3072), {}, "more slowly"),
    ],
)
def test_what_cannot_be_scored_is_refused(log, options, cause):
    with pytest.raises(InputError, match=cause):
        scored(log, **options)


@pytest.mark.parametrize("source", Source)
def test_a_virtual_board_and_a_bench_fault_are_reported(source):
    broken = recording([0] * 4, [4] * 4, [4] * 4, Origin("broken", virtual=True, fault="FIFO overrun"))
    result = scored(recording([0] * 4, [4] * 4, [4] * 4), broken, source=source)
    assert result.virtual
    assert any(note.startswith("broken: ") and "FIFO overrun" in note for note in result.notes)
