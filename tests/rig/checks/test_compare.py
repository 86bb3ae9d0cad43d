from dataclasses import replace

import numpy as np
import pytest

import rig
from rig.checks.compare import search
from rig.mlc.program import Leaf
from rig.recording.model import STEP_EVENT, Event, Outputs, Samples
from rig_drivers.chips.model import Sensor
from tests.paths import FIXTURES
from tests.rig.checks.sweeps import cut, with_other_settings
from tests.rig.checks.synthetic import output_rows, record, tour, with_node, with_outputs


@pytest.fixture(scope="module")
def tilt():
    return rig.load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")


@pytest.fixture(scope="module")
def activity():
    return rig.load_config(FIXTURES / "configs/activity_lsm6dsox.ucf")


@pytest.fixture(scope="module")
def healthy(tilt):
    return record(tilt, tour(tilt, 40), skip=4)


def steady(*xyz_and_rows):
    return {
        Sensor.ACCELEROMETER: np.concatenate([np.tile(xyz, (rows, 1)) for *xyz, rows in xyz_and_rows]).astype(float)
    }


@pytest.mark.parametrize(("name", "phase"), [("lsm6dsox", 13), ("ism330dhcx", 5)])
def test_real_chips_pass_against_their_own_config_and_fail_against_another(st_data, cli, name, phase):
    log = st_data / f"silicon/6d/{name}.csv"
    own = cli("compare", st_data / "configs/lsm6dsox/6d/config.ucf", log, "--json")
    assert own.exit_code == 0
    assert {key: own.json[key] for key in ("verdict", "virtual", "changes", "mismatches", "marginal", "phase")} == {
        "verdict": "pass",
        "virtual": False,
        "changes": 5,
        "mismatches": 0,
        "marginal": 0,
        "phase": phase,
    }
    other = cli("compare", st_data / "configs/lsm6dsox/vibration/config.ucf", log, "--json")
    assert (other.exit_code, other.json["verdict"], other.json["likely_cause"]) == (1, "fail", "other_config")


@pytest.mark.parametrize("name", ["lsm6dsox", "ism330dhcx"])
def test_a_real_recording_cut_at_any_row_never_fails(st_data, name):
    config = rig.load_config(st_data / "configs/lsm6dsox/6d/config.ucf")
    recording = rig.load_recording(st_data / f"silicon/6d/{name}.csv", config)
    for row in range(recording.rows):
        for part in (cut(recording, row, recording.rows), cut(recording, 0, row + 1)):
            assert rig.compare(config, part).verdict in ("pass", "inconclusive")


@pytest.mark.parametrize("rows", [16, -16, 32])
def test_a_real_recording_whose_outputs_are_shifted_by_whole_windows_fails(st_data, rows):
    config = rig.load_config(st_data / "configs/lsm6dsox/6d/config.ucf")
    recording = rig.load_recording(st_data / "silicon/6d/lsm6dsox.csv", config)
    shown = output_rows(recording)
    shifted = shown[np.clip(np.arange(len(shown)) - rows, 0, len(shown) - 1)]
    assert rig.compare(config, with_outputs(recording, shifted)).verdict == "fail"


@pytest.mark.parametrize("skip", range(13))
def test_the_phase_is_found_and_cannot_absorb_a_late_result(tilt, skip):
    motion = tour(tilt, 20)
    result = rig.compare(tilt, record(tilt, motion, skip=skip))
    assert (result.verdict, result.details["phase"]) == ("pass", -skip % 13)
    late = rig.compare(tilt, record(tilt, motion, skip=skip, late=1))
    assert (late.verdict, late.details["likely_cause"]) == ("fail", "late")


def test_the_decimation_phase_is_found_too(tilt):
    fast = next(
        c for seed in range(9) if (c := with_other_settings(tilt, np.random.default_rng(seed))).rows_per_sample == 4
    )
    result = rig.compare(fast, record(fast, tour(fast, 20), skip=7))
    assert (result.verdict, result.details["phase"]) == ("pass", 45)


