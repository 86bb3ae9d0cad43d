"""The rig without what only Linux, or only POSIX, has. No test here has run on Windows or macOS."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from rig.bench.locks import FOLDER_VARIABLE
from rig.cli.app import app
from tests.paths import FIXTURES
from tests.rig.runs.helpers import SOX_TILT, moving, write_bench

STRIPPED_RIG = """
import contextlib, io, json, os, signal, sys, warnings

for name in "smbus2 gpiod fcntl pty termios tty pwd grp resource".split():
    sys.modules[name] = None
for name in "fork openpty setsid killpg getpgid getuid geteuid sched_getaffinity mkfifo fchmod chown".split():
    vars(os).pop(name, None)
for name in "SIGKILL SIGHUP SIGPIPE SIGALRM SIGSTOP SIGTTIN SIGTTOU SIGUSR1 alarm setitimer pthread_kill".split():
    vars(signal).pop(name, None)
warnings.filterwarnings("ignore", "only soft file lock")  # On Windows filelock has locks of its own.

import rig
from rig.cli.app import main

for name in rig.__all__:
    getattr(rig, name)
outcomes = {}
for line in sys.argv[1:]:
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        try:
            main(line.split())
        except SystemExit as stop:
            outcomes[line] = stop.code or 0, out.getvalue()
print(json.dumps(outcomes))
"""
CONFIG = SOX_TILT["config"]
WORKING = [
    *(f"{command.name} --help" for command in app.registered_commands),
    f"inspect {CONFIG}",
    "build specs/tilt_lsm6dsox.yaml -o built.ucf",
    f"emulate {CONFIG} tour.csv --ignore-timestamps",
    *(f"validate {CONFIG} --board {bus} --seconds 8 -o {bus}" for bus in ("direct", "ftdi-spi", "ftdi-i2c")),
    f"compare {CONFIG} direct/capture.sqlite",
    "history",
]
REFUSED = {
    f"validate {CONFIG} --board i2c-dev": "needs Linux",
    f"validate {CONFIG} --board mki109": "pseudo-terminal",
    f"timing {CONFIG} --board direct": "needs Linux",
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("portability")
    buses = ("direct", "ftdi-spi", "ftdi-i2c", "i2c-dev", "mki109")
    write_bench(folder, {bus: moving(bus={"type": bus}, int1={"type": "gpiod"}) for bus in buses})
    shutil.copytree(FIXTURES / "specs", folder / "specs")
    finished = subprocess.run(
        [sys.executable, "-P", "-c", STRIPPED_RIG, *WORKING, *REFUSED],
        cwd=folder,
        env={**os.environ, FOLDER_VARIABLE: str(folder / "locks")},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (finished.returncode, finished.stderr) == (0, "")
    return json.loads(finished.stdout)


@pytest.mark.parametrize("line", WORKING)
def test_what_needs_no_linux_works_without_it(outcomes, line):
    exit_code, output = outcomes[line]
    assert exit_code == 0, output


@pytest.mark.parametrize(("line", "words"), REFUSED.items())
def test_what_needs_linux_says_so_in_one_message(outcomes, line, words):
    exit_code, output = outcomes[line]
    assert (exit_code, words in output.splitlines()[0], "Traceback" in output) == (3, True, False), output
