"""Each folder in ../shared/cases/files gives the right result that its expected.txt describes."""

import re

import numpy as np
import pytest

from rig.configs.load import load_config
from rig.mlc.bounds.features import feature_bounds
from rig.mlc.bounds.intervals import Bounds
from rig.mlc.bounds.signals import SignalBounds
from rig_drivers.chips.model import Sensor


@pytest.fixture
def in_case(shared_cases, monkeypatch):
    return lambda name: monkeypatch.chdir(shared_cases / "files" / name)


def windows(finished):
    return [(*window["features"], *window["outputs"]) for window in finished.json["windows"]]


def offered_flag(refused):
    assert refused.exit_code == 2
    (flag,) = re.findall(r"--[a-z-]+", refused.stderr)
    return flag


@pytest.mark.parametrize("log", [["walk_Accelerometer.csv"], ["phone_Accelerometer.csv", "--units", "m/s2"]])
def test_ble_app_log(cli, in_case, log):
    in_case("ble_app_log")
    assert windows(cli("emulate", "flat.ucf", *log, "--json")) == [pytest.approx((1, 4), abs=0.005)] * 3


def test_clock_column_ignored(cli, in_case):
    in_case("clock_column_ignored")
    refused = cli("emulate", "gait.ucf", "walking.csv")
    assert (refused.exit_code, "show 104 Hz, but the config samples at 26 Hz" in refused.stderr) == (2, True)
    assert [row[-1] for row in windows(cli("emulate", "gait.ucf", "walking.csv", "--log-rate", 104, "--json"))] == [
        4
    ] * 4


def test_crossing_level_tie(cli, in_case):
    in_case("crossing_level_tie")
    assert [row[0] for row in windows(cli("emulate", "tie.yaml", "tie.csv", "--json"))] == [0, 1]
    program, acc = load_config("tie.yaml").program, Sensor.ACCELEROMETER
    for peak, allowed in ((1.2509765625, (0, 1)), (1.25, (0, 0)), (1.251953125, (1, 1))):
        exact = np.array([[peak if row == 5 else 0.25048828125, 0, 0] for row in range(8)])
        counts = feature_bounds(
            program.features[0], SignalBounds(program, {acc: Bounds(exact, exact)}, {acc: 4}), program.window
        )
        assert (counts.low[1], counts.high[1]) == allowed


def test_feature_reads_missing_signal(cli, in_case, tmp_path):
    in_case("feature_reads_missing_signal")
    assert "Feature 2 reads signal 7, which does not exist. No node uses it" in cli("inspect", "spare.ucf").stdout
    log = tmp_path / "flip.csv"
    log.write_text("acc_x[mg],acc_y[mg],acc_z[mg]\n" + "0,0,1000\n" * 60 + "0,0,0\n" * 60)
    assert [row[1:] for row in windows(cli("emulate", "spare.ucf", log, "--json"))] == [(0, 4)] * 2 + [(0, 0)] * 2
    board = "{chip: ism6hg256x, bus: {type: direct}, int1: {type: direct}, virtual: {motion: flip.csv}}"
    (tmp_path / "rig.yaml").write_text(f"version: 1\nboards: {{b: {board}}}")
    for command in (["validate"], ["validate", "--probe"], ["timing"]):
        finished = cli(*command, "spare.ucf", "--bench", tmp_path / "rig.yaml", "--board", "b", "--json")
        assert finished.json["verdict"] == "pass"


def test_fsm_filter_only(cli, in_case, tmp_path):
    in_case("fsm_filter_only")
    (warning,) = cli("inspect", "for_fsm.ucf", "--json").json["warnings"]
    assert re.search("always 0.*dummy tree.*only filters for the FSM", warning)
    (tmp_path / "a.csv").write_text("acc_x[g],acc_y[g],acc_z[g]\n" + "0,0,9000\n" * 255)
    assert windows(cli("emulate", "for_fsm.ucf", tmp_path / "a.csv", "--json"))[0][-1] == 0


@pytest.mark.parametrize("file", ["plain_pairs.h", "cpp_array.h", "wait_unit.ucf", "two_arrays.h --array second"])
def test_header_forms(cli, in_case, file):
    in_case("header_forms")
    shown = cli("inspect", *file.split(), "--json").json
    assert [(it["kind"], it["input"]) for it in shown["features"]] == [("mean", "acc_z")]
    assert [tree["nodes"] for tree in shown["trees"]] == [1]
    assert offered_flag(cli("inspect", "two_arrays.h")) == "--array"


