"""No pass on thin evidence, a reason that names the obstacle, and the strength of a recording."""

from dataclasses import replace

import numpy as np
import pytest

import rig
from rig.checks.compare.judge import judge_comparison
from rig.checks.minimums import Minimums
from rig.mlc.small_faults import small_faults
from tests.paths import FIXTURES
from tests.rig.checks import gross_faults
from tests.rig.checks.sweeps import st_examples
from tests.rig.checks.synthetic import record, tour, with_outputs
from tests.rig.checks.test_compare import steady

UP, FLAT, DOWN = (700, 0, 700), (0, 0, 1000), (-700, 0, 700)


@pytest.fixture(scope="module")
def tilt():
    return rig.load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")


def with_end_counters(config, *ends):
    return replace(
        config, program=replace(config.program, trees=(replace(config.program.trees[0], end_counters=ends),))
    )


@pytest.mark.parametrize(
    ("recording", "config", "reason"),
    [
        ("probed_zero_input.sqlite", "ism6hg256x/motion_intensity/config.json", "never changed"),
        ("probed_dead_tree.sqlite", "ism6hg256x/vibration/config.json", "never changed"),
        ("tree2_dead.sqlite", "turn_ism6hg256x.json", "tree 2 never changed"),
        ("leaves_hidden.sqlite", "lsm6dsox/asset_tracking/config.ucf", "Only 2 of tree 1's 4 leaves"),
        ("killed_before_expect.sqlite", "tilt_lsm6dsox.ucf", "unfinished"),
        ("tilt_015.sqlite", "tilt_025.ucf", "another config"),
        ("two_windows.csv", "tilt_lsm6dsox.ucf", "Only 2 windows were decided; record for"),
        ("vehicle_window53.csv", "lsm6dsox/vehicle/config.ucf", "only once"),
        ("nailgun_no_meta.csv", "ism6hg256x/nail_gun/config.json", "only once"),
        ("activity_thresholds_plus5.csv", "lsm6dsox/activity_mobile/config.ucf", " {decided} windows"),
    ],
)
def test_what_release_768b291_passed_is_inconclusive(shared_cases, st_data, cli, recording, config, reason):
    config = st_data / "configs" / config if "/" in config else shared_cases / "verdicts" / config
    minimum = ("--min-leaves", "1") * ("leaves" in reason)
    result = cli("compare", config, shared_cases / "verdicts" / recording, *minimum, "--json").json
    assert result["verdict"] == "inconclusive"
    assert reason.format(decided=result["windows"] - result["marginal"]) in result["reason"]


def test_a_start_that_is_mostly_settling_asks_for_time_and_not_for_motion(tilt):
    config = with_end_counters(tilt, 9, 0, 0, 0)
    result = rig.compare(config, record(config, steady((*FLAT, 130))))
    assert result.reason == "9 of 10 windows were still settling; record for 30 s."
    result = rig.compare(config, record(config, steady((*UP, 130))))
    assert result.reason == "Only 10 windows were decided, and settling after a change can take 9; record for 30 s."


def test_results_that_the_meta_classifier_holds_back_ask_for_longer_holds(tilt):
    config = with_end_counters(tilt, 0, 3, 0, 0)
    result = rig.compare(config, record(config, steady(*[(*FLAT, 65), (*UP, 13)] * 4)))
    assert "long enough to pass the meta-classifier. Hold each class for 3 s" in result.reason
    assert result.details["coverage"][0]["leaves"]["seen"] == 1


@pytest.mark.parametrize("window", [12, 14, 15, 26])
def test_a_chip_with_another_window_never_passes(tilt, window):
    verdicts = set()
    for held in range(20, 200, 13):
        motion = steady((*FLAT, 40), (*UP, held), (*FLAT, 40))
        verdicts.add(rig.compare(tilt, record(tilt, motion, program=replace(tilt.program, window=window))).verdict)
    assert "pass" not in verdicts


def test_an_early_result_that_marginal_windows_would_hide_is_no_pass(tilt):
    edge = (150, 0, 990, 13)
    recording = record(tilt, steady(*[(*FLAT, 39), edge, (*UP, 26), edge] * 3))
    coarse = replace(recording, samples={s: replace(held, rounding=1.0) for s, held in recording.samples.items()})
    # Each change comes in the marginal window, which is also where an early chip would show the next one's class.
    shown = np.append(np.zeros(12), np.tile(np.repeat([0, 4, 0], [39, 39, 13]), 3))[: recording.rows]
    assert "a window early would fit" in rig.compare(tilt, with_outputs(coarse, shown)).reason


