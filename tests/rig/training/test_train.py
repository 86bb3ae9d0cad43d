import subprocess
import sys

import numpy as np
import pytest

import rig
from rig.mlc.inferred import inferred_rules
from rig.report.training.page import training_page
from rig.report.training.text import notes
from rig_drivers.chips import CHIPS
from tests.rig.training.logs import MOVES, RATE, movement, session, sessions, write_log

QUICK = {"log_rate": RATE, "window": 8, "filters": "high_pass", "folds": 2}
FLAGS = ("--chip", "lsm6dsox", "--log-rate", RATE, "--window", 8, "--filters", "high_pass", "--folds", 2)


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    return sessions(tmp_path_factory.mktemp("logs"), 6)


@pytest.fixture(scope="module")
def training(logs):
    return rig.train(logs[:5], "lsm6dsox", log_rate=RATE, test=logs[5], output=logs[0].with_name("moves.ucf"), folds=2)


def test_the_defaults_learn_three_movements(training):
    assert training.accuracy > 0.93
    assert training.test.accuracy > 0.93
    assert training.nodes <= 8
    assert training.warnings == ()
    assert 0 not in training.config.program.trees[0].results


def test_only_verified_rules_are_used_but_for_the_gyroscopes_input(training):
    assert [rule for rule in inferred_rules(training.config.program) if "gyroscope" not in rule] == []


def test_rig_score_gives_the_trainers_figures(cli, training, logs):
    for score, given in ((training.fit, logs[:5]), (training.test, logs[5:])):
        found = cli("score", training.config.name, *given, "--json").json
        assert (found["accuracy"], found["macro_f1"]) == (score.accuracy, score.macro_f1)


def test_the_spec_builds_the_config_and_other_commands_take_it(cli, training, logs, tmp_path):
    built = cli("build", logs[0].with_name("moves.yaml"), "-o", tmp_path / "moves.ucf", "--json")
    assert built.json["warnings"] == []
    assert (tmp_path / "moves.ucf").read_bytes() == training.config.source
    assert cli("vectors", training.config.name, "-o", tmp_path / "vectors.csv").exit_code == 0
    bench = tmp_path / "rig.yaml"
    bench.write_text("version: 1\nboards: {b: {chip: lsm6dsox, bus: {type: direct}, virtual: {motion: vectors.csv}}}\n")
    assert cli("validate", training.config.name, "--bench", bench, "--board", "b", "--seconds", 120).exit_code == 0


def test_the_report_has_every_part(training):
    page = training_page(training)
    for part in ("Confusion matrix", "Median latency", "Event errors", "mutual information", "LDA projection"):
        assert part in page
    assert page.count('<svg class="chart"') == 3


def test_a_seed_gives_one_result_on_any_number_of_cores(logs):
    one, many = (rig.train(logs[:3], "lsm6dsox", seed=4, jobs=jobs, **QUICK) for jobs in (1, 3))
    assert (one.spec, one.accuracy) == (many.spec, many.accuracy)


def test_a_label_that_only_names_the_log_cannot_be_learned(tmp_path):
    """Windows left out at random would score near 100 % here, since each log has a tilt of its own."""
    tilts = [(400 * (index - 3.5), "ab"[index % 2]) for index in range(8)]
    paths = []
    for index, (tilt, label) in enumerate(tilts):
        values = movement("still", 300, np.random.default_rng(index)) * (1, 1, 1, 0, 0, 0) + (
            0,
            0,
            2000 + tilt,
            0,
            0,
            0,
        )
        paths.append(write_log(tmp_path / f"{index}.csv", values, [label] * 300))
    training = rig.train(paths, "lsm6dsox", **{**QUICK, "folds": 8}, nodes=16, sensors="acc", end_counters=0)
    assert training.fit.accuracy > 0.9
    assert training.accuracy < 0.5


def test_the_labels_of_a_fold_do_not_affect_what_it_is_scored_with(logs, tmp_path):
    wrong = session(tmp_path / "wrong.csv", 2, names=MOVES[::-1])
    outputs = []
    for last in (logs[2], wrong):
        training = rig.train([*logs[:2], last], "lsm6dsox", **{**QUICK, "folds": 3})
        labels = training.config.file.labels[0]
        outputs.append([labels.get(number) for number in training.left_out.tracks[2].track.output.tolist()])
    assert outputs[0] == outputs[1]


def test_what_the_user_fixes_is_kept(cli, logs, tmp_path):
    fixed = ("--end-counters", "1,0,2,0", "--class", "shake=0", "--class", "turn=9", "--features", "mean,variance")
    found = cli("train", *logs[:3], *FLAGS, *fixed, "--max-nodes", 2, "-o", tmp_path / "a.json", "--json").json
    program = rig.load_config(tmp_path / "a.json").program
    assert (found["window"], found["nodes"], found["end_counters"]) == (8, 2, [1, 0, 2, 0])
    assert (found["classes"]["shake"], found["classes"]["turn"]) == (0, 9)
    assert {feature.kind for feature in program.features} <= {"mean", "variance"}
    again = rig.train(logs[3:], "lsm6dsox", log_rate=RATE, features_from=tmp_path / "a.yaml", folds=2, max_latency=0.3)
    assert again.config.program.features == program.features
    assert again.window * (max(again.config.program.trees[0].end_counters) + 1) <= 0.3 * RATE


