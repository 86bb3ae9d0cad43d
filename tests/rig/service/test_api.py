import os
import shutil
from dataclasses import replace

import pytest

from rig.bench.locks import FOLDER_VARIABLE, lock_board
from rig.history.intake import record_run, run_lock
from rig.service import queue
from rig.service.queue import RunQueue, RunState
from rig.service.requests import UploadRequest
from tests.paths import FIXTURES, ROOT
from tests.rig.history.helpers import CONFIGS, Past, virtual_board
from tests.rig.service.helpers import client_for

TILT = CONFIGS[0].read_bytes()


@pytest.fixture
def past(tmp_path):
    return Past(tmp_path)


@pytest.fixture
def client(past):
    return client_for(past)


def upload(client, name="tilt.ucf", data=TILT, **fields):
    return client.post("/api/uploads", data={"board": "a", **fields}, files={"config": (name, data)})


def test_history_is_what_the_command_prints(past, client, cli):
    past.nights("a", "PF")
    assert client.get("/api/history?board=a").json() == cli("history", "--bench", past.path, "--board=a", "--json").json


def test_runs_wait_in_order_across_a_restart_and_can_be_cancelled(past, client):
    first, second, third = (client.post("/api/runs", json={"boards": ["a"]}).json() for _ in range(3))
    assert (first["state"], first["verdict"], first["exit_code"]) == ("queued", None, None)
    cancelled = client.post(f"/api/runs/{second['id']}/cancel").json()
    assert (cancelled["state"], cancelled["verdict"], cancelled["exit_code"]) == ("cancelled", "error", 3)
    assert client.post(f"/api/runs/{second['id']}/cancel").status_code == 409
    assert [each["id"] for each in client_for(past).get("/api/runs").json()["active"]] == [first["id"], third["id"]]


def test_a_full_queue_refuses_more(client, monkeypatch):
    monkeypatch.setattr(queue, "MAX_WAITING", 2)
    assert [client.post("/api/runs").status_code for _ in range(3)] == [202, 202, 429]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('{"boards": ["c"]}', "there is no board 'c'"),
        ('{"board": "a"}', "board: is not a known key"),
        ('{"boards": "a"}', "boards: should be"),
        ('{"bench": "other.yaml"}', "bench: is not a known key"),
        ("{", "the body"),
    ],
)
def test_a_bad_order_is_refused_and_never_taken_for_the_whole_bench(past, client, body, message):
    response = client.post("/api/runs", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 400
    assert message in response.json()["error"]
    assert RunQueue(past.reports).unfinished() == []


def test_an_order_that_is_not_sent_as_json_is_refused(client):
    response = client.post("/api/runs", data={"boards": "a"})
    assert (response.status_code, "application/json" in response.json()["error"]) == (400, True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"name": "rig.yaml"}, "ends in .ucf, .json, .h"),
        ({"data": b"Ac 10 00\nAc zz 00\n"}, "tilt.ucf, line 2"),
        ({"data": b""}, "tilt.ucf"),
        ({"name": "x.json", "data": (FIXTURES / "configs/tilt_ism6hg256x.json").read_bytes()}, "ism6hg256x"),
        ({"board": "--help"}, "there is no board"),
        ({"seconds": "nan"}, "seconds"),
        ({"seconds": "1e9"}, "seconds"),
        ({"stimulus": "[{seconds: 1, command: [touch, x]}]"}, "stimulus"),
        ({"stimulus": "prompts"}, "stimulus"),
        ({"probe": "true"}, "cannot be probed"),
        ({"command": "touch x"}, "command: is not a known key"),
        ({"output": "elsewhere"}, "output: is not a known key"),
    ],
)
def test_a_bad_upload_is_refused_with_its_cause(past, client, keys, message):
    response = upload(client, **keys)
    assert response.status_code == 400
    assert message in response.json()["error"].lower()
    assert RunQueue(past.reports).unfinished() == []


def test_an_upload_keeps_its_probe_and_stimulus_in_the_queue(tmp_path):
    past = Past(tmp_path, {"a": virtual_board(), "hg": {**virtual_board(), "chip": "ism6hg256x"}})
    config = (FIXTURES / "configs/tilt_ism6hg256x.json").read_bytes()
    run_id = upload(client_for(past), "tilt.json", config, board="hg", probe="true", stimulus="auto").json()["id"]
    request = UploadRequest.model_validate_json(RunQueue(past.reports).get(run_id).request)
    assert request.case_keys == {"seconds": 30, "stimulus": "auto", "probe": True}


def test_a_path_cannot_stand_for_the_config(client):
    assert client.post("/api/uploads", data={"board": "a", "config": str(CONFIGS[0])}).status_code == 400


def test_a_run_from_the_command_line_shows_its_progress_but_is_not_ours_to_cancel(past, client):
    run = past.make_run({"b": "U"})
    with run_lock(past.reports / run.id):
        past.write_folder(run, killed=True)
        [live] = client.get("/api/runs").json()["active"]
        assert (live["state"], live["verdict"], live["done"], live["total"]) == ("running", None, 2, 4)
        assert client.post(f"/api/runs/{run.id}/cancel").status_code == 409