def test_a_meta_classifier_that_never_had_to_act_is_no_pass(tilt):
    config = with_end_counters(tilt, 2, 0, 0, 0)
    side = (0, 700, 700)  # Class 1 shares its counter with class 0.
    motion = steady((*FLAT, 65), (*side, 39), (*FLAT, 26), (*side, 39))
    assert "bypasses the meta-classifier" in rig.compare(config, record(config, motion)).reason
    motion = steady((*FLAT, 65), (*side, 39), (*UP, 39), (*FLAT, 65))
    assert rig.compare(config, record(config, motion))
    assert rig.compare(config, record(config, motion, program=tilt.program)).verdict == "fail"


def test_strength_grows_with_what_the_samples_check(tilt):
    def unchecked(*steps):
        result = rig.compare(tilt, record(tilt, steady(*steps)))
        faults = result.details["unchecked_faults"]
        assert result.details["strength"] == pytest.approx(1 - len(faults) / result.details["small_faults"])
        return {(fault["kind"], fault["node"], fault["greater"]) for fault in faults}

    far = [(*FLAT, 39), (*UP, 26), (*FLAT, 39)]
    assert unchecked(*far) - unchecked(*far, (158, 0, 990, 26)) == {("threshold", 1, True)}
    assert unchecked(*far) - unchecked(*far, (170, 0, 990, 26)) == set()
    assert unchecked(*far) - unchecked(*far, (*DOWN, 26)) >= {("leaf", 0, False)}
    assert ("window", None, True) in unchecked(*far[:2]) - unchecked(*far)


@pytest.mark.parametrize("name", ["activity_lsm6dsox.ucf", "turn_lsm6dsox.ucf"])
def test_a_chip_with_a_fault_that_counts_as_caught_does_not_pass(name):
    config = rig.load_config(FIXTURES / "configs" / name)
    motion, trees = tour(config, 30), config.program.trees
    strength = judge_comparison(config, record(config, motion), Minimums()).findings.strength
    assert 0.3 < strength.share < 1
    for fault in set(small_faults(config.program)) - set(strength.unchecked):
        programs = [replace(config.program, window=fault.value)] if fault.tree is None else []
        for tree in fault.faulty_trees(trees[fault.tree]) if fault.tree is not None else ():
            programs.append(replace(config.program, trees=(*trees[: fault.tree], tree, *trees[fault.tree + 1 :])))
        assert all(rig.compare(config, record(config, motion, program=program)).mismatches for program in programs)


def test_strength_is_held_to_its_minimum(tilt):
    recording = record(tilt, tour(tilt, 20))
    strength = rig.compare(tilt, recording).details["strength"]
    assert rig.compare(tilt, recording, min_strength=strength)
    weak = rig.compare(tilt, recording, min_strength=strength + 0.01)
    assert (weak.verdict, "strength is too low" in weak.reason) == ("inconclusive", True)


@pytest.mark.parametrize("fault", gross_faults.FAULTS)
def test_no_short_run_with_a_gross_fault_passes(st_data, fault):
    examples = [example for example in st_examples(st_data) if example.name.endswith(("6d", "asset_tracking", "door"))]
    assert gross_faults.verdicts(examples, fault, 12)["pass"] == 0


def test_the_flag_and_the_key_set_the_minimum_strength(cli, tmp_path):
    config, bench = FIXTURES / "configs/tilt_lsm6dsox.ucf", tmp_path / "rig.yaml"
    bench.write_text("version: 1\nboards: {a: {chip: lsm6dsox, bus: {type: direct}}}")
    options = ("--bench", bench, "--board", "a", "--seconds", 10, "--stimulus", "self-test", "-o", tmp_path / "out")
    assert "strength is too low" in cli("validate", config, *options, "--min-strength", 0.9, "--json").json["reason"]
    capture = tmp_path / "out/capture.sqlite"
    assert [cli("compare", config, capture, "--min-strength", share).exit_code for share in (0.2, 0.9, 2)] == [0, 4, 2]
