"""Boards on other hosts, through a real sshd that these tests start on loopback."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from rig.bench.file import load_bench
from rig.bench.locks import FOLDER_VARIABLE
from rig.bench.selection import Selection
from rig.recording.capture.reader import read_capture
from rig.results.record import read_run
from rig.runs.attempts import Runner
from rig.runs.gateway import Gateway
from rig.runs.messages import pack_request
from rig.runs.plan import RunPlan
from rig.runs.planning import plan_tasks
from rig.version import rig_version
from tests.paths import ROOT
from tests.rig.runs.helpers import SOX_TILT, finish, moving, start_run, wait_until, write_bench

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")
FAR_TEST = """
import rig

def test_far(board, seconds):
    config = rig.load_config("tilt_lsm6dsox.ucf")
    assert rig.compare(config, board.record(config, seconds))
"""

pytestmark = pytest.mark.skipif(SSHD is None, reason="needs sshd (Debian: openssh-server)")


@contextmanager
def reserved_port():
    """Bound but not listening, so connections are refused and nobody else can take it."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@contextmanager
def sshd(folder):
    for key in ("host_key", "user_key"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key], check=True)
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    with reserved_port() as port:
        (folder / "sshd_config").write_text(
            f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host_key\nAuthorizedKeysFile {folder}/user_key.pub\n"
            f"PidFile none\nStrictModes no\nAuthenticationMethods publickey\n"
            f'SetEnv {FOLDER_VARIABLE}={folder}/far "PYTHONPATH={ROOT}:{ROOT}/drivers"\n'  # The code under test.
        )
    log = folder / "sshd.log"
    log.touch()
    with subprocess.Popen([SSHD, "-D", "-f", folder / "sshd_config", "-E", log]) as server:
        try:
            wait_until(lambda: "listening" in log.read_text() or server.poll() is not None)
            assert server.poll() is None, log.read_text()
            yield port
        finally:
            server.terminate()


def python_with_an_older_rig(folder):
    site = folder / "older site"
    (site / "mlc_rig-0.0.1.dist-info").mkdir(parents=True)
    (site / "mlc_rig-0.0.1.dist-info" / "METADATA").write_text("Metadata-Version: 2.1\nName: mlc-rig\nVersion: 0.0.1\n")
    return python_with(site)


def python_with_other_code(folder):
    site = shutil.copytree(ROOT / "rig", folder / "other site/rig", ignore=shutil.ignore_patterns("__pycache__")).parent
    (site / "rig/text.py").write_text("# another commit\n")
    return python_with(site)


