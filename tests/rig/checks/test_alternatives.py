"""Healthy chips that differ from the default assumptions, and logs that show their outputs late."""

from dataclasses import replace

import numpy as np
import pytest

import rig
from rig.checks.compare.alignment import align, all_windows
from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.screening import screen_phases
from rig.configs.load import load_config
from rig.mlc.assumptions import assuming
from rig.virtual.faults import Fault
from tests.rig.checks import synthetic
from tests.rig.virtual.boards import BOTH, HG, SOX, Board, extended, fixture_config, motion_of

STEPS = motion_of(np.repeat(np.random.default_rng(3).choice([[0, 0, 1000], [700, 0, 700]], 400), 7, axis=0))


def on_board(tmp_path, config, traits, motion=STEPS, seconds=20, fault=None, **options):
    board = Board(config.chip.name, 2, motion, fault, traits=assuming(traits))
    return board.capture(config, seconds, tmp_path / "capture.sqlite", **options).recording


def short_window(chip, window=4):
    return extended(fixture_config("tilt", chip), window=window)


@pytest.mark.parametrize("chip", BOTH)
@pytest.mark.parametrize("traits", [{"alignment": 1}, {"alignment": -2}, {"latency": 2.0}], ids=str)
def test_an_alternative_explains_a_mismatch_but_passes_only_once_it_is_settled(tmp_path, chip, traits):
    config = short_window(chip)
    recording = on_board(tmp_path, config, traits)
    result = rig.compare(config, recording)
    assert (result.verdict, result.details["likely_cause"]) == ("inconclusive", "assumption")
    assert result.details["assumptions"].keys() == traits.keys()
    assert "rig characterize" in result.reason
    assert rig.compare(config, recording, assume=traits).passed
    assert rig.compare(config, recording, assume={"alignment": 0, "latency": 0.5}).verdict == "fail"


def test_probed_values_are_placed_under_a_long_latency(tmp_path):
    config, traits = fixture_config("activity", HG), {"latency": 2.0, "alignment": -1}
    recording = on_board(tmp_path, config, traits, probe=True)
    assert rig.compare(config, recording).details["assumptions"].keys() == traits.keys()
    assert rig.compare(config, recording, assume=traits).mismatches == 0


@pytest.mark.parametrize("fault", [Fault.STUCK_MLC, Fault.LATE_RESULT, Fault.WRONG_THRESHOLD])
def test_no_alternative_excuses_a_fault(tmp_path, fault):
    config = short_window(SOX, 8)
    result = rig.compare(config, on_board(tmp_path, config, {}, fault=fault))
    assert (result.verdict, "another config" in result.reason) == ("fail", False)


def test_a_long_latency_does_not_let_a_late_window_pass(tmp_path):
    config = short_window(HG, 1)
    recording = on_board(tmp_path, config, {}, fault=Fault.LATE_RESULT)
    assert rig.compare(config, recording, assume={"latency": 2}).verdict == "inconclusive"


@pytest.mark.parametrize(("window", "verdict"), [(4, "pass"), (1, "inconclusive")])
def test_a_log_may_show_outputs_a_row_late_unless_that_is_a_window(window, verdict):
    config = short_window(SOX, window)
    recording = synthetic.record(config, {sensor: own.values for sensor, own in STEPS.samples.items()})
    shown = synthetic.output_rows(recording)
    late = np.where(np.random.default_rng(0).random(len(shown)) < 0.3, np.append(shown[0], shown[:-1]), shown)
    result = rig.compare(config, synthetic.with_outputs(recording, late))
    assert (result.verdict, any("1 row late" in note for note in result.notes)) == (verdict, verdict == "pass")


@pytest.mark.parametrize("name", ["activity", "tilt"])
def test_screening_drops_only_phases_that_mismatch(name):
    config = extended(fixture_config(name, HG), (0x10, 0x06))
    recording = synthetic.record(config, synthetic.tour(config, 40))
    stuck = synthetic.with_outputs(
        recording, np.full(recording.rows, np.bincount(synthetic.output_rows(recording)).argmax())
    )
    dropped = 0
    for inputs in (ComparisonInput(config, recording), ComparisonInput(config, stuck)):
        phases = np.arange(1, inputs.rows_per_window + 1)
        wrong = {}
        for phase in phases.tolist():
            alignment = align(inputs, inputs.grid(phase), all_windows(inputs, inputs.grid(phase)))
            wrong[phase] = np.array([alignment.grid.end(window) for window in alignment.windows])[alignment.mismatch]
        for row in range(0, recording.rows - 3 * inputs.rows_per_window, 397):
            for phase in set(phases) - set(screen_phases(inputs, phases, row)):
                assert ((row <= wrong[phase]) & (wrong[phase] < row + 2 * inputs.rows_per_window)).any()
                dropped += 1
    assert dropped > 100


@pytest.mark.parametrize(
    ("recording", "config", "verdict", "names"),
    [
        ("real_chip_one_row_late.csv", "lsm6dsox/6d", "pass", []),
        ("logger_jitter.csv", "lsm6dsox/6d", "pass", []),
        ("slow_result.sqlite", "lsm6dsox/6d", "inconclusive", ["latency"]),
        ("ieee_rounding.sqlite", "ism6hg256x/motion_intensity", "inconclusive", ["rounding"]),
        ("ieee_probed.sqlite", "ism6hg256x/6d", "inconclusive", ["rounding"]),
    ],
)
def test_recordings_of_healthy_chips_that_once_failed(st_data, shared_cases, recording, config, verdict, names):
    loaded = load_config(max((st_data / "configs" / config).glob("config.*")))
    result = rig.compare(loaded, rig.load_recording(shared_cases / "verdicts" / recording, loaded))
    assert (result.verdict, list(result.details["assumptions"])) == (verdict, names), result.reason
    assert any("row late" in note for note in result.notes) == (verdict == "pass")


def test_a_stuck_output_fails_with_thousands_of_phases_open(shared_cases):
    config = load_config(shared_cases / "verdicts/slow_window255.json")
    assert (
        rig.compare(config, rig.load_recording(shared_cases / "verdicts/slow_window255.csv", config)).verdict == "fail"
    )


def test_a_longer_window_is_offered_unless_the_capture_rules_it_out(shared_cases):
    folder = shared_cases / "files/other_window_called_late"
    config = load_config(folder / "believed.ucf")
    log = rig.load_recording(folder / "run.csv", config)
    result = rig.compare(config, log)
    assert (result.verdict, "a longer window, of 15 samples" in result.reason) == ("fail", True)
    proven = replace(log, origin=replace(log.origin, config_digest=config.digest))
    assert rig.compare(config, proven).details["likely_cause"] == "late"
