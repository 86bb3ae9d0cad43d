"""Starts a run's fork servers, and gets processes from them. Only on Linux: elsewhere a fork with numpy is not safe."""

import os
import select
import signal
import socket
import struct
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from enum import StrEnum
from pathlib import Path
from threading import Lock
from typing import IO, Self

from rig.runs.plan import WARM_UP_SECONDS

NUMBER = struct.Struct("i")

_POLL_SECONDS = 0.1


class ForkRole(StrEnum):
    """What a fork server makes.

    The value names its socket in the run's private folder, where controller and workers start. A whole path could be
    too long for a socket.
    """

    WORKER = "worker"
    AGENT = "agent"


def start_fork_server(role: ForkRole, folder: Path) -> None:
    """Start a fork server.

    It ends with the controller's process group. If it cannot start, each process is a new interpreter.
    """
    if sys.platform != "linux":
        return
    # With PYTEST_CURRENT_TEST, as a worker's own child has it, prompts go to the terminal.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTEST_CURRENT_TEST": "rig run"}
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(role)
        listener.listen(socket.SOMAXCONN)  # Clients wait here until the server has loaded everything.
        subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "rig.runs.fork_server", role, str(listener.fileno()), Path.cwd()],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
        )


class ForkedProcess:
    """A child of a fork server, with the members of `subprocess.Popen` that we use."""

    def __init__(self, server: socket.socket, pid: int, stdin: IO[bytes], stdout: IO[bytes]) -> None:
        self._server, self._pid = server, pid
        self.stdin, self.stdout = stdin, stdout
        self._status: int | None = None
        self._polling = Lock()  # execnet waits in threads of its own.

    @classmethod
    def request(cls, role: ForkRole, errors: int, stopped: Callable[[], bool]) -> Self | None:
        """Ask for a forked process. None if there is no server, or it does not answer."""
        if sys.platform != "linux":
            return None
        with suppress(OSError), ExitStack() as stack:
            server = stack.enter_context(socket.socket(socket.AF_UNIX))
            server.connect(role)
            (its_input, stdin), (stdout, its_output) = _pipe(stack), _pipe(stack)
            with its_input, its_output:
                socket.send_fds(server, [b"\0"], [its_input.fileno(), its_output.fileno(), errors])
            deadline = time.monotonic() + 2 * WARM_UP_SECONDS
            while not _is_readable(server, _POLL_SECONDS):
                if stopped():
                    return None
                if time.monotonic() > deadline:
                    Path(role).unlink()  # So that no later attempt waits for it again.
                    return None
            if (pid := _read_number(server)) is not None:
                stack.pop_all()
                return cls(server, pid, stdin, stdout)
        return None

    def poll(self) -> int | None:
        with self._polling:
            if self._status is None and _is_readable(self._server, 0):
                status = _read_number(self._server)
                # If the server has died, its children go on, and only their exit status is lost.
                self._status = 1 if status is None and not Path(f"/proc/{self._pid}/fd/2").exists() else status
                if self._status is not None:
                    self._server.close()
            return self._status

    def wait(self, timeout: float | None = None) -> int:
        began = time.monotonic()
        while (status := self.poll()) is None:
            if timeout is not None and time.monotonic() - began > timeout:
                raise subprocess.TimeoutExpired(str(self._pid), timeout)
            time.sleep(_POLL_SECONDS / 5)
        return status

    def kill(self) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)


def _pipe(stack: ExitStack) -> tuple[IO[bytes], IO[bytes]]:
    reading, writing = os.pipe()
    return stack.enter_context(os.fdopen(reading, "rb")), stack.enter_context(os.fdopen(writing, "wb"))


def _is_readable(server: socket.socket, seconds: float) -> bool:
    return bool(select.select([server], [], [], seconds)[0])


def _read_number(server: socket.socket) -> int | None:
    """Read a number from the server. None once the server has gone."""
    data = server.recv(NUMBER.size, socket.MSG_WAITALL)
    return int(NUMBER.unpack(data)[0]) if data else None