def test_one_phase_must_explain_the_whole_recording(tilt):
    first, second = (record(tilt, tour(tilt, 20), skip=skip) for skip in (0, 5))
    values = np.concatenate([part.samples[Sensor.ACCELEROMETER].values for part in (first, cut(second, 13, 999))])
    joined = replace(first, samples={Sensor.ACCELEROMETER: Samples(values)})
    result = rig.compare(tilt, with_outputs(joined, np.append(output_rows(first), output_rows(second)[13:])))
    assert (result.verdict, result.details["likely_cause"]) == ("fail", "other_window")


@pytest.mark.parametrize("truncate", [False, True])
def test_history_from_before_the_first_row_is_no_failure(activity, truncate):
    motion = tour(activity, 40)
    results = [
        rig.compare(activity, record(activity, motion, skip=skip, truncate=truncate)) for skip in range(150, 300, 11)
    ]
    assert all(results)
    assert max(result.details["settling"] for result in results) > 1


def test_one_wrong_row_fails(tilt, healthy):
    shown = output_rows(healthy)
    shown[500] ^= 1
    result = rig.compare(tilt, with_outputs(healthy, shown))
    assert (result.verdict, result.mismatches) == ("fail", 1)
    assert "mid-window" in result.reason


def test_a_value_that_is_no_class_fails(tilt, healthy):
    shown = output_rows(healthy)
    result = rig.compare(tilt, with_outputs(healthy, np.where(shown == 4, 0x84, shown)))
    assert "the chip gave a value above 15 where the emulator gives x_up (4)" in result.reason


def test_a_frozen_chip_fails(tilt, healthy):
    shown = output_rows(healthy)
    shown[400:] = shown[400]
    result = rig.compare(tilt, with_outputs(healthy, shown))
    assert (result.verdict, result.details["likely_cause"]) == ("fail", "frozen")


def test_a_chip_that_never_started_fails(tilt, healthy):
    result = rig.compare(tilt, with_outputs(healthy, np.zeros(healthy.rows)))
    assert (result.verdict, result.changes, result.details["likely_cause"]) == ("fail", 0, "never_started")


def test_a_shifted_threshold_is_explained(tilt):
    motion = steady((0, 0, 1000, 39), (300, 0, 950, 52), (700, 0, 700, 39))
    result = rig.compare(tilt, record(tilt, motion, program=with_node(tilt.program, 1, threshold=0.5)))
    assert (result.verdict, result.mismatches, result.details["likely_cause"]) == ("fail", 4, "threshold")
    assert "node 1 decides as if its threshold on mean_x were higher" in result.reason
    first = result.details["explanations"][0]
    assert (first["row"], first["chip_label"], first["emulator_label"]) == (52, "flat (0)", "x_up (4)")
    assert first["seconds"] == pytest.approx(2.0, abs=0.01)
    assert [(step["node"], step["greater"]) for step in first["path"]] == [(0, True), (1, True)]
    assert [first["path"][1][key] for key in ("value", "threshold", "margin")] == pytest.approx(
        [0.3, 0.15, 0.15], abs=0.003
    )


def test_a_fault_in_the_second_tree_fails():
    turn = rig.load_config(FIXTURES / "configs/turn_lsm6dsox.ucf")
    second = turn.program.trees[1]
    broken = replace(second, nodes=(replace(second.nodes[0], less_or_equal=Leaf(0)),))
    program = replace(turn.program, trees=(turn.program.trees[0], broken))
    result = rig.compare(turn, record(turn, tour(turn, 20), program=program))
    assert result.verdict == "fail"
    assert "for tree 2" in result.reason


def test_a_tree_that_was_not_recorded_is_noted_and_leaves_the_result_open():
    turn = rig.load_config(FIXTURES / "configs/turn_lsm6dsox.ucf")
    recording = record(turn, tour(turn, 20))
    first_only = replace(recording, outputs={0: recording.outputs[0]})
    assert "Tree 2 was not compared: the recording lacks its output." in rig.compare(turn, first_only).notes
    assert [rig.compare(turn, each).verdict for each in (recording, first_only)] == ["pass", "inconclusive"]


def test_a_capture_of_another_config_says_so(tilt, healthy):
    wrong = replace(with_outputs(healthy, np.ones(healthy.rows)), origin=replace(healthy.origin, config_digest="other"))
    assert "made with another config" in rig.compare(tilt, wrong).reason


