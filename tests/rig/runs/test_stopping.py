"""Runs that are stopped, killed, or stuck."""

import json
import os
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rig.bench.file import load_bench
from rig.bench.locks import FOLDER_VARIABLE, LockError, lock_board
from rig.recording.capture.reader import read_capture
from rig.results.progress import read_progress
from rig.results.record import read_run
from tests.rig.runs.helpers import (
    SOX_TILT,
    finish,
    is_running,
    lock_holders,
    moving,
    rows_so_far,
    start_run,
    wait_until,
    write_bench,
)

LONG = {**SOX_TILT, "seconds": 600}


@pytest.fixture
def slow_run(tmp_path, monkeypatch):
    """Starts a run, and returns once each board is recording."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "locks"))
    processes = []

    def start(*names):
        boards = dict.fromkeys(names, moving(paced=True, lock_wait=0))
        bench = load_bench(write_bench(tmp_path, boards, [LONG, {**LONG, "name": "later"}]))
        processes.append(start_run(tmp_path, "--json", "--run-id", "night"))
        folder = tmp_path / "reports" / "night"
        wait_until(lambda: all((folder / name / "tilt" / "capture.sqlite").exists() for name in names))
        return processes[-1], bench, folder

    yield start
    for process in processes:
        process.kill()
        finish(process)


def assert_released(bench):
    for name in bench.boards:
        with lock_board(bench, name):
            pass


def all_released(bench):
    try:
        assert_released(bench)
    except LockError:
        return False
    return True


@pytest.mark.parametrize(("number", "names"), [(signal.SIGINT, "a"), (signal.SIGTERM, "ab")], ids=["ctrl-c", "sigterm"])
def test_a_signal_leaves_valid_reports_and_released_boards(slow_run, number, names):
    process, bench, folder = slow_run(*names)
    with pytest.raises(LockError, match=r"rig run --bench .* --run-id night"):
        assert_released(bench)
    process.send_signal(number)
    stdout, stderr = finish(process)
    assert (process.returncode, stderr) == (3, "")
    assert_released(bench)
    run = read_run(folder)
    assert (run.interrupted, run.problems) == (True, ())
    assert json.loads(stdout)["folder"] == "reports/night"
    reasons = [f"The run was interrupted before this case {when}." for when in ("ended", "began")]
    assert [each.result.reason for each in run.results] == reasons * len(names)
    assert len(ElementTree.parse(folder / "junit.xml").findall(".//error")) == 2 * len(names)
    assert reasons[1] in (folder / "report.html").read_text()


def test_sigkill_takes_every_worker_along_and_leaves_the_progress_and_captures(slow_run, tmp_path):
    process, bench, folder = slow_run("a", "b")
    capture = folder / "a" / "tilt" / "capture.sqlite"
    rows = wait_until(lambda: rows_so_far(capture))
    agents = lock_holders(tmp_path)
    os.kill(agents[0], signal.SIGSTOP)
    process.kill()
    wait_until(lambda: not any(map(is_running, agents)))
    wait_until(lambda: all_released(bench))  # A process shows as gone before its last thread has closed its files.
    assert read_capture(capture).recording.rows >= rows
    progress = read_progress(folder.with_name("latest"))
    assert progress.running.keys() == {("a", "tilt"), ("b", "tilt")}
    assert [each.result.verdict for each in progress.to_run().results] == ["error"] * 4


def test_a_process_stuck_in_c_is_stopped_at_its_deadline_and_the_board_goes_on(tmp_path):
    # The first agent to reach a case keeps the interpreter's lock in a C call, where no Python signal handler runs.
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(
        "import ctypes, os, sys\n"
        "def stick(event, arguments):\n"
        "    if event == 'sqlite3.connect' and 'reports' in str(arguments[0]) and not os.path.exists('stuck'):\n"
        "        open('stuck', 'w').close()\n"
        "        while True: ctypes.PyDLL(None).sleep(1000)\n"
        "sys.addaudithook(stick)\n"
    )
    cases = [{**SOX_TILT, "seconds": 1}, {**SOX_TILT, "name": "later"}]
    write_bench(tmp_path, {"a": moving(grace=0.5)}, cases)
    finish(start_run(tmp_path, PYTHONPATH=str(tmp_path / "site")))
    first, later = read_run(tmp_path / "reports" / "latest").results
    assert first.attempts[0].reason == "Stopped at its deadline of 2.5 s while running the case."
    assert first.attempts[1].recovery == "reopen"
    assert first.result.verdict != "error"
    assert later.result.passed
    assert "in stick" in (tmp_path / "reports" / "latest" / "a" / "tilt" / "attempt-1" / "agent.log").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="agents are forked only on Linux")
def test_agents_share_one_parent_and_the_run_outlives_it(tmp_path):
    boards = dict.fromkeys("ab", moving(paced=True))
    write_bench(tmp_path, boards, [{**SOX_TILT, "seconds": 5}])
    process = start_run(tmp_path)
    wait_until(lambda: all(rows_so_far(tmp_path / "reports/latest" / name / "tilt/capture.sqlite") for name in boards))
    agents = lock_holders(tmp_path)
    [server] = {int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1]) for pid in agents}
    assert "fork_server" in Path(f"/proc/{server}/cmdline").read_text()
    os.kill(server, signal.SIGKILL)
    os.kill(agents[0], signal.SIGKILL)
    finish(process)
    results = read_run(tmp_path / "reports/latest").results
    assert sorted((each.result.verdict, len(each.attempts)) for each in results) == [("pass", 1), ("pass", 2)]