@pytest.mark.parametrize("chip", CHIPS)
def test_every_chip_can_be_trained_for_from_faster_logs(cli, tmp_path, chip):
    rate = sorted(each.hz for each in CHIPS[chip].mlc_rates.values())[1]
    log = session(tmp_path / "one.csv", 0, MOVES[:2], ("3", "7"), rate=2 * rate)
    training = rig.train(log, chip, rate=rate, window=8, filters="none", sensors="acc", output=tmp_path / "a.json")
    assert training.config.program.trees[0].results == (3, 7)
    assert cli("score", tmp_path / "a.json", log, "--json").json["accuracy"] == training.fit.accuracy > 0.85


def test_one_log_for_each_class_gives_a_config_but_no_score(cli, tmp_path):
    paths = [write_log(tmp_path / f"{move}_1.csv", movement(move, 300, np.random.default_rng(1))) for move in MOVES[:2]]
    classes = ("--class", "still", "--class", "shake", "--html", tmp_path / "a.html")
    finished = cli("train", *paths, *FLAGS, *classes, "-o", tmp_path / "a.json", "--json")
    assert finished.json["accuracy"] is None
    assert finished.json["fit"]["accuracy"] > 0.9
    assert "In one group only: shake, still" in finished.stderr


def test_norms_are_preferred_unless_only_the_axes_tell_the_classes_apart(training, tmp_path):
    def reads_axes(trained):
        return any(feature.signal.component in ("x", "y", "z") for feature in trained.config.program.features)

    logs = []
    for seed in range(2):
        values = movement("still", 400, np.random.default_rng(seed))
        values[200:] *= -1
        logs.append(write_log(tmp_path / f"{seed}.csv", values, np.repeat(["up", "down"], 200)))
    assert not reads_axes(training)
    assert reads_axes(rig.train(logs, "lsm6dsox", **QUICK))
    assert not reads_axes(rig.train(logs, "lsm6dsox", signals="norms", **QUICK))


def test_mean_and_energy_are_preferred_unless_they_cannot_tell_the_classes_apart(training, tmp_path):
    def kinds(trained):
        return {feature.kind.value for feature in trained.config.program.features}

    assert kinds(training) <= {"mean", "energy"}
    paths, taps = [], np.tile([700, *[-100] * 7], 40)  # Upside down, these have the same mean and the same spectrum.
    for seed in range(4):
        values = np.random.default_rng(seed).normal(0, 5, (2 * len(taps), 6))
        values[:, 0] += np.concatenate([taps, -taps])
        paths.append(write_log(tmp_path / f"{seed}.csv", values, np.repeat(["left", "right"], len(taps))))
    trained = rig.train(paths, "lsm6dsox", **QUICK | {"filters": "none", "end_counters": 0})
    assert kinds(trained) & {"minimum", "maximum"}
    assert trained.accuracy > 0.9


def test_classes_that_differ_less_than_copies_do_are_still_learned(training, tmp_path):
    """Three speeds of a fan, 25 % apart. Many copies differ from their log by more."""
    paths, random = [], np.random.default_rng(0)
    for index in range(4):
        speeds = np.repeat(random.permutation(3), 400)
        values = movement("still", len(speeds), random)
        values[:, 0] += 300 * np.sin(np.cumsum(0.5 * 1.25**speeds))
        paths.append(write_log(tmp_path / f"{index}.csv", values, np.array(["low", "middle", "high"])[speeds]))
    trained = rig.train(paths, "lsm6dsox", **QUICK | {"filters": "band_pass", "window": 24}, no_slow_filters=True)
    assert trained.accuracy > 0.85
    assert "same mounting" in " ".join(notes(trained))
    assert not training.close_copies_only


def test_a_fold_with_less_than_a_window_to_learn_from_is_scored(logs, tmp_path):
    short = session(tmp_path / "short.csv", 1, rows=2)
    assert rig.train([logs[0], short], "lsm6dsox", **QUICK).accuracy < 0.5


def test_labels_stay_text_in_the_report(tmp_path):
    paths = sessions(tmp_path, 2, names=("<b>x</b>", "a: b #1", "größe"))
    training = rig.train(paths, "lsm6dsox", **QUICK)
    assert training.accuracy > 0.9
    assert "<b>x" not in training_page(training)


def test_a_spec_that_a_person_wrote_is_not_replaced(cli, logs, tmp_path):
    (tmp_path / "a.yaml").write_text("version: 1\n")
    finished = cli("train", *logs, *FLAGS, "-o", tmp_path / "a.json")
    assert (finished.exit_code, (tmp_path / "a.yaml").read_text()) == (2, "version: 1\n")
    assert "--spec" in finished.stderr


@pytest.mark.parametrize("command", ["train --chip lsm6dsox -o a.json", "baselines", "label-gait -o a.csv"])
def test_without_the_extra_a_command_says_how_to_get_it(cli, monkeypatch, logs, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "sklearn", None)
    finished = cli(*command.split(), logs[0])
    assert finished.exit_code == 2
    assert "pip install '.[train]'" in finished.stderr


def test_nothing_else_loads_the_extra():
    code = "import sys, rig, rig.cli.app; rig.train, rig.Training; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