def test_high_g_scale(cli, in_case):
    in_case("high_g_scale")
    assert windows(cli("emulate", "shock.ucf", "rest.csv", "--json")) == [pytest.approx((0.01, 4), abs=2e-5)] * 2
    shown = cli("inspect", "shock.ucf", "--json").json
    assert (shown["chip"], shown["sensors"]["high_g"]["full_scale"], shown["warnings"]) == ("ism6hg256x", 80, [])


def test_outputs_only_log(cli, in_case):
    in_case("outputs_only_log")
    assert cli("score", "flat.ucf", "high.csv", "--source", "chip", "--json").json["accuracy"] == 0.8
    assert "has no acc samples" in cli("score", "flat.ucf", "high.csv").stderr


def test_second_header(cli, in_case):
    in_case("second_header")
    refused = cli("emulate", "flat.ucf", "appended.txt")
    assert "line 6: a second recording starts" in refused.stderr
    flag = offered_flag(refused)
    assert [row[-1] for row in windows(cli("emulate", "flat.ucf", "appended.txt", flag, "--json"))] == [4, 4]
    assert cli("score", "flat.ucf", "appended.txt", flag, "--label", "high", "--json").json["accuracy"] == 0.5


def test_several_trees_end_counters(cli, in_case, tmp_path):
    in_case("several_trees_end_counters")
    shown = cli("inspect", "two.ucf", "--json").json
    assert [tree["end_counters"] for tree in shown["trees"]] == [[0, 2, 0, 0]] * 2
    assert "one file, for the sibling chip" in shown["inferred"][0]
    assert cli("build", "two.yaml", "-o", tmp_path / "out.ucf").exit_code == 0
    assert load_config(tmp_path / "out.ucf").snapshot.memory == load_config("two.ucf").snapshot.memory


def test_silent_filter_mistakes(cli, in_case):
    in_case("silent_filter_mistakes")
    memory, leaf = cli("inspect", "no_memory.json", "--json").json["warnings"]
    assert re.search("b2 = a2 = 0.*no memory.*always 0", memory)
    assert re.search("leaf fall .*unreachable", leaf)
    shown = cli("inspect", "wrong_sign.json").stdout
    assert "gain 0 at 0 Hz, peak 19 at 52 Hz" in shown
    assert "a2 has the wrong sign" in shown


def test_torn_row(cli, in_case):
    in_case("torn_row")
    flag = offered_flag(cli("emulate", "flat.ucf", "serial.csv", "--empty-cells", "skip"))
    finished = cli("emulate", "flat.ucf", "serial.csv", flag, "--json")
    assert [row[-1] for row in windows(finished)] == [4, 4]
    assert "Dropped 1 torn row, the first on line 4" in finished.stderr


@pytest.mark.parametrize(("spec", "note"), [("matlab.yaml", "runs as '<='"), ("sklearn.yaml", "two decimals")])
@pytest.mark.parametrize("output", ["a.ucf", "a.h"])
def test_tree_text_matlab_sklearn(cli, in_case, tmp_path, spec, note, output):
    in_case("tree_text_matlab_sklearn")
    assert note in cli("build", spec, "-o", tmp_path / output).stderr
    for config in (tmp_path / output, spec):
        assert cli("inspect", config, "--json").json["trees"][0]["text"] == "a <= 0.5: low (0)\na > 0.5: high (4)"


def test_unico_arff(cli, in_case):
    in_case("unico_arff")
    finished = cli("emulate", "max.ucf", "log.txt", "--input-rounding", "unico", "--json")
    assert windows(finished) == [pytest.approx((0.003998, 0), abs=5e-7)]


def test_build_does_not_replace_a_header_of_the_firmware(cli, in_case, tmp_path):
    in_case("tree_text_matlab_sklearn")
    assert [cli("build", "matlab.yaml", "-o", tmp_path / "a.h").exit_code for _ in range(2)] == [0, 0]
    (tmp_path / "a.h").write_text("int main(void);")
    assert cli("build", "matlab.yaml", "-o", tmp_path / "a.h").exit_code == 2
    assert (tmp_path / "a.h").read_text() == "int main(void);"


def test_a_control_character_in_a_file_name_is_shown_as_its_escape(cli):
    assert cli("inspect", "a\x1b[2Jb.ucf").stderr.startswith("rig: a\\x1b[2Jb.ucf: ")
