"""What users wrote against a release, and stored with it, still works."""

import json
import shutil
import stat

import pytest
from starlette.testclient import TestClient

import rig
from rig.cli.app import command_group
from rig.results.progress import read_progress
from rig.results.record import read_run
from rig.service.app import make_app
from rig.service.run_service import RunService

QUEUED_RUN = "20261220-041440-341c"
NIGHT = {("sox", "tilt"): "pass", ("sox", "pins"): "pass", ("hg", "tilt"): "pass", ("late", "tilt"): "fail"}
CONFIGS = {"lsm6dsox": "tilt_lsm6dsox.ucf", "ism6hg256x": "tilt_ism6hg256x.json"}


@pytest.fixture
def release(releases, pytester):
    """A writable copy of release 768b291, as the current folder."""
    shutil.copytree(releases / "768b291", pytester.path, dirs_exist_ok=True)
    for path in (pytester.path, *pytester.path.rglob("*")):
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
    return pytester.path


def test_its_program_passes(release, pytester):
    pytester.runpytest_subprocess("test_released_api.py").assert_outcomes(passed=4)


def test_its_flags_exist(release):
    commands = command_group.commands
    for name, flags in json.loads((release / "flags.json").read_text()).items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}, name


@pytest.mark.parametrize(("board", "case"), NIGHT)
def test_its_captures_give_the_same_verdicts_and_keys(release, cli, board, case):
    night = release / "reports/night-1"
    results = json.loads((night / "results.json").read_text())["results"]
    [then] = [each for each in results if (each["board"], each["case"]) == (board, case)]
    capture = night / then["capture"]
    arguments = ("timing", "--from", capture) if case == "pins" else ("compare", CONFIGS[then["chip"]], capture)
    now = cli(*arguments, "--json").json
    assert now["verdict"] == then["verdict"] == NIGHT[board, case]
    assert (now["changes"], now["mismatches"], now["virtual"]) == (then["changes"], then["mismatches"], True)
    of_the_run = {"board", "case", "chip", "host", "config", "config_digest", "duration", "attempts"}
    assert then.keys() - of_the_run - {"capture", "report"} <= now.keys()


def test_its_results_and_progress_open(release):
    night = release / "reports/night-1"
    for run in (read_run(night), read_progress(night).to_run()):
        assert {(each.job.board, each.job.case): each.result.verdict for each in run.results} == NIGHT


def test_its_history_opens_without_the_run_folders(release, cli):
    for run in ("night-1", QUEUED_RUN):
        shutil.rmtree(release / "reports" / run)
    history = cli("history", "--json").json
    assert [(run["id"], run["verdict"]) for run in history["runs"]] == [(QUEUED_RUN, "pass"), ("night-1", "fail")]
    assert {(cell["board"], cell["case"]): cell["results"][-1]["verdict"] for cell in history["cells"]} == NIGHT


def test_its_queue_opens(release):
    service = make_app(RunService(release / "rig.yaml", release / "reports"), None)
    client = TestClient(service, base_url="http://127.0.0.1")
    run = client.get(f"/api/runs/{QUEUED_RUN}").json()
    assert (run["state"], run["verdict"], run["virtual"], run["total"]) == ("finished", "pass", True, 1)
    assert "Run of every case on hg" in client.get(f"/runs/{QUEUED_RUN}").text


@pytest.mark.parametrize("config", CONFIGS.values())
def test_its_specs_build_the_same_configs(release, cli, config):
    built = (release / "built").with_suffix((release / config).suffix)
    assert cli("build", (release / config).with_suffix(".yaml"), "-o", built).exit_code == 0
    assert rig.load_config(built).digest == rig.load_config(config).digest


def test_its_trace_gives_the_same_verdict(release, cli):
    result = cli("compare", CONFIGS["ism6hg256x"], "hg.trace", "--json").json
    assert (result["verdict"], result["virtual"], result["mismatches"]) == ("pass", True, 0)
    assert cli("export", "hg.trace", "-o", "hg.csv").exit_code == 0
    assert cli("compare", CONFIGS["ism6hg256x"], "hg.csv", "--json").json["verdict"] == "pass"