def python_with(site):
    python = site / "python"
    python.write_text(f'#!/bin/sh\nPYTHONPATH="{site}" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    return str(python)


def run_without_the_bench_folder(folder, board):
    """Both sides are this machine, so the host is given the path of a bench folder that neither has."""
    step = {"seconds": 1, "command": ["touch", str(folder / "shaken")]}
    path = write_bench(folder / "second", {"far": board}, [{**SOX_TILT, "seconds": 1, "stimulus": [step]}])
    [task] = plan_tasks(load_bench(path), Selection(), None)
    runner = Runner(RunPlan("id", rig_version(), folder / "absent/rig.yaml", path.parent, folder, (task,)), bool)
    with closing(runner):
        return runner.run(task)


def run_own_test(folder, board):
    """The project is moved away once it is packed, so the host cannot be using the files of this machine."""
    (home := folder / "project/bench").mkdir(parents=True)
    (folder / "project/pytest.ini").write_text("[pytest]\npythonpath = .")
    (folder / "project/conftest.py").write_text("import pytest\n@pytest.fixture\ndef seconds(): return 8")
    (home / "test_far.py").write_text(FAR_TEST)
    path = write_bench(home, {"far": board}, [])
    path.write_text(path.read_text() + "tests: [test_far.py]\n")
    [task] = plan_tasks(load_bench(path), Selection(), None)
    plan = RunPlan("id", rig_version(), path, folder / "own", folder, (task,))
    request = pack_request(plan, task, None)
    (folder / "project").rename(folder / "moved")
    plan.folder.mkdir()
    with closing(Gateway(task.host, plan, bool)) as gateway:
        return gateway.ask(request, plan.folder).result


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosts")

    def far(host, python=sys.executable):
        return moving(host=host, host_python=python, ssh_config="ssh config")

    boards = {
        "far": far("bench-2"),
        "old": far("bench-2", python_with_an_older_rig(folder)),
        "edited": far("bench-2", python_with_other_code(folder)),
        "bare": far("bench-2", "/no/python; true"),
        "down": far("bench-3"),
        "near": moving(),
    }
    write_bench(folder, boards)
    with sshd(folder) as port, reserved_port() as closed:
        (folder / "known_hosts").write_text(f"[127.0.0.1]:{port} {(folder / 'host_key.pub').read_text()}")
        (folder / "ssh config").write_text(
            f"Host bench-2\n Port {port}\nHost bench-3\n Port {closed}\nHost *\n HostName 127.0.0.1\n"
            f" IdentityFile {folder}/user_key\n IdentitiesOnly yes\n IdentityAgent none\n"
            f" UserKnownHostsFile {folder}/known_hosts\n"
        )
        process = start_run(folder, "--jobs", "2")
        stdout, _ = finish(process)
        (folder / "second").mkdir()
        elsewhere = run_without_the_bench_folder(folder, far("bench-2") | {"ssh_config": "../ssh config"})
        own = run_own_test(folder, far("bench-2") | {"ssh_config": str(folder / "ssh config")})
    latest = folder / "reports" / "latest"
    results = {each.job.board: each for each in read_run(latest).results}
    return SimpleNamespace(
        folder=folder,
        latest=latest,
        status=process.returncode,
        stdout=stdout,
        results=results,
        elsewhere=elsewhere,
        own=own,
    )


def test_a_board_on_a_host_gives_what_the_same_board_gives_here(night):
    """Its config and motion have relative paths, which mean nothing in the folder that ssh starts in."""
    far, near = night.results["far"], night.results["near"]
    assert far.result.passed, far.result.reason
    assert (far.result.windows, far.result.changes) == (near.result.windows, near.result.changes)
    assert far.job.host == "bench-2"
    assert "far (virtual, on bench-2)" in night.stdout


def test_its_capture_and_report_come_back(night):
    far, near = (read_capture(night.latest / night.results[name].capture).recording for name in ("far", "near"))
    assert far.rows == near.rows > 0
    assert "tilt on far" in (night.latest / night.results["far"].report).read_text()


def test_its_hardware_log_comes_back(night):
    assert "verify:" in (night.latest / "far/tilt/hardware.log").read_text()


def test_a_stimulus_command_runs_on_a_host_that_lacks_the_bench_folder(night):
    assert (night.elsewhere.result.verdict, (night.folder / "shaken").exists()) == ("inconclusive", True)


def test_an_own_test_runs_on_a_host_whose_folders_differ_and_its_files_come_back(night):
    assert (night.own.verdict, night.own.windows) == ("pass", night.results["near"].result.windows), night.own.reason
    assert {path.name for path in (night.folder / "own").iterdir()} >= {"capture-1.sqlite", "report.html"}


def test_its_lock_is_taken_on_the_host(night):
    assert list((night.folder / "far").glob("*.lock"))


@pytest.mark.parametrize(
    ("board", "words"),
    [
        ("old", f"on bench-2 has mlc-rig 0.0.1, but this run needs {rig_version()}"),
        ("edited", f"on bench-2 has mlc-rig {rig_version()} with other code"),
        ("bare", "/no/python; true: "),
        ("down", "on bench-3: ssh: connect to host 127.0.0.1"),
    ],
)
def test_a_bad_host_is_a_clear_error_for_its_boards_alone(night, board, words):
    each = night.results[board]
    assert (each.result.verdict, len(each.attempts), night.status) == ("error", 1, 3)
    assert words in each.result.reason
    assert night.results["near"].result.passed
