import getpass
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from rig.bench import locks
from rig.bench.file import load_bench
from rig.bench.locks import FOLDER_VARIABLE, LockError, hold, lock_board, lock_folder, lock_key, reserve_board
from rig.board.board import open_board
from tests.rig.runs.helpers import moving, write_bench

HOLDER = """
import os, sys
from rig.bench.locks import hold
with hold("first", "it", 0):  # So that all is imported while it can still be read.
    pass
if os.geteuid() == 0:
    os.setuid(65534)
with hold("adapter", "it", 0):
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "locks"))
    (tmp_path / "by-id").symlink_to("port")
    serial = {"chip": "lsm6dsox", "lock_wait": 0}
    boards = {
        "a": moving(lock_wait=0),
        "b": moving(lock_wait=30),
        "port": {**serial, "bus": {"type": "mki109", "port": "./port"}},
        "alias": {**serial, "bus": {"type": "mki109", "port": "./by-id"}},
    }
    return load_bench(write_bench(tmp_path, boards))


def test_a_lock_is_shared_between_users_names_its_holder_and_dies_with_it(monkeypatch):
    with tempfile.TemporaryDirectory() as name:  # Other users cannot enter pytest's folders.
        Path(name).chmod(0o755)
        monkeypatch.setenv(FOLDER_VARIABLE, f"{name}/locks")
        with hold("adapter", "it", 0):
            pass
        with subprocess.Popen([sys.executable, "-c", HOLDER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            assert holder.stdout.readline()
            with pytest.raises(LockError, match=rf"process {holder.pid},.*gave up after 0.1 s"):
                hold("adapter", "it", 0.1).__enter__()
            holder.kill()
        with hold("adapter", "it", 0):
            pass


def test_a_command_on_a_busy_board_is_a_bench_error_that_names_the_holder(bench, cli, tmp_path):
    config = tmp_path / "tilt_lsm6dsox.ucf"
    with open_board(bench, "a"), open_board(bench, "b"):
        finished = cli("validate", config, "--bench", bench.path, "--board", "a", "-o", tmp_path / "out", "--json")
    assert finished.exit_code == 3
    assert f"locked by {getpass.getuser()} (process {os.getpid()}" in finished.json["reason"]


def test_a_waiter_says_so_and_gets_the_lock_once_it_is_free(bench, monkeypatch):
    said = []

    def let_go_when_told(message, *values):
        said.append(message % values)
        holder.close()

    monkeypatch.setattr(locks, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(locks._log, "warning", let_go_when_told)
    with ExitStack() as holder:
        holder.enter_context(hold(lock_key(bench, "b"), "it", 0))
        with lock_board(bench, "b"):
            assert said[0].startswith("Waiting up to 30 s for board 'b'")


def test_two_names_of_one_port_are_one_lock(bench):
    with lock_board(bench, "port"), pytest.raises(LockError, match="board 'alias' is locked"):
        open_board(bench, "alias").__enter__()


def test_a_reserved_board_opens_for_its_holder_and_stays_locked_in_between(bench):
    with reserve_board(bench, "a"):
        with open_board(bench, "a") as board:
            assert board.name == "a"
        with pytest.raises(LockError):
            hold(lock_key(bench, "a"), "it", 0).__enter__()


def test_a_lock_folder_that_cannot_be_used_is_a_clear_error(bench, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(bench.path / "locks"))
    with pytest.raises(LockError, match="cannot be locked in"):
        lock_board(bench, "a").__enter__()


def test_the_lock_folder_does_not_follow_tmpdir(monkeypatch, tmp_path):
    monkeypatch.delenv(FOLDER_VARIABLE, raising=False)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    assert str(lock_folder()) in ("/run/lock/mlc-rig", "/tmp/mlc-rig-locks")