def test_a_killed_run_never_passes(past, client):
    folder = past.write_folder(past.make_run(), killed=True)
    found = client.get(f"/api/runs/{folder.name}").json()
    assert (found["state"], found["verdict"]) == ("interrupted", "error")
    assert 'class="verdict pass"' not in client.get(f"/runs/{folder.name}").text


def test_a_finished_run_whose_folder_is_gone_does_not_pass(past, client):
    run_id = client.post("/api/runs").json()["id"]
    RunQueue(past.reports).end(run_id, RunState.FINISHED, None)
    assert client.get(f"/api/runs/{run_id}").json()["verdict"] == "error"


def test_latest_names_the_last_run(past, client):
    run = past.night()
    (past.reports / "latest").symlink_to(run.id)
    found = client.get("/api/runs/latest").json()
    assert (found["id"], found["exit_code"]) == (run.id, 0)
    assert client.get("/runs/latest/files/results.json").json()["id"] == run.id


@pytest.mark.parametrize(
    "path",
    [
        "run-1/files/%2e%2e/history.sqlite",
        "run-1/files/..%2f..%2frig.yaml",
        "run-1/files/{bench}",
        "run-1/files/link",
        "run-1/files/a",
        "run-1/files/a%00",
        "run-1/files/" + "a" * 300,
        "%2e%2e/files/rig.yaml",
        "other/files/note.txt",
    ],
)
def test_no_file_outside_a_run_folder_is_served(past, client, path):
    past.night()
    (past.reports / "run-1/link").symlink_to(past.path)
    (past.reports / "other").mkdir()
    (past.reports / "other/note.txt").touch()
    assert client.get("/runs/run-1/files/a/tilt/capture.sqlite").content == bytes(1000)
    assert client.get(f"/runs/{path.format(bench=past.path)}").status_code == 404


def test_pages_outlive_a_removed_run_and_tell_of_a_broken_bench_file(past, client):
    shutil.rmtree(past.reports / past.night().id)
    paths = "/", "/runs", "/history?board=a&case=tilt", "/runs/run-1"
    assert [client.get(path).status_code for path in paths] == [200, 200, 200, 404]
    past.path.write_text("version: 1\nbords: {}\n")
    response = client.get("/")
    assert (response.status_code, "rig.yaml, line 2" in response.text) == (503, True)


def test_every_path_of_the_api_is_documented(client):
    manual = (ROOT / "docs/service.md").read_text(encoding="utf-8")
    paths = client.get("/api/openapi.json").json()["paths"]
    assert len(paths) == 8
    assert [path for path in paths for verb in paths[path] if f"`{verb.upper()} {path}`" not in manual] == []
    assert client.get("/docs").status_code == 404


def test_a_malformed_request_is_refused_in_the_words_of_json(tmp_path):
    client = client_for(Past(tmp_path))
    assert client.post("/api/runs", json={"boards": "a"}).json() == {"error": "boards: should be a list"}
    assert client.post("/api/uploads", files={"config": ("a.ucf", b"")}).json() == {"error": "board: is missing"}


def test_boards_are_listed_with_whoever_holds_them(past, client, tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "locks"))
    with lock_board(past.bench, "b"):
        free, held = client.get("/api/boards").json()["boards"]
        [note] = (tmp_path / "locks").glob("*.holder")
    facts = {"name": "a", "chip": "lsm6dsox", "bus": "direct", "virtual": True, "host": None, "tags": []}
    assert free == {**facts, "holder": None, "run": None}
    assert f"process {os.getpid()}" in held["holder"]
    note.write_text("a process that was killed")
    assert client.get("/api/boards").json()["boards"][1]["holder"] is None


def test_cases_are_listed_with_the_tests_as_their_files_are_now(past, client, tmp_path):
    past.rewrite(tests=["test_own.py"])
    (tmp_path / "test_own.py").write_text("import pytest\n@pytest.mark.rig(name='b')\ndef test_one(board): pass\n")
    listed = [(each["name"], each["kind"], each["boards"]) for each in client.get("/api/cases").json()["cases"]]
    assert listed[1:] == [("turn", "compare", ["a", "b"]), ("test_own.py::test_one", "pytest", ["b"])]
    assert "test_own.py::test_one" in client.get("/runs").text
    (tmp_path / "test_own.py").write_text("def test_one(board:\n")
    rest = client.get("/api/cases").json()
    assert (len(rest["cases"]), "test_own.py, line 1" in rest["problems"][0]) == (2, True)
    assert "Some tests cannot run" in client.get("/").text


def test_a_partial_run_is_marked_from_the_queue_to_the_past(past, client):
    assert [client.post("/api/runs", json=body).json()["partial"] for body in ({"boards": ["a"]}, {})] == [True, False]
    run = replace(past.make_run(only="a"), left_out=2)
    record_run(run, past.write_folder(run), None)
    assert client.get(f"/api/runs/{run.id}").json()["partial"]
    assert "Partial run: it leaves out 2 results" in client.get(f"/runs/{run.id}").text
    assert [client.get(path).text.count('"tag">partial') for path in ("/", "/runs")] == [2, 2]
