import pytest

import rig
from rig.bench.file import load_bench
from rig.board.board import open_board
from tests.paths import FIXTURES

TILT = FIXTURES / "configs/tilt_lsm6dsox.ucf"


@pytest.fixture
def flat_board(tmp_path):
    (tmp_path / "rig.yaml").write_text("version: 1\nboards: {b: {chip: lsm6dsox, bus: {type: direct}}}")
    with open_board(load_bench(tmp_path / "rig.yaml"), "b", folder=tmp_path) as board:
        yield board


@pytest.mark.parametrize("method", ["record", "timing"])
def test_a_path_in_place_of_a_config_is_refused(flat_board, method):
    with pytest.raises(rig.InputError, match="load_config"):
        getattr(flat_board, method)(TILT, 5)


def test_steps_are_given_as_in_the_bench_file(flat_board):
    config, steps = rig.load_config(TILT), [{"seconds": 3}, {"seconds": 3, "self_test": "negative", "expect": "x_down"}]
    assert rig.compare(config, flat_board.record(config, 6, stimulus=steps)).details["steps"][0]["met"]
    with pytest.raises(rig.InputError, match="stimulus seconds should be greater than 0"):
        flat_board.record(config, 6, stimulus=[{"seconds": 0}])


def test_a_second_recording_keeps_the_first(flat_board):
    config = rig.load_config(TILT)
    recordings = [flat_board.record(config, seconds) for seconds in (2, 4)]
    assert [rig.load_recording(each.origin.name).rows for each in recordings] == [each.rows for each in recordings]
