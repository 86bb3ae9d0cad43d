"""Starts the interpreter for an agent, here or over ssh, as an execnet gateway like pytest-xdist's own.

execnet would start it for us, but would keep the process to itself, and we must kill it and read its errors.
"""

import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any, cast

import execnet
from execnet.gateway_base import Popen2IO, get_execmodel
from execnet.gateway_bootstrap import bootstrap
from execnet.gateway_io import popen_bootstrapline

from rig.runs.forked import ForkedProcess, ForkRole
from rig.runs.plan import Host
from rig_drivers.errors import BenchError

CONNECT_SECONDS = 10
_SSH_OPTIONS = ("BatchMode=yes", f"ConnectTimeout={CONNECT_SECONDS}", "ServerAliveInterval=5", "ServerAliveCountMax=6")
# -P keeps a folder named rig, in whatever folder it starts, from standing in for ours.
_PYTHON_ARGUMENTS = ("-P", "-u", "-c", popen_bootstrapline)
_EXIT_SECONDS = 3.0
_MAX_LOG_BYTES = 64 << 10


def agent_command(host: Host | None) -> list[str]:
    if host is None:
        return [sys.executable, *_PYTHON_ARGUMENTS]
    options = [word for option in _SSH_OPTIONS for word in ("-o", option)]
    options += ["-F", str(host.ssh_config)] if host.ssh_config else []
    home = "~/" if host.python.startswith("~/") else ""
    remote = home + shlex.join([host.python.removeprefix(home), *_PYTHON_ARGUMENTS])
    return ["ssh", "-T", "-C", *options, "--", host.destination, remote]


class AgentProcess(Popen2IO):
    """The Python process of an agent, forked, new or over ssh."""

    def __init__(self, host: Host | None, folder: Path, stopped: Callable[[], bool]) -> None:
        self._errors = tempfile.TemporaryFile("a+b")  # noqa: SIM115  (closed by `end`)
        forked = None if host else ForkedProcess.request(ForkRole.AGENT, self._errors.fileno(), stopped)
        self._process = forked or self._start(agent_command(host), folder)
        # Naming a python makes execnet send its own source, which a fork has imported already.
        self._kind = "popen" if forked else "popen//python=any"
        super().__init__(self._process.stdin, self._process.stdout, get_execmodel("thread"))

    def _start(self, command: list[str], folder: Path) -> subprocess.Popen[bytes]:
        pipe = subprocess.PIPE
        try:
            return subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=self._errors)
        except OSError as error:
            self._errors.close()
            raise BenchError(f"{command[0]} cannot be run: {error.strerror}") from error

    def open_gateway(self) -> execnet.Gateway:
        """Open the gateway. Blocks until the interpreter answers."""
        return bootstrap(cast(Any, self), execnet.XSpec(f"{self._kind}//id=agent//execmodel=main_thread_only"))

    @property
    def status(self) -> int | None:
        return self._process.poll()

    def wait(self) -> int:
        return self._process.wait()

    def end(self) -> str:
        """End the process, and return its standard error.

        Closing its input lets it stop the chip and close the capture.
        """
        # In a thread, since closing waits for any write that a frozen agent has left blocked.
        Thread(target=self._close_input, daemon=True).start()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):  # A process stuck in the kernel outlives even this.
            self._process.wait(_EXIT_SECONDS)
        with self._errors as errors:
            errors.seek(max(0, errors.seek(0, 2) - _MAX_LOG_BYTES))
            return errors.read().decode(errors="replace").strip()

    def _close_input(self) -> None:
        with suppress(OSError):
            self.close_write()
