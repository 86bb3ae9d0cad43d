import csv

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import rig

STRIDE, STRIDES = 120, 10
EVENTS = {"mid_stance": (30, -15), "toe_off": (60, -200), "mid_swing": (85, 350), "initial_contact": (110, -120)}
"""The row within a stride, and the rate in dps."""
LPMS = (
    "SensorId, TimeStamp (s), FrameNumber, AccX (g), AccY (g), AccZ (g), GyroX (deg/s), GyroY (deg/s), GyroZ (deg/s),"
    " MagX (uT), MagY (uT), MagZ (uT), EulerX (deg), EulerY (deg), EulerZ (deg), QuatW, QuatX, QuatY, QuatZ,"
    " LinAccX (g), LinAccY (g), LinAccZ (g), Pressure (kPa), Altitude (m), Temperature (degC), HeaveMotion (m)"
)


def walk():
    points = [(stride * STRIDE + row, dps) for stride in range(-1, STRIDES + 1) for row, dps in EVENTS.values()]
    return PchipInterpolator(*np.array(points).T)(np.arange(STRIDES * STRIDE))


def lpms_log(path, rates, separator=", "):
    rows = [
        [1, f"{row / 100:.2f}", row, 0.1, -1, 0.2, 1, 2, f"{dps:.3f}", 20, -30, 5, *[0.5] * 14]
        for row, dps in enumerate(rates)
    ]
    path.write_text("\n".join([LPMS.replace(", ", separator), *(separator.join(map(str, row)) for row in rows)]))
    return path


def labels_in(path):
    return [row["label"] for row in csv.DictReader(path.read_text().splitlines())]


@pytest.mark.parametrize(("separator", "sign"), [(", ", 1), (",", -1)])
def test_each_phase_begins_at_its_event(cli, tmp_path, separator, sign):
    log, output = lpms_log(tmp_path / "walk.csv", sign * walk(), separator), tmp_path / "out.csv"
    flags = ("--html", tmp_path / "a.html", "--json", *["--invert"] * (sign < 0))
    found = cli("label-gait", log, "--axis", "gyro_z", "-o", output, *flags).json
    assert (found["strides"], found["labels"], found["warnings"]) == (STRIDES, "rule-made", [])
    labels = labels_in(output)
    starts = [(labels[row], row % STRIDE) for row in range(STRIDE, 9 * STRIDE) if labels[row] != labels[row - 1]]
    assert [name for name, _ in starts] == [*EVENTS] * 8
    assert max(abs(row - EVENTS[name][0]) for name, row in starts) <= 2
    assert "Rule-made" in (tmp_path / "a.html").read_text()
    recording = rig.load_recording(output)
    assert recording.rate_hz == pytest.approx(100)
    assert recording.samples["gyro"].values[:, 2] == pytest.approx(sign * walk(), abs=1e-3)


def test_a_pause_is_not_labelled(cli, tmp_path):
    rates = np.insert(walk(), 5 * STRIDE + 30, np.full(500, -15))
    cli("label-gait", lpms_log(tmp_path / "walk.csv", rates), "-o", tmp_path / "out.csv")
    assert set(labels_in(tmp_path / "out.csv")[5 * STRIDE + 30 :][:500]) == {""}


def test_the_constants_can_be_changed(cli, tmp_path):
    def found(*flags):
        return cli("label-gait", lpms_log(tmp_path / "a.csv", walk()), "-o", tmp_path / "b.csv", *flags, "--json").json

    usual = found()
    assert usual["threshold"] == pytest.approx((0.3 * 350 + walk()[walk() > 0].mean()) / 2, rel=0.01)
    assert found("--peak-share", 0.5)["threshold"] == pytest.approx(usual["threshold"] + 35)
    assert found("--stance-floor", -5)["phases"]["mid_stance"] == 0
    assert found("--light", 0.04)["phases"] != usual["phases"] != found("--heavy", 0.03)["phases"]


@pytest.mark.parametrize(
    ("rates", "flags", "words"),
    [
        (np.random.default_rng(0).normal(0, 1, 500), (), "shows no stride"),
        (walk()[:5], (), "too short"),
        (walk(), ("--axis", "acc_z"), "--axis takes"),
        (walk(), ("--light", 2), "--light takes"),
    ],
)
def test_bad_input_gets_one_message(cli, tmp_path, rates, flags, words):
    finished = cli("label-gait", lpms_log(tmp_path / "a.csv", rates), "-o", tmp_path / "b.csv", *flags)
    assert (finished.exit_code, finished.stderr.count("\n")) == (2, 1)
    assert words in finished.stderr


def test_the_rule_finds_the_swings_that_people_marked(cli, st_data, tmp_path):
    log = st_data / "training/gait_foot/train/s01.csv"
    cli("label-gait", log, "--axis", "gyro_y", "-o", tmp_path / "out.csv")
    theirs, ours = np.array(labels_in(log)), np.array(labels_in(tmp_path / "out.csv"))
    assert ((theirs == "swing") == np.isin(ours, ("toe_off", "mid_swing")))[theirs != ""].mean() > 0.9


def test_every_column_is_kept_and_labelling_again_changes_nothing(cli, tmp_path):
    log, once, twice = lpms_log(tmp_path / "walk.csv", walk()), tmp_path / "once.csv", tmp_path / "twice.csv"
    cli("label-gait", log, "-o", once)
    cli("label-gait", once, "-o", twice)
    given = [line.split(", ") for line in log.read_text().splitlines()]
    assert [line.split(",")[:-1] for line in once.read_text().splitlines()] == given
    assert twice.read_text() == once.read_text()


TITLES = "gyro_x[dps],gyro_y[dps],gyro_z[dps],note"


@pytest.mark.parametrize(
    ("header", "row", "middle", "flags"),
    [
        ("# walk 1\n" + TITLES, '1,2,{},"kept, whole",', "# a comment\n\n", ()),
        (TITLES.replace(",", " "), "1  2  {}  kept", "", ()),
        (TITLES.replace(",", " "), "1\t2\t{}\tkept", "", ()),
        ("gyro_x;gyro_y;gyro_z;note\ndps;dps;dps;", "1;2;{};kept", "", ()),
        ("class," + TITLES, "old,1,2,{},kept", "", ()),
        ("a,b,c,d", "1,2,{},kept", "", ("--columns", TITLES)),
        (TITLES, "1,2,{},kept", "1,2\n", ("--skip-torn-rows",)),
        (TITLES, "1,2,{},kept", TITLES + "\n", ("--split-recordings",)),
    ],
)
def test_each_row_gets_its_own_label_in_any_form_of_log(cli, tmp_path, header, row, middle, flags):
    rows, log, output = [row.format(f"{dps:.4f}") + "\n" for dps in walk()], tmp_path / "a.txt", tmp_path / "b.txt"
    log.write_text("".join([header, "\n", *rows[:600], middle, *rows[600:]]))
    assert cli("label-gait", log, "-o", output, *flags).exit_code == 0
    cli("label-gait", lpms_log(tmp_path / "plain.csv", walk()), "-o", tmp_path / "expected.csv")
    recording = rig.load_recording(output, split_recordings=True)
    assert recording.truth[0].tolist() == labels_in(tmp_path / "expected.csv")
    assert recording.samples["gyro"].values[:, 2] == pytest.approx(walk(), abs=1e-3)
    assert recording.restarts == (600,) * ("--split-recordings" in flags)
    assert output.read_text().count("kept") == len(rows)
