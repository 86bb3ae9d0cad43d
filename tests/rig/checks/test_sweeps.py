"""A seeded share of the sweeps in `make bench`."""

import numpy as np
import pytest

import rig
from rig.checks.compare.alignment import feature_limits
from rig.checks.compare.inputs import ComparisonInput
from rig.recording.model import Samples
from rig.virtual.faults import Fault
from tests.rig.checks import sweeps
from tests.rig.checks.synthetic import row_by_row
from tests.rig.checks.trait_sweeps import RandomBoard, own_examples
from tests.rig.virtual.boards import BOTH


@pytest.mark.parametrize(("third", "seed"), list(enumerate([0, 3, 5])))
def test_no_healthy_board_fails(st_data, tmp_path, third, seed):
    for example in sweeps.st_examples(st_data)[third::3]:
        assert "fail" not in [result.verdict for result in sweeps.healthy_run(example, seed, tmp_path)], example.name


FLAWS = {
    "threshold": sweeps.shift_threshold,
    "leaf": sweeps.change_leaf,
    "end counter": sweeps.change_end_counter,
    "late": lambda healthy, random: {"fault": Fault.LATE_RESULT},
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_that_changes_an_output_is_caught(st_data, tmp_path, flaw):
    examples = sweeps.st_examples(st_data)[list(FLAWS).index(flaw) % 3 :: 3]
    runs = [sweeps.faulty_run(example, 1, tmp_path, FLAWS[flaw]) for example in examples]
    assert {result.verdict for result, showed in runs if showed} == {"fail"}


@pytest.mark.parametrize("seed", range(4))
def test_a_board_with_random_traits_never_fails_and_its_profile_restores_the_verdicts(tmp_path, seed):
    board = RandomBoard(BOTH[seed % 2], seed, tmp_path)
    example = board.choose(own_examples())
    without, with_profile = board.healthy_run(example)
    assert (board.wrongly_measured, without.verdict != "fail", with_profile.verdict) == ([], True, "pass")
    showed, without, with_profile = board.faulty_run(example, FLAWS["late"])
    assert (showed, without.passed, with_profile.verdict) == (True, False, "fail")


def test_a_changed_coefficient_is_caught(st_data, tmp_path):
    (example,) = filter(sweeps.has_coefficients, sweeps.st_examples(st_data))
    result, showed = sweeps.faulty_run(example, 67, tmp_path, sweeps.change_coefficient)
    assert (showed, result.verdict) == (True, "fail")


def test_sts_own_feature_values_lie_within_the_limits_from_register_values(st_data):
    """The limits are worked out from ±8 g register values, and ST's tool computed from the finer log."""
    folder = st_data / "reference/har_2024"
    config = rig.load_config(folder / "config.ucf")
    rows = [line.split(",")[:-1] for line in (folder / "features.arff").read_text().split("@data")[1].split("\n")]
    expected = np.array([row for row in rows if row], np.float64).astype(np.float16)
    lows, highs = [], []
    for path in sorted(folder.glob("logs/*")):
        log = rig.load_recording(path, config)
        registers = {sensor: Samples(np.round(held.values / 0.244) * 0.244) for sensor, held in log.samples.items()}
        inputs = ComparisonInput(config, rig.Recording(log.origin, registers, {0: row_by_row([0])}))
        bounds = feature_limits(inputs, inputs.grid(60), range(2, log.rows // 60))
        lows.append(np.transpose([feature.low for feature in bounds]))
        highs.append(np.transpose([feature.high for feature in bounds]))
    assert ((np.concatenate(lows) <= expected) & (expected <= np.concatenate(highs))).all()
