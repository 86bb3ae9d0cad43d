import json
import os
import re
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from rig.acquisition.progress import progress_to
from rig.results.live import RecordingProgress, read_live
from rig.results.names import LIVE_NAME
from tests.paths import FIXTURES

TILT, ACTIVITY = FIXTURES / "configs/tilt_lsm6dsox.ucf", FIXTURES / "configs/activity_ism6hg256x.json"


@pytest.fixture(autouse=True)
def bench(tmp_path, monkeypatch):
    def board(chip, **virtual):
        return {
            "chip": chip,
            "bus": {"type": "direct"},
            "virtual": {"motion": str(FIXTURES / "motions/tour.csv"), **virtual},
        }

    boards = {
        "sox": board("lsm6dsox"),
        "paced": board("lsm6dsox", paced=True),
        "hg": board("ism6hg256x"),
        "late": board("ism6hg256x", fault="late_result"),
        "gone": board("ism6hg256x", fault="unplug"),
    }
    cases = [{"name": "[red]tilt", "config": str(TILT), "seconds": 200, "boards": ["paced"]}]
    (tmp_path / "rig.yaml").write_text(json.dumps({"version": 1, "boards": boards, "cases": cases}))
    monkeypatch.chdir(tmp_path)


@contextmanager
def in_a_terminal(*arguments):
    """Yields the process, and a function that reads the terminal until a pattern shows."""
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100", "LINES": "30", "PYTHONUTF8": "1"}
    command = [sys.executable, "-m", "rig", *map(str, arguments)]
    seen = bytearray()

    def until(pattern):
        while not re.search(pattern, re.sub(r"\x1b\[[0-9;]*m", "", seen.decode(errors="replace"))):
            assert select.select([ours], [], [], 120)[0], seen
            seen.extend(os.read(ours, 1 << 16))

    def default_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment, preexec_fn=default_ctrl_c) as process:
        os.close(theirs)
        try:
            yield process, until
        finally:
            process.kill()
            os.close(ours)


def test_a_recording_tells_its_progress_and_class_and_then_that_it_is_over(cli):
    heard = []
    with progress_to(heard.append):
        cli("capture", TILT, "--board", "sox", "--seconds", 10, "-o", "c.sqlite")
    first, *streaming, last = heard
    assert (first, last) == (RecordingProgress(0, 10), None)
    assert [each.left_s for each in streaming] == sorted((each.left_s for each in streaming), reverse=True)
    assert streaming[-1].share == 1
    assert {("flat (0)",), ("x_up (4)",)} <= {each.classes for each in streaming}


def test_a_bar_on_the_terminal_changes_no_bus_traffic(cli, tmp_path):
    arguments = ["capture", TILT, "--board", "sox", "--seconds", 10, "-o", "c.sqlite", "--trace"]
    cli(*arguments, "plain.trace")
    with in_a_terminal(*arguments, "terminal.trace") as (process, until):
        until(r"(?s)sox .* s left.*Wrote")
        assert process.wait() == 0
    cli("watch", *arguments[1:], "watch.trace")
    plain, terminal, watch = (
        (tmp_path / f"{name}.trace").read_text().splitlines()[1:] for name in ("plain", "terminal", "watch")
    )
    assert plain == terminal == watch


def test_a_run_shows_a_bar_for_each_job_and_leaves_no_file_of_it(tmp_path):
    with in_a_terminal("run") as (process, until):
        until(r"paced, \[red\]tilt .* 3 min \d+ s left +\w+ \(\d+\)")
        process.send_signal(signal.SIGINT)
        until("interrupted")
        assert process.wait() == 3
    assert list(tmp_path.rglob("live.*")) == []


def test_watch_draws_while_it_records_and_ctrl_c_keeps_the_capture(cli):
    with in_a_terminal("watch", ACTIVITY, "--board", "hg", "-o", "c.sqlite") as (process, until):
        until(r"(?s)min \d+ s left.*Chip +\|.*Emulator +\|.*Accelerometer.*sway.*[⠁-⣿]")
        process.send_signal(signal.SIGINT)
        until(r"(?s)\x1b\[\?1049l.*Capture: c.sqlite")
        assert process.wait() == 0
    assert cli("export", "c.sqlite", "-o", "c.csv").exit_code == 0


@pytest.mark.parametrize(("board", "mismatches"), [("hg", 0), ("late", 2)])
def test_watch_marks_where_the_classes_differ_and_gives_true_times(cli, board, mismatches):
    picture = cli("watch", ACTIVITY, "--board", board, "--seconds", 129, "--probe", "--feature", "jolt").stdout
    assert len(re.findall("x+", re.search("Mismatch(.*)", picture)[1])) == mismatches
    assert re.search(r"Chip .*walking.*shaking.*\nEmulator .*walking.*shaking", picture)
    assert re.search(r"jolt +emulator \S+ +chip \S+ +--- 0.45", picture)
    assert ("|124 s" in picture, "sway" in picture) == (True, False)


@pytest.mark.parametrize(
    ("arguments", "exit_code", "words"),
    [
        (["--board", "hg", "--feature", "jolts"], 2, "did you mean 'jolt'?"),
        (["--board", "hg", "--stimulus", "prompts"], 2, "shows no prompts"),
        (["--board", "gone"], 3, "ERROR"),
        (["--board", "hg", "--seconds", 0.01], 0, "finished"),
        (["--board", "hg", "--seconds", 8, "--json"], 0, '"outputs": [8]'),
    ],
)
def test_watch_ends_with_a_clear_message(cli, arguments, exit_code, words):
    finished = cli("watch", ACTIVITY, *arguments)
    assert (finished.exit_code, words in finished.stdout + finished.stderr) == (exit_code, True)


@pytest.mark.parametrize(
    "text", ["", "[]", '{"version": 2}', '{"version": 1, "recorded_s": NaN, "left_s": 1.0, "classes": []}']
)
def test_a_damaged_live_file_means_no_progress(tmp_path, text):
    (tmp_path / LIVE_NAME).write_text(text)
    assert read_live(tmp_path) is None
