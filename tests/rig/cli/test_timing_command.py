import base64
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from rig.bench.file import load_bench
from rig.board.board import open_board
from rig.recording.capture.reader import read_capture
from rig.report.timing.vcd import _changes
from rig.report.timing.waves import Wire
from rig.virtual.chip import VirtualChip
from rig_drivers.errors import InputError
from tests.paths import FIXTURES
from tests.rig.checks.timing.helpers import AN5259, fast_gyroscope, write_bench
from tests.rig.report.helpers import without_script
from tests.rig.virtual.boards import HG, SOX, fixture_config

TILT = FIXTURES / "configs/tilt_lsm6dsox.ucf"
CAPTURE = "out/capture.sqlite"


@pytest.fixture
def timing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*options, config=TILT, **board):
        write_bench(tmp_path, **board)
        return cli("timing", config, "--board", "b", "--seconds", 8, "-o", "out", *options)

    return run


def edges_in(vcd):
    """Each wire's changes after time 0."""
    header, body = vcd.split("$enddefinitions")
    names = dict(re.findall(r"\$var wire 1 (\S+) (\S+)", header))
    edges, time = {name: [] for name in names.values()}, 0
    for word in body.split():
        if word[0] == "#":
            time = int(word[1:])
        elif word[0] in "01" and time:
            edges[names[word[1:]]].append((time, word[0] == "1"))
    return edges


def test_the_table_and_the_checks_are_printed(timing):
    finished = timing()
    assert finished.exit_code == 0
    assert re.search(r"expected +min +median +p99 +max", finished.stdout)
    assert all(words in finished.stdout for words in ("pulse width", "latency", "latch clears", "is virtual"))
    assert "no spurious interrupt (none without)" in finished.stdout


@pytest.mark.parametrize("fault", [None, "missed_interrupt"])
def test_a_capture_is_judged_again_with_the_same_result(timing, cli, fault):
    live = timing("--json", fault=fault)
    again = cli("timing", "--from", CAPTURE, "--json", "-o", "again")
    assert again.exit_code == live.exit_code == bool(fault)
    assert {**again.json, "capture": CAPTURE, "report": live.json["report"]} == live.json
    assert {"latency_median_s", "clock_error"} <= live.json["measurements"].keys()


def test_self_test_makes_a_still_board_interrupt(timing):
    assert timing(motion=None).exit_code == 4
    assert timing("--stimulus", "self-test", "--seconds", 16, motion=None).exit_code == 0


@pytest.mark.parametrize(
    "board", [{"pins": {"int2": "gpiod"}}, {"bus": "ftdi-spi", "pins": {"int1": "ftdi"}}, {"pins": {}}]
)
def test_a_trace_replays_with_what_the_pins_showed(timing, cli, tmp_path, board):
    live = timing("--json", "--trace", "run.trace", "--seconds", 4, **board).json
    pins = "".join(f", {name}: {{type: {source}}}" for name, source in board["pins"].items())
    (tmp_path / "rig.yaml").write_text(
        f"version: 1\nboards: {{b: {{chip: lsm6dsox, bus: {{type: replay, trace: run.trace}}{pins}}}}}"
    )
    replayed = cli("timing", TILT, "--board", "b", "--seconds", 4, "--json").json
    assert live["timings"]
    assert (replayed["checks"], replayed["timings"]) == (live["checks"], live["timings"])


@pytest.mark.parametrize("fault", ["unplug", "fifo_overrun"])
def test_a_failed_bench_is_an_error_live_and_offline(timing, cli, fault):
    assert timing(fault=fault).exit_code == cli("timing", "--from", CAPTURE).exit_code == 3


def test_lost_edges_are_an_error(timing, monkeypatch):
    take = VirtualChip.take_edges
    monkeypatch.setattr(VirtualChip, "take_edges", lambda self, pin: take(self, pin) * 2000)
    finished = timing("--json", pins={"int1": "gpiod"})
    assert (finished.exit_code, "edges were lost" in finished.json["reason"]) == (3, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--mode", "level"), "--mode"),
        (("--pin", "3"), "--pin"),
        (("--latch-delay", "nan"), "--latch-delay"),
        (("--seconds", "4000"), "at most 3600"),
        (("--from", CAPTURE), "no effect with --from"),
    ],
)
def test_bad_options_are_refused(timing, options, words):
    finished = timing(*options)
    assert (finished.exit_code, words in finished.stderr) == (2, True)


