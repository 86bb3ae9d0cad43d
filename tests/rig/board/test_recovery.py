"""`power_cycle`, and the other keys of a board that a nightly run uses."""

import sys

import pytest

from rig.bench.file import load_bench
from rig.board import recovery
from rig_drivers.errors import BenchError, InputError
from tests.rig.runs.helpers import moving, write_bench


@pytest.mark.parametrize(
    ("command", "grace", "words"),
    [
        (["./no-such-program"], 60, "cannot be run: No such file"),
        ([sys.executable, "-c", "exit('no hub')"], 60, "ended with status 1: no hub"),
        (["sleep", "600"], 0.1, "did not end within 0.1 s"),
    ],
)
def test_a_power_cycle_that_fails_says_how(tmp_path, command, grace, words):
    bench = load_bench(write_bench(tmp_path, {"a": moving(power_cycle=command, grace=grace)}))
    with pytest.raises(BenchError, match=words):
        recovery.cycle_power(bench, "a")


def test_a_real_board_is_given_time_to_return(tmp_path, monkeypatch):
    board = {"chip": "lsm6dsox", "bus": {"type": "mki109", "port": "./port"}, "power_cycle": ["true"]}
    away = [BenchError("absent"), BenchError("absent"), None, BenchError("asked too often")]

    def reset_chip(*_):
        if error := away.pop(0):
            raise error

    monkeypatch.setattr(recovery, "reset_chip", reset_chip)
    monkeypatch.setattr(recovery.time, "sleep", lambda _: None)
    recovery.cycle_power(load_bench(write_bench(tmp_path, {"a": board})), "a")
    assert len(away) == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"host": "-v"}, "should be a host name"),
        ({"host": "pi@-v"}, "should be a host name"),
        ({"host": "far -v"}, "should be a host name"),
        ({"host": "far\n"}, "should be a host name"),
        ({"host": "far:22"}, "cannot hold a port"),
        ({"host": "far", "host_python": "-v"}, "path of a program"),
        ({"host_python": "python"}, "has no effect without 'host'"),
        ({"power_cycle": "uhubctl -a cycle"}, "should be a list"),
        ({"power_cycle": []}, "at least 1"),
    ],
)
def test_bad_keys_are_refused_with_their_line(tmp_path, keys, words):
    with pytest.raises(InputError, match=words) as refused:
        load_bench(write_bench(tmp_path, {"a": moving(**keys)}))
    assert refused.value.line


def test_other_commands_refuse_a_board_on_a_host(tmp_path, cli):
    bench = write_bench(tmp_path, {"a": moving(host="pi@far")})
    finished = cli("validate", tmp_path / "tilt_lsm6dsox.ucf", "--bench", bench, "--board", "a", "-o", tmp_path / "out")
    assert finished.exit_code == 2
    assert "attached to pi@far; only `rig run`" in finished.stderr
