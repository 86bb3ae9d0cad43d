import numpy as np
import pytest

import rig
from rig.recording.logs import LogOptions
from rig.recording.model import STEP_EVENT, Event, Origin, Recording, Samples
from rig.training.dataset import read_dataset
from rig.training.folds import make_folds
from rig.training.options import DataOptions
from rig.training.quality import data_warnings
from rig_drivers.chips.model import Sensor
from tests.rig.training.logs import MOVES, RATE, movement, session, sessions, write_log


def read(logs, tests=(), **options):
    dataset = read_dataset(logs, tests, DataOptions(LogOptions(rate_hz=RATE), **options))
    folds = make_folds(dataset, 4, 0)
    return dataset, folds, " ".join(data_warnings(dataset, folds))


def test_good_logs_get_no_warning_and_even_folds(tmp_path):
    _, folds, warnings = read(sessions(tmp_path, 8))
    assert warnings == ""
    assert np.bincount(folds.of_log).tolist() == [2, 2, 2, 2]


def test_a_group_stays_in_one_fold(tmp_path):
    logs = [session(tmp_path / f"p{seed % 3}_day{seed}.csv", seed) for seed in range(9)]
    _, folds, warnings = read(logs, group_by=r"(p\d)_day")
    assert [len(set(folds.of_log[person::3])) for person in range(3)] == [1, 1, 1]
    assert len(set(folds.of_log)) == 3
    assert "Few logs: with 3 groups" in warnings


def test_a_class_in_one_group_is_named_and_not_scored(tmp_path):
    dataset, folds, warnings = read([*sessions(tmp_path, 5, moves=MOVES[:2]), session(tmp_path / "all.csv", 9)])
    assert "In one group only: turn." in warnings
    assert (folds.scored_truth(dataset.logs[-1]) >= 0).sum() == 400


def test_an_excerpt_of_a_log_is_a_duplicate(tmp_path):
    logs = sessions(tmp_path, 6)
    lines = logs[1].read_text().splitlines(keepends=True)
    (excerpt := tmp_path / "excerpt.csv").write_text("".join([lines[0], *lines[137:480]]))
    _, folds, warnings = read([*logs, excerpt])
    assert folds.groups[-1] == folds.groups[1]
    assert len(set(folds.groups)) == 6
    assert f"one group: {logs[1]} and {excerpt}." in warnings
    assert "make the test score too high" in read(logs, [excerpt])[2]


def test_clipped_samples_are_counted(tmp_path):
    values = movement("shake", 300, np.random.default_rng(0)) * 1.6
    clipped = write_log(tmp_path / "clipped.csv", values.clip(-1998.8, 1998.8), ["shake"] * 300)
    rows = (values[:, 2] >= 1998.75).sum()
    assert f"acc is at its full scale in {rows} rows of {clipped}" in read([*sessions(tmp_path, 5), clipped])[2]


def test_truth_comes_from_wherever_rig_score_takes_it(tmp_path):
    values = movement("still", 100, np.random.default_rng(0))
    steps = (Event(STEP_EVENT, 0, 10, {"expect": "Door Open"}), Event(STEP_EVENT, 0, 60, {"expect": 5}))
    capture = Recording(Origin("capture"), {Sensor.ACCELEROMETER: Samples(values[:, :3])}, events=steps)
    named, column = write_log(tmp_path / "door_open_2.csv", values), write_log(tmp_path / "c.csv", values, [5] * 100)
    dataset, _, warnings = read([capture, named, column])
    assert dataset.classes.names == ("Door Open", "5")
    assert dataset.class_rows.tolist() == [[50, 40], [100, 0], [0, 100]]
    assert "gyro is not used, because it is missing from capture" in warnings
    assert read([named, column], labels=["b", "a"])[0].class_rows.tolist() == [[0, 100], [100, 0]]


def test_logs_in_lsb_take_the_given_full_scale(tmp_path):
    log = session(tmp_path / "a.csv", 0, MOVES[:2])
    header, *rows = log.read_text().replace(".", "").splitlines()
    log.write_text("\n".join([header.replace("[mg]", "[LSB]").replace("[dps]", "[LSB]"), *rows]))
    training = rig.train(log, "lsm6dsox", log_rate=RATE, full_scale="acc=4", window=8, filters="none")
    assert np.median(training.dataset.logs[0].recording.samples["acc"].values[:, 2]) == pytest.approx(1220, abs=5)
    assert training.config.settings.sensors["acc"].scale.full_scale == 4


BAD_LOGS = {
    "has no labels": lambda at: [write_log(at / "a.csv", np.ones((50, 6)), rate=RATE)],
    "at least two classes": lambda at: sessions(at, 2, moves=MOVES[:1], rate=RATE),
    "17 classes": lambda at: sessions(at, 1, moves=["still"] * 17, names=[*"abcdefghijklmnopq"], rows=9, rate=RATE),
    "all logs need the same rate": lambda at: [session(at / f"{hz}.csv", hz, rate=hz) for hz in (26, 52)],
    "give --log-rate": lambda at: sessions(at, 1),
    "resample the logs": lambda at: sessions(at, 1, rate=40),
    "use names as labels": lambda at: sessions(at, 1, names=(1, 2, 101), rate=RATE),
    "has only 3 rows": lambda at: sessions(at, 1, rows=3, rate=RATE),
}


@pytest.mark.parametrize("words", BAD_LOGS)
def test_bad_logs_get_one_message(cli, tmp_path, words):
    finished = cli("train", *BAD_LOGS[words](tmp_path), "--chip", "lsm6dsox", "-o", tmp_path / "a.json")
    assert (finished.exit_code, finished.stderr.count("\n")) == (2, 1)
    assert words in finished.stderr
    assert not (tmp_path / "a.json").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--window 300", "1 to 255"),
        ("--window 100 --end-counters 3", "--max-latency must be"),
        ("--features varaince", "did you mean 'variance'"),
        ("--sensors high_g", "has no high_g samples"),
        ("--full-scale acc=3", "one of 2, 4, 8, 16"),
        ("--rate 30", "one of 12.5, 26, 52, 104"),
        ("--class jump", "no row of the logs has the class 'jump'"),
        ("--group-by (", "regular expression"),
        ("--end-counters 1,2", "one number, or 4"),
    ],
)
def test_bad_flags_get_one_message(cli, tmp_path, flags, words):
    logs = sessions(tmp_path, 1, rate=RATE)
    finished = cli("train", *logs, "--chip", "lsm6dsox", "-o", tmp_path / "a.json", *flags.split())
    assert (finished.exit_code, finished.stderr.count("\n")) == (2, 1)
    assert words in finished.stderr
