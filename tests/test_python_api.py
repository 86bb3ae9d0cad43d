"""The public Python API outside pytest's `board`."""

import numpy as np
import pytest

import rig
from rig.bench.locks import LockError
from tests.paths import FIXTURES
from tests.rig.runs.helpers import write_bench

TILT = rig.load_config(FIXTURES / "configs/tilt_lsm6dsox.ucf")
WHO_AM_I, FIFO_CTRL1, MLC0_SRC = 0x0F, 0x07, 0x70


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "raised.csv").write_text("acc_x[mg],acc_y[mg],acc_z[mg]" + "\n1000,0,0" * 26)
    board = {"chip": "lsm6dsox", "bus": {"type": "ftdi-spi"}, "virtual": {}, "lock_wait": 0}
    return write_bench(tmp_path, {"flat": board, "raised": {**board, "virtual": {"motion": "raised.csv"}}})


@pytest.fixture
def log(tmp_path):
    """Two windows of +1 g and two of -1 g, with no units and at twice the config's rate."""
    (tmp_path / "log.csv").write_text("1;0;0\n" * 52 + "-1;0;0\n" * 52)
    return rig.load_recording(tmp_path / "log.csv", TILT, columns="acc_x,acc_y,acc_z", units=["g"], log_rate=52)


def test_a_board_is_locked_while_it_is_open_and_leaves_no_files(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with rig.open_board("rig.yaml", "flat") as board:
        assert board.record(TILT, 1).rows > 20
        with pytest.raises(LockError), rig.open_board(bench, "flat"):
            pass
    assert list(tmp_path.rglob("*.sqlite")) == []
    with rig.open_board(bench, "flat") as board:
        assert board.read(WHO_AM_I) == b"\x6c"


def test_registers_are_read_and_written_in_the_bank_that_is_named(bench):
    with rig.open_board(bench, "flat") as board:
        board.write(0x0D, 0x01)
        board.write(0x0D, 0x5A, bank="embedded")
        board.write(FIFO_CTRL1, b"\x12\x01")
        assert (board.read(0x0D), board.read(0x0D, bank="embedded")) == (b"\x01", b"\x5a")
        assert board.read(FIFO_CTRL1, 2) == b"\x12\x01"


def test_a_loaded_config_runs(bench):
    with rig.open_board(bench, "raised") as board:
        board.load(TILT)
        assert board.read(MLC0_SRC, bank="embedded") == b"\x00"
        board.sleep(2)
        assert board.read(MLC0_SRC, bank="embedded") == b"\x04"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda board: board.read(0x80), "from 0x00 to 0x7f"),
        (lambda board: board.read(0x7F, 2), "1 to 1 registers"),
        (lambda board: board.read(0, bank="third"), "there are: main"),
        (lambda board: board.write(0x10, 256), "not 256"),
        (lambda board: board.write(0x10, "ab"), "not 'ab'"),
        (lambda board: board.sleep(float("nan")), "not nan"),
        (lambda board: board.load("tilt.ucf"), "rig.load_config"),
        (lambda board: board.load(rig.load_config(FIXTURES / "configs/tilt_ism6hg256x.json")), "is for ism6hg256x"),
    ],
)
def test_a_bad_call_is_refused(bench, call, words):
    with rig.open_board(bench, "flat") as board, pytest.raises(rig.InputError, match=words):
        call(board)


def test_the_chips_classes_are_an_array_with_a_value_for_each_row(bench):
    with rig.open_board(bench, "raised") as board:
        recording = board.record(TILT, 3)
    classes = recording.classes()
    assert (len(classes), set(classes[26:-13])) == (recording.rows, {4})
    with pytest.raises(rig.InputError, match="no chip output for tree 2"):
        recording.classes(tree=2)


def test_log_options_are_keywords_and_the_emulator_gives_a_row_a_window(log):
    emulation = rig.emulate(TILT, log)
    assert emulation.outputs.tolist() == [[4], [4], [8], [8]]
    assert np.array_equal(emulation.features[:, 0], [1, 1, -1, -1])


def test_a_score_takes_one_recording_or_several(log):
    assert rig.score(TILT, log, label="x_up").accuracy == 52 / 104
    assert rig.score(TILT, [log, log], label=["x_up", 8]).accuracy == (52 + 27) / 208


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda log: rig.load_recording(log.origin.name, unit="g"), "did you mean 'units'"),
        (lambda log: rig.emulate(TILT, "log.csv"), "rig.load_recording"),
        (lambda log: rig.score("tilt.ucf", log), "rig.load_config"),
        (lambda log: rig.score(TILT, [log], label=[4, 8]), "1 recording with 2 labels"),
        (lambda log: rig.score(TILT, []), "0 recordings"),
    ],
)
def test_a_bad_argument_is_named(log, call, words):
    with pytest.raises(rig.InputError, match=words):
        call(log)
