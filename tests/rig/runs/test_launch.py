"""What `rig run` does around pytest, which is replaced here by a script of events."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rig.checks.result import Result, Verdict
from rig.results.progress import read_progress
from rig.results.record import JobResult, now, read_run
from rig.runs import launch
from rig_drivers.errors import BenchError, InputError
from tests.rig.runs.helpers import SOX_TILT, moving, write_bench


def passing(plan, stop):
    for task in plan.tasks:
        result = JobResult(task.job, Result(Verdict.PASS, "Agreed \x1b.", True)).to_json()
        yield {"event": "ended", "time": now().isoformat(), "board": task.job.board, "case": "tilt", "result": result}


@pytest.fixture
def run(tmp_path, monkeypatch, cli):
    bench = write_bench(tmp_path, {"a": moving(), "b": moving()})

    def run(*arguments, script=passing):
        monkeypatch.setattr(launch, "run_pytest", script)
        return cli("run", "--bench", bench, "--json", *arguments)

    return run


@pytest.mark.parametrize("links", [True, False])
def test_latest_follows_the_newest_run_and_older_ones_stay(run, tmp_path, monkeypatch, links):
    def refuse(*_, **__):
        raise OSError("no links here")

    if not links:
        monkeypatch.setattr(Path, "symlink_to", refuse)
    first, second = (run("--reports", tmp_path / "out") for _ in range(2))
    assert first.exit_code == 0
    assert read_run(tmp_path / "out" / "latest").id == second.json["id"] != first.json["id"]
    assert read_run(Path(first.json["folder"])).id == first.json["id"]
    assert len(ElementTree.parse(tmp_path / "out" / "latest" / "junit.xml").findall(".//testcase")) == 2


def test_when_pytest_dies_its_results_stay_and_the_rest_are_errors(run, tmp_path):
    def dying(plan, stop):
        yield next(passing(plan, stop))
        raise BenchError("pytest ended with status -9")

    finished = run(script=dying)
    assert (finished.exit_code, finished.json["problems"]) == (3, ["pytest ended with status -9"])
    assert [each.result.verdict for each in read_run(tmp_path / "reports" / "latest").results] == ["pass", "error"]


def test_a_board_that_no_case_fits_is_named_though_the_bench_is_green(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(launch, "run_pytest", passing)
    bench = write_bench(tmp_path, {"a": moving(), "forgotten": moving("ism6hg256x")})
    for command in "run", "history":
        assert re.findall(r"No case runs on board '(\w+)'", cli(command, "--bench", bench).stdout) == ["forgotten"]


def test_a_score_on_logs_does_not_cover_the_board_that_it_is_listed_under(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(launch, "run_pytest", passing)
    bench = write_bench(tmp_path, {"a": moving()}, [{**SOX_TILT, "kind": "score", "logs": ["tour.csv"], "min_f1": 1}])
    assert "No case runs on board 'a'" in cli("run", "--bench", bench, "--json").json["notes"][0]


def test_the_terminal_tells_of_a_case_that_never_ended(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(launch, "run_pytest", lambda *_: [])
    finished = cli("run", "--bench", write_bench(tmp_path, {"a": moving()}))
    assert finished.exit_code == 3
    assert "a (virtual), tilt" in finished.stdout
    assert "Its worker died" in finished.stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("name", ["progress.jsonl", "junit.xml", "results.json"])
def test_a_full_disk_is_an_error_that_loses_no_verdict(run, name):
    def filling(plan, stop):
        (plan.folder / name).unlink(missing_ok=True)
        (plan.folder / name).symlink_to("/dev/full")
        yield from passing(plan, stop)

    finished = run(script=filling)
    [problem] = finished.json["problems"]
    assert problem.endswith(f"{name}: cannot be written: No space left on device")
    assert (finished.exit_code, [each["verdict"] for each in finished.json["results"]]) == (3, ["pass", "pass"])


@pytest.mark.parametrize("run_id", ["../up", "Latest", "", "taken"])
def test_a_run_id_must_be_a_new_plain_name(run, run_id):
    assert run("--run-id", "taken").exit_code == 0
    assert run("--run-id", run_id).exit_code == 2


def test_a_folder_named_latest_that_no_run_wrote_is_left_alone(run, tmp_path):
    (tmp_path / "reports" / "latest").mkdir(parents=True)
    finished = run()
    assert (finished.exit_code, "no run wrote it" in finished.stderr) == (2, True)


@pytest.mark.parametrize(
    ("boards", "cases", "words"),
    [
        ({}, [SOX_TILT], "has no boards"),
        ({"a": moving()}, [], "has no cases"),
        ({"a": moving()}, [{**SOX_TILT, "config": "tour.csv"}], "tour.csv"),
        ({"a": {**moving(), "virtual": {"motion": "absent.csv"}}}, [SOX_TILT], "absent.csv"),
        ({"a": moving(host="far", ssh_config="absent")}, [SOX_TILT], "there is no file"),
        ({"a": moving()}, [{**SOX_TILT, "probe": True}], "cannot be probed"),
        ({"a": moving()}, [{**SOX_TILT, "stimulus": [{"seconds": 99}]}], "the stimulus takes 99 s"),
    ],
)
def test_a_bad_bench_is_one_message_and_no_run(run, tmp_path, boards, cases, words):
    write_bench(tmp_path, boards, cases)
    finished = run()
    assert (finished.exit_code, finished.stdout, finished.stderr.count("\n")) == (2, "", 1)
    assert words in finished.stderr
    assert not (tmp_path / "reports").exists()


def test_a_progress_line_cut_short_is_left_out(run):
    path = Path(run().json["folder"], "progress.jsonl")
    path.write_bytes(path.read_bytes()[:-9])
    assert [each.result.verdict for each in read_progress(path.parent).to_run().results] == ["pass", "error"]


@pytest.mark.parametrize(("name", "read"), [("results.json", read_run), ("progress.jsonl", read_progress)])
@pytest.mark.parametrize(
    ("data", "words"), [({"version": 2}, "needs a newer mlc-rig"), ({"version": 1}, "is missing"), ([], "is not as")]
)
def test_the_readers_refuse_newer_and_broken_files(tmp_path, name, read, data, words):
    (tmp_path / name).write_text(json.dumps(data) + "\n")
    with pytest.raises(InputError, match=words):
        read(tmp_path)


def test_a_run_that_cannot_write_its_plan_leaves_no_folder(run, tmp_path, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(launch, "append_event", full)
    assert run().exit_code == 3
    assert list((tmp_path / "reports").iterdir()) == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(("fault", "exit_code"), [(None, 3), ("stuck_mlc", 1)])
def test_no_room_for_a_report_is_an_error_that_hides_no_failure(tmp_path, cli, fault, exit_code):
    bench = write_bench(tmp_path, {"a": moving(fault=fault)})
    (tmp_path / "report.html").symlink_to("/dev/full")
    finished = cli("validate", tmp_path / SOX_TILT["config"], "--bench", bench, "--board", "a", "-o", tmp_path)
    assert (finished.exit_code, "No space left on device" in finished.stdout) == (exit_code, True)


def test_a_partial_run_says_so_everywhere_and_does_not_make_the_bench_green(run, cli, tmp_path):
    found = run("--board", "a").json
    assert (found["verdict"], found["partial"], found["left_out"]) == ("pass", True, 1)
    bench, latest = tmp_path / "rig.yaml", tmp_path / "reports/latest"
    assert read_run(latest).left_out == read_progress(latest).left_out == 1
    assert ElementTree.parse(latest / "junit.xml").find(".//property[@name='partial']").get("value") == "true"
    assert "Partial run: it leaves out 1 result" in cli("run", "--bench", bench, "--board", "a").stdout
    assert "finished, partial" in cli("history", "--bench", bench).stdout
    assert cli("history", "--bench", bench, "--json").json["verdict"] == "inconclusive"
    assert run("--chip", "lsm6dsox").json["partial"] is False
    history = cli("history", "--bench", bench, "--json").json
    assert (history["verdict"], [each["partial"] for each in history["runs"]]) == ("pass", [False, True, True])


def test_a_test_file_that_is_not_listed_gets_a_notice(run, cli, tmp_path):
    (tmp_path / "test_mine.py").write_text("raise SystemExit('it was imported')")
    notice = "test_mine.py is not run, because 'tests' in rig.yaml does not list it."
    assert run().json["notes"] == [notice]
    assert all(notice in cli(command, "--bench", tmp_path / "rig.yaml").stdout for command in ("run", "history"))


def test_on_change_runs_after_the_results_are_written_and_its_failure_changes_no_verdict(run, tmp_path):
    bench = tmp_path / "rig.yaml"
    bench.write_text(bench.read_text() + "on_change: [cat, reports/latest/results.json, absent]\n")

    def failing(plan, stop):
        for event in passing(plan, stop):
            yield {**event, "result": {**event["result"], "verdict": "fail"}}

    finished = run(script=failing)
    assert (finished.exit_code, "on_change (cat) ended with status 1" in finished.stderr) == (1, True)
    assert '"verdict": "fail"' in (tmp_path / "reports/latest/on_change.log").read_text()
