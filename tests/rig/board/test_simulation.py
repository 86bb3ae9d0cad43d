import json

import numpy as np
import pytest

from rig.board.simulation import load_motion
from rig.recording.capture.reader import read_capture
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from tests.paths import FIXTURES

TILT = FIXTURES / "configs/tilt_lsm6dsox.ucf"
MG = "acc_x[mg],acc_y[mg],acc_z[mg]"
LSB = MG.replace("mg", "LSB")


def write(path, *lines):
    path.write_text("\n".join(lines))
    return path


def bench(folder, motion=None, fault=None):
    board = {
        "chip": "lsm6dsox",
        "bus": {"type": "direct"},
        "virtual": {"motion": motion and str(motion), "fault": fault},
    }
    return write(folder / "rig.yaml", json.dumps({"version": 1, "boards": {"a": board}}))


def test_a_motion_in_lsb_reaches_the_registers_as_those_counts(tmp_path, cli):
    motion = write(tmp_path / "counts.csv", LSB, "3000,-2000,16000")
    options = ("--board", "a", "--bench", bench(tmp_path, motion), "--seconds", "1")
    assert cli("capture", TILT, *options, "-o", tmp_path / "capture").exit_code == 0
    samples = read_capture(tmp_path / "capture").recording.samples[Sensor.ACCELEROMETER]
    assert np.mean(samples.values, axis=0) / samples.sensitivity == pytest.approx([3000, -2000, 16000], abs=10)


def test_a_real_recording_in_lsb_moves_a_board(tmp_path, cli, st_data):
    options = ("--board", "a", "--bench", bench(tmp_path, st_data / "silicon/6d/lsm6dsox.csv"), "--seconds", "10")
    assert cli("validate", st_data / "configs/lsm6dsox/6d/config.ucf", *options, "-o", tmp_path).exit_code == 0


def test_logs_pasted_together_keep_their_rate(tmp_path):
    times = [*range(0, 200, 20), *range(0, 200, 20), *range(9000, 9200, 20)]
    motion = load_motion([write(tmp_path / "pasted.csv", f"time[ms],{MG}", *(f"{time},0,0,1000" for time in times))])
    assert (motion.rows, motion.rate_hz) == (30, pytest.approx(50))


def test_empty_cells_and_other_sensors_do_not_matter(tmp_path):
    log = write(tmp_path / "log.csv", f"{MG},mag_x,mag_y,mag_z", "1,2,3,0,0,0", "4,,6,,,")
    (samples,) = load_motion([log]).samples.values()
    assert samples.values.tolist() == [[1, 2, 3], [4, 2, 6]]


def test_counts_cannot_follow_milligravities(tmp_path):
    logs = [write(tmp_path / "a.csv", MG, "0,0,1000"), write(tmp_path / "b.csv", LSB, "0,0,16384")]
    with pytest.raises(InputError, match=r"b\.csv: .* only one of the two is in LSB"):
        load_motion(logs)


def test_a_refusal_does_not_leave_the_user_looking_for_a_flag(tmp_path):
    with pytest.raises(
        InputError,
        match=r"line 1: cannot be used as a motion \(log flags do not apply here\): column acc_x has no unit",
    ):
        load_motion([write(tmp_path / "log.csv", "acc_x,acc_y,acc_z", "0,0,1")])


@pytest.mark.parametrize(("fault", "exit_code"), [("bit_flip_on_load", 1), ("fifo_overrun", 3)])
def test_a_stopped_capture_gets_the_same_verdict_when_judged_later(tmp_path, cli, fault, exit_code):
    options = ("--board", "a", "--bench", bench(tmp_path, fault=fault), "-o", tmp_path / "capture")
    assert cli("capture", TILT, *options).exit_code == exit_code
    assert cli("compare", TILT, tmp_path / "capture").exit_code == exit_code