@pytest.mark.parametrize("damage", ["details = '{}'", "host_time = -1"])
def test_a_malformed_edge_is_refused(timing, cli, damage):
    timing()
    with closing(sqlite3.connect(CAPTURE)) as database, database:
        database.execute("PRAGMA user_version = 1")  # Without checksums, so that the event itself is checked.
        database.execute(f"UPDATE events SET {damage} WHERE kind = 'edge'")
    finished = cli("timing", "--from", CAPTURE)
    assert (finished.exit_code, "damaged" in finished.stderr) == (2, True)


def test_the_page_starts_with_the_failure_holds_the_vcd_and_loads_nothing(cli, timing, tmp_path):
    timing("--seconds", 150, fault="latch_stuck")
    page = (tmp_path / "out/report.html").read_text()
    assert all(words in page for words in ("Latch stuck", "The first fault", "Histogram of latency", "Virtual board"))
    assert not re.search(r"https?:|src=|<script>", without_script(page))
    headings = re.findall(r"<h2>([\w ]+)", page)
    assert headings == ["Checks that did not pass", "Waveform", "Times", "Other checks"]
    cli("export", tmp_path / "out/capture.sqlite", "-o", tmp_path / "timing.vcd")
    linked = re.search(r'download="timing.vcd" href="data:[^,]*,([^"]*)"', page)[1]
    assert base64.b64decode(linked).decode() == (tmp_path / "timing.vcd").read_text()


def test_the_vcd_has_every_stored_edge_and_sigrok_reads_them_all(timing, cli, tmp_path):
    (tmp_path / "fast.ucf").write_bytes(fast_gyroscope().source)
    timing("--polarity", "low", config="fast.ucf", traits=AN5259, pins={"int1": "gpiod", "int2": "direct"})
    assert cli("export", CAPTURE, "-o", "out.vcd").exit_code == 0
    edges = edges_in((tmp_path / "out.vcd").read_text())
    stored = [event for event in read_capture(CAPTURE).recording.events if event.kind == "edge"]
    assert [high for _, high in edges["int1"]] == [event.details["high"] for event in stored]
    assert edges["int1"][1][0] - edges["int1"][0][0] == pytest.approx(150, abs=20)
    assert all(edges[name] for name in ("status1", "status_read", "window_end", "latched", "tree1_bit2"))
    if not shutil.which("sigrok-cli"):
        pytest.skip("sigrok-cli is not installed")
    command = ["sigrok-cli", "-I", "vcd", "-i", "out.vcd", "-O", "vcd"]
    assert edges_in(subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout) == edges


@pytest.mark.parametrize("chip", [SOX, HG])
def test_a_capture_without_pins_exports_classes_that_change_after_window_ends(cli, tmp_path, chip):
    with open_board(load_bench(write_bench(tmp_path, chip)), "b", folder=tmp_path) as board:
        board.capture(fixture_config("tilt", chip), 8, capture := tmp_path / "capture.sqlite")
    assert cli("export", capture, "-o", tmp_path / "out.vcd").exit_code == 0
    edges = edges_in((tmp_path / "out.vcd").read_text())
    ends = [time for time, high in edges.pop("window_end") if high]
    changes = {time for bit in edges.values() for time, _ in bit if time > ends[0]}
    assert (sorted(edges), len(changes) > 4) == ([f"tree1_bit{bit}" for bit in range(4)], True)
    assert all(any(-10 <= time - end < 1200 for end in ends) for time in changes)
    assert "no timing data" in cli("timing", "--from", capture).stderr


def test_a_pulse_shorter_than_the_timescale_keeps_both_edges():
    assert list(_changes(0, Wire(False, [1.00001, 1.00002]), 0, 1e-3)) == [(1000, 0, True), (1001, 0, False)]


def test_a_test_gets_a_result_from_its_board(tmp_path):
    with open_board(load_bench(write_bench(tmp_path, bus="i2c-dev")), "b", folder=tmp_path) as board:
        config = fixture_config("tilt", SOX)
        assert board.timing(config, 5, mode="latched", polarity="low")
        assert board.timing(config, 5, mode="pulsed")
        with pytest.raises(InputError, match="polarity"):
            board.timing(config, 5, polarity="up")
