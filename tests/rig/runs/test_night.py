"""One bad night, in a project whose own pytest settings would ruin it."""

import html
import json
import re
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from rig.recording.capture.reader import read_capture
from rig.results.progress import read_progress
from rig.results.record import read_run
from tests.rig.runs.helpers import HG_TILT, SOX_TILT, finish, moving, start_run, write_bench

ODD = "../<img src=x> [red]é"
NOTE_CYCLE = [sys.executable, "-c", "import sys; open('cycled', 'a').write(sys.argv[1])", "$HOME; x"]
VERDICTS = {"good": "pass", ODD: "pass", "hung": "error", "gone": "error", "stuck": "fail", "still": "inconclusive"}


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    project = tmp_path_factory.mktemp("night")
    boards = {
        "good": moving(),
        ODD: moving("ism6hg256x"),
        "hung": moving(fault="hang", power_cycle=NOTE_CYCLE),
        "gone": moving(fault="unplug"),
        "stuck": moving(fault="stuck_mlc", power_cycle=NOTE_CYCLE),
        "still": {"chip": "lsm6dsox", "bus": {"type": "direct"}},
    }
    write_bench(project, boards, [SOX_TILT, {**HG_TILT, "name": ODD}])
    (project / "conftest.py").write_text("raise SystemExit('the conftest was read')")
    (project / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option")
    (project / "drivers").mkdir()
    (project / "drivers" / "__init__.py").write_text("raise SystemExit('the wrong drivers were imported')")
    process = start_run(project, "--jobs", "2", PYTEST_ADDOPTS="-k nothing", PYTEST_PLUGINS="no_such_plugin")
    stdout, stderr = finish(process)
    assert stderr == ""
    folder = project / "reports" / "latest"
    data = json.loads((folder / "results.json").read_text())
    results = {each["board"]: each for each in data["results"]}
    return SimpleNamespace(
        project=project, folder=folder, status=process.returncode, stdout=stdout, data=data, results=results
    )


def test_each_board_gets_its_own_verdict_and_the_worst_is_the_exit_code(night):
    assert {board: each["verdict"] for board, each in night.results.items()} == VERDICTS
    assert (night.status, night.data["verdict"], night.data["interrupted"]) == (1, "fail", False)
    assert night.data["problems"] == []


def test_only_bench_errors_are_retried_and_each_step_is_recorded(night):
    steps = {board: [attempt["recovery"] for attempt in each["attempts"]] for board, each in night.results.items()}
    assert steps.pop("hung") == [None, "reopen", "reset", "power_cycle"]
    assert steps.pop("gone") == [None, "reopen", "reset"]
    assert list(steps.values()) == [[None]] * 4


def test_power_is_cycled_once_beside_the_bench_file_with_no_shell(night):
    assert (night.project / "cycled").read_text() == "$HOME; x"


def test_every_attempt_keeps_its_own_capture_inside_the_run(night):
    paths = [attempt["capture"] for each in night.results.values() for attempt in each["attempts"]]
    assert len(set(paths)) == 11
    assert all((night.folder / path).resolve().is_relative_to(night.folder.resolve()) for path in paths)
    origin = read_capture(night.folder / night.results[ODD]["capture"]).recording.origin
    assert (origin.board, origin.config_digest) == (ODD, night.results[ODD]["config_digest"])


def test_junit_tells_failures_from_errors_and_skips_nothing(night):
    suite = ElementTree.parse(night.folder / "junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["6", "1", "3", "0"]
    cases = {case.get("classname"): case for case in suite.iter("testcase")}
    assert cases["stuck (virtual)"].find("failure").get("message") == night.results["stuck"]["reason"]
    assert cases["still (virtual)"].find("error").get("type") == "inconclusive"
    assert "Attempt 4, after power_cycle" in cases["hung (virtual)"].findtext("system-out")
    assert cases[f"{ODD} (virtual)"].get("name") == ODD


def test_the_page_embeds_each_report_and_shows_names_as_text(night):
    page = (night.folder / "report.html").read_text()
    blob = json.loads(html.unescape(re.search(r'data-jsonblob="([^"]*)"', page)[1]))
    rows = [row for rows in blob["tests"].values() for row in rows]
    assert sorted(row["result"] for row in rows) == ["Error"] * 3 + ["Failed"] + ["Passed"] * 2
    assert all("<iframe" in row["extras"][0]["content"] for row in rows)
    assert "<img src=x>" not in page + json.dumps(blob)
    assert "&lt;img src=x&gt;" in page
    assert "Attempt 3, after reset" in page
    assert "Every board is virtual" in page


def test_the_terminal_names_virtual_boards_retries_and_the_report(night):
    assert f"{ODD} (virtual), {ODD}:" in night.stdout
    assert "Attempt 4, after power_cycle" in night.stdout
    assert night.stdout.count(night.results["hung"]["reason"]) == 1
    assert "1 fail, 2 error, 1 inconclusive, 2 pass; 2 retried" in night.stdout
    assert "Every board is virtual" in night.stdout
    assert f"reports/{night.data['id']}/report.html" in night.stdout


def test_the_readers_give_back_what_was_written(night):
    run, progress = read_run(night.folder), read_progress(night.folder)
    assert json.loads(json.dumps(run.to_json())) == night.data
    assert progress.to_run().results == run.results
    assert not progress.running
    assert run.virtual
