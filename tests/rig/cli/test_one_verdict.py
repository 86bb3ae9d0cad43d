"""A capture gives the same verdict, whichever command judges it."""

import pytest

from tests.rig.runs.helpers import moving, write_bench

SOX, HG = "tilt_lsm6dsox.ucf", "tilt_ism6hg256x.json"


@pytest.fixture(autouse=True)
def bench(tmp_path, monkeypatch):
    replay = {"chip": "lsm6dsox", "bus": {"type": "replay", "trace": "good.trace"}}
    write_bench(tmp_path, {"good": moving(), "weak": moving(fault="bit_flip_on_load"), "replay": replay}, [])
    monkeypatch.chdir(tmp_path)


def test_a_chip_that_will_not_hold_its_program_fails_live_and_from_its_capture(cli):
    live = cli("timing", SOX, "--board", "weak", "-o", "out", "--json").json
    stored = [cli(*words, "out/capture.sqlite", "--json").json for words in (("timing", "--from"), ("compare", SOX))]
    assert [(each["verdict"], each["reason"]) for each in stored] == [("fail", live["reason"])] * 2


@pytest.mark.parametrize("command", [("compare",), ("score", "--label", "0")])
def test_a_capture_from_the_other_chip_is_refused(cli, command):
    cli("capture", SOX, "--board", "good", "--seconds", "4", "-o", "sox.sqlite")
    finished = cli(*command, HG, "sox.sqlite")
    assert (finished.exit_code, "recorded on lsm6dsox, but the config is for ism6hg256x" in finished.stderr) == (
        2,
        True,
    )


def test_a_replay_stays_marked_in_its_capture_and_its_export(cli):
    live = cli("validate", SOX, "--board", "good", "--seconds", "8", "--trace", "good.trace", "--json").json
    replayed = cli("validate", SOX, "--board", "replay", "--seconds", "8", "-o", "out", "--json").json
    cli("export", "out/capture.sqlite", "-o", "out.csv")
    again = [cli("compare", SOX, name, "--json").json for name in ("out/capture.sqlite", "out.csv")]
    assert ["replayed from a trace" in str(each["notes"]) for each in (live, replayed, *again)] == [False, *[True] * 3]
    assert live["measurements"] == replayed["measurements"] == again[0]["measurements"]


def test_hardware_steps_are_kept_beside_the_capture_and_shown_on_request(cli, tmp_path):
    quiet, verbose = (cli("validate", SOX, "--board", "good", "--seconds", "2", "-o", "out", *v) for v in ((), ("-v",)))
    log = (tmp_path / "out/hardware.log").read_text()
    assert (quiet.stderr, verbose.stderr) == ("", log)
    steps = dict.fromkeys(line.split()[2] for line in log.splitlines())
    assert " ".join(steps) == "lock: open: reset: stop: load: verify: stream: drain: close:"
