"""`--class` in every command that takes a config."""

from pathlib import Path

import pytest

from rig.cli.app import command_group
from tests.rig.runs.helpers import SOX_TILT, moving, write_bench

CONFIG = SOX_TILT["config"]
STEP = "seconds=4 self_test=positive expect=raised"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write_bench(tmp_path, {"a": moving(fault="stuck_mlc")})
    (tmp_path / "log.csv").write_text("acc_x[mg],acc_y[mg],acc_z[mg]" + "\n1000,0,0" * 26)
    monkeypatch.chdir(tmp_path)


def test_every_command_with_a_config_has_the_flag():
    commands = command_group.commands
    names = {name: {parameter.name for parameter in command.params} for name, command in commands.items()}
    assert [name for name, own in names.items() if "config" in own and "classes" not in own] == []


@pytest.mark.parametrize("flag", ["raised=4", "raised=1:4"])
@pytest.mark.parametrize("command", [["inspect"], ["emulate", "log.csv"], ["score", "log.csv", "--label", "raised"]])
def test_offline_commands_use_the_name(cli, folder, command, flag):
    finished = cli(command[0], CONFIG, *command[1:], "--class", flag)
    assert (finished.exit_code, "x_up" in finished.stdout) == (0, command[0] == "score")
    assert ("Accuracy 53.8 %" if command[0] == "score" else "raised") in finished.stdout


def test_a_diff_names_the_classes_of_both_configs(cli, folder):
    cli("inspect", CONFIG, "--spec", "other.yaml")
    spec = Path("other.yaml")
    spec.write_text(spec.read_text().replace("window: 13", "window: 26"))
    assert "raised" in cli("diff", CONFIG, spec, "tour.csv", "--ignore-timestamps", "--class", "raised=4").stdout


def test_a_step_can_expect_the_name_and_a_reason_shows_it(cli, folder):
    arguments = CONFIG, "--board", "a", "--seconds", 8, "--step", STEP, "-o", "out"
    assert cli("validate", *arguments).exit_code == 2
    assert "raised (4)" in cli("validate", *arguments, "--class", "raised=4").stdout
    assert "raised (4)" in cli("compare", CONFIG, "out/capture.sqlite", "--class", "raised=4").stdout


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["raised"], "takes NAME=NUMBER"), (["a=16"], "0 to 15"), (["a=2:4"], "no tree 2"), (["a=4", "b=4"], "two names")],
)
def test_a_bad_flag_is_refused(cli, folder, flags, words):
    finished = cli("inspect", CONFIG, *(f"--class={flag}" for flag in flags))
    assert (finished.exit_code, words in finished.stderr) == (2, True)
