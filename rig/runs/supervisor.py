"""Runs pytest as a process group of its own, isolated from the pytest settings of the user's project."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any

from rig.results.names import PYTEST_LOG_NAME, REPORT_NAME
from rig.runs.plan import GO_NAME, RunPlan, write_plan
from rig_drivers.errors import BenchError
from rig_drivers.textfile import write_text

STOP_SECONDS = 30.0
"""How long pytest may take to stop."""

_POLL_SECONDS = 0.1
_TESTS_RAN = (0, 1)
_RELOAD_HANDLER = ' onclick="location.reload()"'
"""On a button of pytest-html's that a finished page hides. The service allows no such handler."""


def run_pytest(plan: RunPlan, stop: Event) -> Iterator[dict[str, Any]]:
    """Yields the events for the progress file, and leaves the HTML report in the run's folder."""
    with tempfile.TemporaryDirectory(prefix="mlc-rig-", ignore_cleanup_errors=True) as name:
        private = Path(name)
        write_plan(plan, private)
        with _start(private) as process:
            try:
                yield from _follow(process, private, stop)
            finally:
                kill_group(process.pid)
        if process.returncode not in _TESTS_RAN or not (private / REPORT_NAME).exists():
            _keep(private / PYTEST_LOG_NAME, plan.folder)
            raise BenchError(f"pytest ended with status {process.returncode}; see {plan.folder / PYTEST_LOG_NAME}")
        _keep(private / REPORT_NAME, plan.folder)


def kill_group(leader: int) -> None:
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(leader, signal.SIGKILL)
        else:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)


def _start(private: Path) -> subprocess.Popen[bytes]:
    """Start pytest. Nothing is written to its input: when that closes, we have died, and it kills its group."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    environment["TMPDIR"] = str(private)  # So that what a killed agent leaves goes with the run.
    with (private / PYTEST_LOG_NAME).open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-m", "rig.runs.controller"],
            cwd=private,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def _follow(process: subprocess.Popen[bytes], private: Path, stop: Event) -> Iterator[dict[str, Any]]:
    lines: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_read_lines, args=(process.stdout, lines), daemon=True).start()
    deadline = None
    while deadline is None or time.monotonic() < deadline:
        if deadline is None and stop.is_set():
            (private / GO_NAME).unlink()
            deadline = time.monotonic() + STOP_SECONDS
        with suppress(Empty):
            line = lines.get(timeout=_POLL_SECONDS)
            if not line.endswith(b"\n"):
                return
            yield json.loads(line)


def _read_lines(stream: IO[bytes], lines: SimpleQueue[bytes]) -> None:
    with suppress(ValueError):  # Closed under us.
        for line in stream:
            lines.put(line)
    lines.put(b"")


def _keep(path: Path, folder: Path) -> None:
    write_text(folder / path.name, path.read_text(encoding="utf-8", errors="replace").replace(_RELOAD_HANDLER, ""))
