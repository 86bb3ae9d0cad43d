import json
import os
import signal
import subprocess
import sys

import pytest

from tests.paths import FIXTURES, ROOT
from tests.rig.runs.helpers import wait_until

TILT = {"lsm6dsox": FIXTURES / "configs/tilt_lsm6dsox.ucf", "ism6hg256x": FIXTURES / "configs/tilt_ism6hg256x.json"}
TOUR = str(FIXTURES / "motions/tour.csv")


@pytest.fixture
def on_board(cli, tmp_path):
    def run(command, *options, chip="lsm6dsox", config=None, **virtual):
        board = {"chip": chip, "bus": {"type": "direct"}, "virtual": virtual}
        (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": {"b": board}}))
        return cli(command, config or TILT[chip], "--bench", tmp_path / "rig.yaml", "--board", "b", *options)

    return run


def python(code):
    return f'"{sys.executable}" -S -c "{code}"'


def running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


@pytest.mark.parametrize("chip", TILT)
@pytest.mark.parametrize(
    ("fault", "exit_code", "verdict", "words"),
    [
        (None, 0, "pass", "agree"),
        ("stuck_mlc", 1, "fail", "frozen"),
        ("wrong_threshold", 1, "fail", "node 0 decides as if"),
        ("late_result", 1, "fail", "1 window late"),
        ("bit_flip_on_load", 1, "fail", "address 03"),
        ("fifo_overrun", 3, "error", "samples were lost"),
        ("unplug", 3, "error", "unplugged"),
        ("hang", 3, "error", "did not answer"),
    ],
)
def test_each_fault_gets_its_verdict(on_board, chip, fault, exit_code, verdict, words):
    finished = on_board("validate", "--seconds", 20, "--json", chip=chip, motion=TOUR, fault=fault)
    assert (finished.exit_code, finished.json["verdict"], finished.json["virtual"]) == (exit_code, verdict, True)
    assert words in finished.json["reason"]


@pytest.mark.parametrize("chip", TILT)
def test_a_still_board_is_inconclusive_until_its_self_test_moves_it(on_board, chip):
    still = on_board("validate", "--seconds", 10, chip=chip)
    assert (still.exit_code, "never changed" in still.stdout, "virtual" in still.stdout) == (4, True, True)
    assert on_board("validate", "--seconds", 10, "--stimulus", "self-test", chip=chip).exit_code == 0


def test_probing_changes_no_decision(on_board):
    config = FIXTURES / "configs/activity_ism6hg256x.json"
    plain, probed = (
        on_board("validate", "--json", *flag, chip="ism6hg256x", config=config, motion=TOUR).json
        for flag in ([], ["--probe"])
    )
    assert (probed["verdict"], probed["changes"], probed["phase"]) == ("pass", plain["changes"], plain["phase"])
    assert len(probed["probes"]) == 7


def test_every_config_of_sts_passes(on_board, st_data):
    configs = [path for chip in TILT for path in sorted(st_data.glob(f"configs/{chip}/*/config.*"))]
    verdicts = {}
    for config in (path for path in configs if path.parent.name != "magnetometer"):
        motion = [str(log) for log in sorted(config.parent.glob("logs/*"))] or TOUR
        longer = {"activity_mobile": 170, "vehicle": 250, "asset_tracking": 130, "head_gestures": 400}
        seconds = longer.get(config.parent.name, 60)
        chip = config.parent.parent.name
        finished = on_board("validate", "--seconds", seconds, "--json", chip=chip, config=config, motion=motion)
        verdicts[config] = finished.json["verdict"]
    assert verdicts == dict.fromkeys(verdicts, "pass")
    assert len(verdicts) == 23


def test_a_capture_and_its_export_are_judged_alike(on_board, cli, tmp_path):
    capture, export = tmp_path / "night.sqlite", tmp_path / "night.csv"
    assert on_board("capture", "-o", capture, "--json", motion=TOUR).json["rows"] > 700
    assert cli("export", capture, "-o", export).exit_code == 0
    first, second = (cli("compare", TILT["lsm6dsox"], path, "--json").json for path in (capture, export))
    assert first["verdict"] == "pass"
    assert all(first[key] == second[key] for key in ("verdict", "virtual", "windows", "changes"))
    assert (
        cli("emulate", TILT["lsm6dsox"], capture, "--csv").stdout
        == cli("emulate", TILT["lsm6dsox"], export, "--csv").stdout
    )


def test_a_capture_that_lost_samples_stays_an_error(on_board, cli, tmp_path):
    capture = tmp_path / "night.sqlite"
    assert on_board("capture", "-o", capture, motion=TOUR, fault="fifo_overrun").exit_code == 3
    assert cli("compare", TILT["lsm6dsox"], capture).exit_code == 3


def test_an_older_capture_is_not_passed_off_as_this_runs(on_board, tmp_path):
    assert "capture" in on_board("validate", "--seconds", 3, "-o", tmp_path / "out", "--json").json
    assert "capture" not in on_board("validate", "-o", tmp_path / "out", "--json", fault="bit_flip_on_load").json


def test_steps_are_judged_and_can_be_scored(on_board, cli):
    steps = ["--step", "seconds=3 expect=flat", "--step", "seconds=3 self_test=positive expect=X_UP"]
    result = on_board("validate", "--seconds", 14, "--json", *steps).json
    assert (result["verdict"], [step["met"] for step in result["steps"]]) == ("pass", [True] * 4)
    assert cli("score", TILT["lsm6dsox"], result["capture"], "--json").json["accuracy"] > 0.6
    wrong = on_board("validate", "--seconds", 6, *steps[:3], "seconds=3 self_test=positive expect=8")
    assert (wrong.exit_code, "expects x_down (8), but the chip gave x_up (4)" in wrong.stdout) == (1, True)


def test_prompts_go_to_standard_error(on_board, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    finished = on_board("validate", "--seconds", 0.4, "--json", "--step", "seconds=0.4 prompt='Turn it [b]over[/b]'")
    assert finished.stderr == "b: Turn it [b]over[/b] (0.4 s)\n"
    assert finished.json["verdict"] == "inconclusive"


def test_a_command_runs_without_a_shell_and_is_stopped(on_board, tmp_path):
    code = "import os,sys,time; open('said','w').write(f'{os.getpid()} {sys.argv[1]}'); print('noise'); time.sleep(99)"
    step = f"seconds=1.5 command={json.dumps(python(code) + ' $HOME;*')}"
    assert on_board("validate", "--seconds", 1.5, "--json", "--step", step).json["verdict"] == "inconclusive"
    pid, argument = (tmp_path / "said").read_text().split()
    assert (running(int(pid)), argument) == (False, "$HOME;*")


@pytest.mark.parametrize(
    ("command", "words"),
    [(python("import sys; sys.exit('jammed')"), "code 1: jammed"), ("no-such-shaker", "cannot be started")],
)
def test_a_command_that_fails_is_a_bench_error(on_board, command, words):
    finished = on_board("validate", "--seconds", 20, "--step", f"seconds=20 command={json.dumps(command)}")
    assert (finished.exit_code, words in finished.stdout) == (3, True)


def test_a_command_is_stopped_even_when_the_rig_is_killed(on_board, tmp_path):
    on_board("validate", "--seconds", 1)
    shaker = python("import os,time; open('pid','w').write(str(os.getpid())); time.sleep(99)")
    arguments = ["validate", TILT["lsm6dsox"], "--board", "b", "--step", f"seconds=30 command={json.dumps(shaker)}"]
    pid = tmp_path / "pid"
    with subprocess.Popen([sys.executable, "-m", "rig", *arguments], cwd=tmp_path) as rig:
        wait_until(lambda: pid.exists() and pid.read_text(), seconds=30)
        rig.send_signal(signal.SIGKILL)
    wait_until(lambda: not running(int(pid.read_text())), seconds=30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--seconds", "0"], "--seconds should be greater than 0"),
        (["--seconds", "nan"], "--seconds should be a finite number"),
        (["--seconds", "1e9"], "--seconds should be less than or equal to 86400"),
        (["--min-leaves", "80"], "--min-leaves is a share from 0 to 1, not 80"),
        (["--stimulus", "shake"], "--stimulus should be 'none', 'auto', 'self-test' or 'prompts'"),
        (["--stimulus", "prompts", "--step", "seconds=1"], "not both"),
        (["--step", "second=1"], "should be KEY=VALUE"),
        (["--step", "expect=flat"], "seconds: field required"),
        (["--step", "seconds=1 expect=flit"], "the classes of tree 1 are flat (0)"),
        (["--step", "seconds=1 expect=0 tree=2"], "which the config does not have"),
        (["--step", "seconds=31"], "the stimulus takes 31 s"),
        (["--probe"], "cannot be probed"),
        (["--board", "c"], "there is no board 'c'"),
    ],
)
def test_bad_usage_gets_one_message_and_leaves_nothing(on_board, tmp_path, options, message):
    finished = on_board("validate", "--json", *options)
    assert (finished.exit_code, finished.stdout, finished.stderr.count("\n")) == (2, "", 1)
    assert message in finished.stderr
    assert not list(tmp_path.glob("reports/*/*/*"))


def test_a_config_for_the_other_chip_is_refused(on_board):
    finished = on_board("validate", config=TILT["ism6hg256x"])
    assert (finished.exit_code, "is for ism6hg256x, but board 'b' is lsm6dsox" in finished.stderr) == (2, True)


def test_a_change_from_before_the_first_whole_window_is_not_called_marginal(cli, tmp_path):
    options = ("--bench", ROOT / "rig.yaml", "--board", "sox-mki109", "--seconds", 8, "-o", tmp_path, "--json")
    result = cli("validate", TILT["lsm6dsox"], *options).json
    assert (result["changes"], result["marginal"], "changed only once" in result["reason"]) == (2, 0, True)
