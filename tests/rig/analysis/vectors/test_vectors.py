from dataclasses import replace

import numpy as np
import pytest

import rig
from rig.analysis.vectors.log import Reach, make_vectors
from rig.analysis.vectors.waves import FreeWaves
from rig.mlc.emulator import Emulator
from rig.mlc.inputs import to_mlc_units
from rig.mlc.small_faults import small_faults
from tests.paths import FIXTURES
from tests.rig.checks.synthetic import record

SPEC = """
version: 1
chip: lsm6dsox
rate: 26
window: 13
sensors: {acc: {full_scale: 2, rate: 52}}
features:
  - {name: x, kind: mean, input: acc_x}
  - {name: top, kind: maximum, input: acc_x}
  - {name: spread, kind: variance, input: acc_x}
  - {name: swing, kind: peak_to_peak, input: acc_x}
trees:
  - text: |
"""


def spec_with(tmp_path, *lines):
    path = tmp_path / "spec.yaml"
    path.write_text(SPEC + "".join(f"      {line}\n" for line in lines))
    return path


@pytest.mark.parametrize("name", ["activity_lsm6dsox.ucf", "turn_ism6hg256x.json", "shock_ism6hg256x.json"])
def test_a_chip_with_any_small_fault_of_a_tree_mismatches_on_the_vectors(name):
    config = rig.load_config(FIXTURES / "configs" / name)
    vectors, missed = make_vectors(config), []
    motion = {sensor: samples.values for sensor, samples in vectors.recording.samples.items()}
    assert rig.compare(config, record(config, motion, skip=5), min_leaves=1)
    trees = config.program.trees
    for fault in (fault for fault in small_faults(config.program) if fault.node is not None):
        for tree in fault.faulty_trees(trees[fault.tree]):
            program = replace(config.program, trees=(*trees[: fault.tree], tree, *trees[fault.tree + 1 :]))
            if not rig.compare(config, record(config, motion, skip=5, program=program)).mismatches:
                missed.append(fault.describe())
    # Only an odd count of crossings tells 6.3 from 7, and a pattern that repeats seldom gives one.
    assert set(missed) <= {"a threshold of 6.301 in node 1"}
    assert 0 < vectors.thresholds_checked <= vectors.thresholds - len(missed)


@pytest.mark.parametrize(("half_cycles", "peaks"), [(-1, 5), (0, 6), (1, 7)])
def test_half_a_cycle_makes_a_count_odd_at_every_phase(tmp_path, half_cycles, peaks):
    path = spec_with(tmp_path, "swing <= 6.5: 0", "swing > 6.5: 4")
    path.write_text(path.read_text().replace("peak_to_peak", "peaks").replace("window: 13", "window: 40"))
    config = rig.load_config(path)
    program, sensor = config.program, config.program.used_sensors[0]
    pattern = np.zeros((1, 1, 40, 4))
    pattern[..., 0], pattern[..., 3] = 300 + 500 * np.sin(2 * np.pi * 3 * np.arange(40) / 40 + 0.1), half_cycles
    for start in range(0, 40, 7):
        samples = FreeWaves(config).samples_from(pattern, 5, start)[sensor][0]
        features = Emulator(program).feed({sensor: to_mlc_units(program, sensor, samples)}).features
        assert set(features[1:, program.trees[0].nodes[0].feature]) == {peaks}


def test_the_log_moves_a_virtual_board_through_every_leaf(cli, tmp_path):
    config = FIXTURES / "configs/tilt_lsm6dsox.ucf"
    made = cli("vectors", config, "-o", tmp_path / "v.csv", "--json").json
    assert made["leaves"] == {"reached": 5, "unreachable": 0, "missed": 0, "total": 5}
    assert (tmp_path / "v.csv").read_text().startswith("acc_x[mg],acc_y[mg],acc_z[mg]\n")
    assert np.abs(np.loadtxt(tmp_path / "v.csv", delimiter=",", skiprows=1)).max() <= 4000
    bench = tmp_path / "rig.yaml"
    bench.write_text("version: 1\nboards: {a: {chip: lsm6dsox, bus: {type: direct}, virtual: {motion: v.csv}}}")
    options = ("--bench", bench, "--board", "a", "--seconds", made["seconds"] + 2, "--min-leaves", 1)
    assert cli("validate", config, *options).exit_code == 0


def test_a_seed_decides_the_log(cli, tmp_path):
    def log(seed):
        cli("vectors", FIXTURES / "configs/tilt_lsm6dsox.ucf", "-o", tmp_path / "v.csv", "--seed", seed)
        return (tmp_path / "v.csv").read_text()

    assert log(1) == log(1) != log(2)


@pytest.mark.parametrize(
    ("lines", "unreachable", "missed"),
    [
        (["x <= 0.5", "|   x <= 0.7: 0", "|   x > 0.7: 4", "x > 0.5: 8"], 1, 0),
        (["x <= 3: 0", "x > 3: 4"], 1, 0),
        (["top <= 0.5", "|   x <= 0.6: 0", "|   x > 0.6: 4", "top > 0.5: 8"], 1, 0),
        (["swing <= 0.1", "|   spread <= 0.5: 0", "|   spread > 0.5: 4", "swing > 0.1: 8"], 0, 1),
        (["top <= 0.5", "|   x <= 0.49: 0", "|   x > 0.49: 4", "top > 0.5: 8"], 0, 0),
    ],
    ids=["contradiction", "beyond the full scale", "mean above maximum", "no proof", "narrow"],
)
def test_leaves_that_are_not_reached_are_named(cli, tmp_path, lines, unreachable, missed):
    arguments = ("vectors", spec_with(tmp_path, *lines), "-o", tmp_path / "v.csv", "--effort", 0.3)
    made = cli(*arguments, "--json").json
    assert (made["leaves"]["unreachable"], made["leaves"]["missed"]) == (unreachable, missed)
    for leaf in made["unreachable_leaves"] + made["missed_leaves"]:
        assert leaf["greater"]
        assert leaf["name"] in cli(*arguments).stdout


def test_a_sensor_faster_than_the_mlc_gets_a_row_for_each_of_its_samples(cli, tmp_path):
    spec = spec_with(tmp_path, "spread <= 0.01: 0", "spread > 0.01: 4")
    made = cli("vectors", spec, "-o", tmp_path / "v.csv", "--json").json
    assert made["rows"] == pytest.approx(made["seconds"] * 52, rel=0.01)
    windows = cli("emulate", spec, tmp_path / "v.csv", "--json").json["windows"]
    assert {window["outputs"][0] for window in windows} == {0, 4}


def test_an_external_sensor_gets_vectors_that_read_back(st_data, cli, tmp_path):
    path = st_data / "configs/lsm6dsox/magnetometer/config.ucf"
    config = rig.load_config(path)
    assert not make_vectors(config).leaves_that_are(Reach.MISSED)
    cli("vectors", path, "-o", tmp_path / "v.csv")
    windows = cli("emulate", path, tmp_path / "v.csv", "--json").json["windows"]
    assert {window["outputs"][0] for window in windows} == set(config.program.trees[0].results)


@pytest.mark.parametrize("flag", [("--effort", "0"), ("--effort", "nan"), ("--effort", "1e9"), ("--seed", "-1")])
def test_bad_flags_are_refused(cli, tmp_path, flag):
    assert cli("vectors", FIXTURES / "configs/tilt_lsm6dsox.ucf", "-o", tmp_path / "v.csv", *flag).exit_code == 2
    assert not (tmp_path / "v.csv").exists()