def test_leaving_the_reset_value_is_not_evidence(tilt):
    result = rig.compare(tilt, record(tilt, steady((700, 0, 700, 260))))
    assert (result.verdict, result.changes, bool(result)) == ("inconclusive", 0, False)
    assert "never changed from x_up (4)" in result.reason


def test_marginal_windows_neither_fail_nor_count_as_evidence(tilt):
    recording = record(tilt, steady((149.95, 0, 990, 260)))
    exact = replace(
        recording, samples={Sensor.ACCELEROMETER: Samples(steady((149.95, 0, 990, 260))[Sensor.ACCELEROMETER], 1)}
    )
    result = rig.compare(tilt, with_outputs(exact, np.arange(1, 261) // 13 % 2 * 4))
    assert (result.verdict, result.mismatches, result.marginal) == ("inconclusive", 0, result.windows)


def test_too_many_marginal_windows_are_inconclusive(tilt):
    motion = steady((0, 0, 1000, 39), (700, 0, 700, 39), (0, 0, 1000, 26), (150, 0, 990, 260))
    recording = record(tilt, motion)
    coarse = replace(recording, samples={s: replace(held, rounding=1.0) for s, held in recording.samples.items()})
    assert "more than the limit of 50%" in rig.compare(tilt, coarse).reason
    assert rig.compare(tilt, coarse, max_marginal=0.9).verdict == "pass"


def test_coverage_is_counted_and_held_to_its_minimums(tilt):
    recording = record(tilt, steady((-700, 0, 700, 26), (700, 0, 700, 26), (-700, 0, 700, 13)))
    (coverage,) = rig.compare(tilt, recording, min_nodes=0.5, min_leaves=0.4, min_classes=0.4).details["coverage"]
    assert coverage["node_windows"] == [5, 2, 0, 0]
    assert [coverage[kind]["seen"] for kind in ("nodes", "leaves", "classes")] == [2, 2, 2]
    assert coverage["classes_missing"] == ["flat (0)", "on_side (1)", "face_down (12)"]
    for kind in ("nodes", "leaves", "classes"):
        result = rig.compare(tilt, recording, **{f"min_{kind}": 0.6})
        assert (result.verdict, f"{kind} were seen" in result.reason) == ("inconclusive", True)


@pytest.mark.parametrize(("value", "verdict"), [(8, "pass"), (4, "pass"), (12, "fail")])
def test_a_poll_that_straddles_a_window_end_must_fit_one_side(tilt, value, verdict):
    recording = record(tilt, steady((-700, 0, 700, 39), (700, 0, 700, 39), (0, 0, 1000, 39), (700, 0, 700, 13)))
    polls = Outputs(np.array([13, 54, 55, 91, 130]), np.array([49, 50, 90, 129, 130]), np.uint8([8, value, 4, 0, 4]))
    assert rig.compare(tilt, replace(recording, outputs={0: polls})).verdict == verdict


def test_windows_without_a_reading_are_not_counted(tilt):
    recording = record(tilt, steady((-700, 0, 700, 130), (700, 0, 700, 130)))
    polls = Outputs(np.array([30, 200]), np.array([30, 200]), np.uint8([8, 4]))
    result = rig.compare(tilt, replace(recording, outputs={0: polls}))
    assert (result.windows, result.details["unobserved"]) == (2, 18)


@pytest.mark.parametrize(
    ("unread", "verdict"),
    [(slice(500, None), "inconclusive"), (slice(300, 500), "inconclusive"), (slice(300, 360), "pass")],
)
def test_a_long_stretch_without_the_output_is_no_pass(tilt, healthy, unread, verdict):
    positions = np.delete(np.arange(1, healthy.rows + 1), unread)
    outputs = Outputs.from_readings(positions, positions, np.delete(output_rows(healthy), unread), 13)
    result = rig.compare(tilt, replace(healthy, outputs={0: outputs}))
    assert (result.verdict, "lacks tree 1's output" in result.reason) == (verdict, verdict != "pass")


@pytest.mark.parametrize(("late", "first", "word"), [(0, 6, "late"), (1, 6, "late"), (0, 19, "early")])
def test_readings_that_miss_every_change_cannot_show_a_chip_on_time(tilt, late, first, word):
    recording = record(tilt, steady(*[(-700, 0, 700, 130), (700, 0, 700, 130)] * 2), late=late)
    rows = np.arange(first, recording.rows, 26)
    outputs = Outputs.from_readings(rows + 1, rows + 1, output_rows(recording)[rows], 13)
    result = rig.compare(tilt, replace(recording, outputs={0: outputs}))
    assert (result.verdict, f"a window {word}" in result.reason) == ("inconclusive", True)
    assert "Read the output more often" in result.reason


def test_readings_that_all_straddle_windows_call_for_a_faster_bus(tilt):
    recording, starts = record(tilt, steady((700, 0, 700, 260))), np.arange(13, 240, 13)
    result = rig.compare(tilt, replace(recording, outputs={0: Outputs(starts + 14, starts, np.full(18, 4, np.uint8))}))
    assert (result.verdict, result.windows, "faster bus" in result.reason) == ("inconclusive", 0, True)


@pytest.mark.parametrize("kept", [slice(0), slice(1, None), slice(-1)])
def test_probing_that_gave_no_values_is_no_pass(activity, kept):
    recording = record(activity, tour(activity, 20), probe=True)
    recording = replace(recording, origin=replace(recording.origin, probed=True))
    assert rig.compare(activity, recording).verdict == "pass"
    result = rig.compare(activity, replace(recording, probes=dict(list(recording.probes.items())[kept])))
    assert (result.verdict, "gave no value for" in result.reason) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("second_starts", "expect", "verdict"), [(91, 4, "pass"), (91, 8, "fail"), (146, 4, "inconclusive")]
)
def test_a_step_must_reach_the_class_it_expects(tilt, second_starts, expect, verdict):
    recording = record(tilt, steady((-700, 0, 700, 26), (0, 0, 1000, 65), (700, 0, 700, 65)))
    steps = [(0, {"name": "rest", "expect": None}), (second_starts, {"name": "tip", "expect": expect})]
    events = tuple(Event(STEP_EVENT, 0.0, position, details) for position, details in steps)
    assert rig.compare(tilt, replace(recording, events=events)).verdict == verdict


def test_the_reason_gives_the_results_own_count_of_changes(tilt):
    """The first change comes in a window that began before the recording."""
    recording = record(tilt, steady((-700, 0, 700, 39), (0, 0, 1000, 65), (700, 0, 700, 65), (0, 0, 1000, 65)))
    result = rig.compare(tilt, cut(recording, 45, recording.rows))
    assert (result.passed, result.changes, "with 3 changes of output" in result.reason) == (True, 3, True)


def test_lost_samples_are_an_error_whatever_the_rows_show(tilt, healthy):
    result = rig.compare(tilt, replace(healthy, origin=replace(healthy.origin, fault="the FIFO overran")))
    assert (result.verdict, result.windows) == ("error", 0)


@pytest.mark.parametrize("rows", [0, 1, 12])
def test_less_than_a_window_is_inconclusive(tilt, healthy, rows):
    assert rig.compare(tilt, cut(healthy, 100, 100 + rows)).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"outputs": {}}, "no MLC output"), ({"row_ticks": 3072}, "more slowly")],
)
def test_a_recording_that_cannot_be_compared_is_refused(tilt, healthy, changes, message):
    with pytest.raises(rig.InputError, match=message):
        rig.compare(tilt, replace(healthy, **changes))


def test_a_late_fault_does_not_cost_a_whole_pass_for_each_phase(tilt, monkeypatch):
    recording = record(tilt, steady((0, 0, 1000, 52_000), (700, 0, 700, 100)))
    lengths, align = [], search.align
    monkeypatch.setattr(search, "align", lambda *arguments: lengths.append(len(arguments[2])) or align(*arguments))
    assert rig.compare(tilt, with_outputs(recording, np.zeros(recording.rows))).verdict == "fail"
    assert sum(lengths) < 3 * recording.rows / 13


def test_chunks_do_not_change_the_result(activity, monkeypatch):
    recording = record(activity, tour(activity, 60), skip=5, probe=True)
    whole = rig.compare(activity, recording)
    monkeypatch.setattr("rig.checks.compare.alignment._CHUNK_SAMPLES", 130)
    assert rig.compare(activity, recording).to_json() == whole.to_json()
