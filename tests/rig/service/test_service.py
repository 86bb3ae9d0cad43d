"""The real processes."""

import os
import signal
import subprocess
import sys
from datetime import timedelta

import pytest

from rig.bench.locks import hold, lock_key
from rig.history.intake import runs_in_progress
from rig.recording.capture.reader import read_capture
from rig.results.record import now
from rig.service.dispatcher import dispatching
from rig.service.queue import RunQueue
from rig.service.requests import RunRequest
from rig.service.run_service import RunService
from rig_drivers.errors import BenchError
from tests.rig.history.helpers import CONFIGS, Past, virtual_board
from tests.rig.runs.helpers import rows_so_far, wait_until
from tests.rig.service.helpers import client_for, outcome, running_service


@pytest.fixture
def past(tmp_path):
    past = Past(tmp_path, {"quick": virtual_board(), "slow": virtual_board(paced=True)}, ["tilt"])
    past.reports.mkdir()
    past.lengthen_cases()
    return past


def start(client, board):
    return client.post("/api/runs", json={"boards": [board]}).json()["id"]


def wait_for_samples(past, run_id):
    wait_until(lambda: rows_so_far(past.reports / run_id / "slow/tilt/capture.sqlite") > 10)


def assert_board_is_free(past):
    with hold(lock_key(past.bench, "slow"), "the board", wait=120):
        pass


def test_after_sigkill_the_run_is_interrupted_its_board_is_free_and_the_queue_goes_on(past, cli):
    with running_service(past) as (process, client):
        slow, waiting = start(client, "slow"), start(client, "quick")
        second = cli("serve", "--bench", past.path, "--port", "0", "--reports", past.reports / "other")
        assert (second.exit_code, f"process {process.pid}" in second.stderr) == (3, True)
        wait_for_samples(past, slow)
        process.kill()
    assert_board_is_free(past)
    with running_service(past) as (process, client):
        assert [outcome(client, slow)[key] for key in ("state", "verdict")] == ["interrupted", "error"]
        finished = outcome(client, waiting)
        assert (finished["state"], finished["exit_code"], finished["virtual"]) == ("finished", 0, True)
        assert "<testsuite" in client.get(finished["files"] + "junit.xml").text
        history = client.get("/api/history").json()
        assert {run["id"]: run["verdict"] for run in history["runs"]} == {slow: "error", waiting: "pass"}
        assert [each["board"] for each in history["stale"]] == ["slow"]

        stopped = start(client, "slow")
        wait_until(lambda: runs_in_progress(past.reports))
        process.terminate()
        process.wait(60)
    assert (past.reports / stopped / "results.json").exists()
    assert RunQueue(past.reports).get(stopped).state == "interrupted"


def test_rig_run_killed_during_a_capture_is_in_the_history_and_its_capture_downloads_whole(past, tmp_path):
    past.night()
    command = [sys.executable, "-m", "rig", "run", "--bench", past.path, "--board", "slow", "--run-id", "killed"]
    with subprocess.Popen(command) as process:
        wait_for_samples(past, "killed")
        download = client_for(past).get("/runs/killed/files/slow/tilt/capture.sqlite")
        os.kill(process.pid, signal.SIGKILL)
    (tmp_path / "download").write_bytes(download.content)
    assert read_capture(tmp_path / "download").recording.rows > 10
    assert_board_is_free(past)
    overview = past.overview()
    assert (overview.runs[0].id, overview.runs[0].ending, overview.verdict) == ("killed", "killed", "inconclusive")


def test_a_scheduled_run_starts_by_itself_and_cancelling_releases_its_board(past):
    past.rewrite(schedule="02:30", boards={"slow": virtual_board(paced=True)})
    RunQueue(past.reports).add_if_due(past.bench.spec.schedule, now() - timedelta(days=2))
    client = client_for(past)
    with dispatching(client.app.state.service):
        [run] = wait_until(lambda: client.get("/api/runs").json()["active"])
        wait_for_samples(past, run["id"])
        client.post(f"/api/runs/{run['id']}/cancel")
        assert [outcome(client, run["id"])[key] for key in ("state", "verdict")] == ["cancelled", "error"]
        assert_board_is_free(past)
        assert client.get("/api/runs").json()["active"] == []


def test_an_upload_catches_a_faulty_chip_and_touches_neither_its_named_path_nor_the_bench(past, tmp_path):
    past.rewrite(boards={"quick": virtual_board(fault="stuck_mlc")})
    past.night()
    past.path.with_name("test_own.py").touch()
    client, files = client_for(past), {"config": (f"{tmp_path}/mine.UCF", CONFIGS[0].read_bytes())}
    with dispatching(client.app.state.service):
        found = outcome(client, client.post("/api/uploads", data={"board": "quick"}, files=files).json()["id"])
    assert (found["state"], found["exit_code"]) == ("finished", 1)
    assert "Mismatch" in client.get(found["files"] + found["results"][0]["report"]).text
    assert client.get(found["files"] + "results.json").json()["notes"] == []
    assert list(tmp_path.rglob("mine*")) == []
    assert past.overview().verdict == "pass"
    assert "Upload of mine.UCF on quick" in client.get("/runs").text


def test_a_run_that_can_no_longer_begin_is_refused_with_the_cause(past):
    service = RunService(past.path, past.reports)
    run_id = service.request_run(RunRequest(boards=["quick"])).id
    past.rewrite(boards={"other": virtual_board()})
    with dispatching(service):
        wait_until(lambda: service.status(run_id).verdict)
    status = service.status(run_id)
    assert (status.state, status.verdict) == ("refused", "error")
    assert "there is no board 'quick'" in status.problems[0]


def test_a_queue_that_cannot_be_written_turns_the_bench_to_error_until_it_can(past, monkeypatch):
    def full(*_):
        raise BenchError("the disk is full")

    past.night()
    service = RunService(past.path, past.reports)
    monkeypatch.setattr(RunQueue, "take_next", full)
    with dispatching(service):
        assert wait_until(lambda: service.overview().problems) == ["The queue has stalled: the disk is full"]
        monkeypatch.undo()
        wait_until(lambda: service.overview().verdict == "pass")
