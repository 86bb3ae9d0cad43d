"""A worker's connection to its agent. The worker waits only on a queue, so an agent that hangs cannot block it."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from rig.results.live import write_live
from rig.results.names import AGENT_LOG_NAME
from rig.results.record import CUT_SHORT
from rig.runs.agent_process import AgentProcess
from rig.runs.messages import AgentReply, AgentRequest
from rig.runs.plan import Host, RunPlan
from rig.version import code_digest
from rig_drivers.errors import BenchError

START_SECONDS = 120.0

_POLL_SECONDS = 0.1
# Needs nothing of ours on the other side, so that any version there can say which it is.
_HANDSHAKE = """
from importlib.metadata import PackageNotFoundError, version
try:
    found = version("mlc-rig")
except PackageNotFoundError:
    found = None
try:
    from rig.version import code_digest
    code = code_digest() if {code!r} else None
except ImportError:
    code = None
channel.send(("version", found, code))
if (found, code) == ({version!r}, {code!r}):
    import gc, os
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Else numpy starts a spinning thread a core in every agent.
    gc.disable()  # Imports make many objects and no garbage.
    from rig.runs.agent import serve
    gc.freeze()
    gc.enable()
    serve(channel)
"""


class AgentLostError(BenchError):
    """The agent died or overran its deadline while it had a board."""


class StoppedError(Exception):
    """The run was asked to stop."""


class Gateway:
    """A worker's connection to its agent."""

    def __init__(self, host: Host | None, plan: RunPlan, stopped: Callable[[], bool]) -> None:
        self.host = host
        self._version = plan.rig_version
        self._code = code_digest() if host else None  # A local agent runs our own files.
        self._stopped = stopped
        self._requests: SimpleQueue[AgentRequest | None] = SimpleQueue()
        self._replies: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
        self._process = AgentProcess(host, plan.working_folder, stopped)
        self._errors: str | None = None
        self._handshake_done = False
        Thread(target=self._exchange_messages, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.status is None

    def ask(self, request: AgentRequest, folder: Path) -> AgentReply:
        """Send a request, and wait for the reply. Files from another machine are written to `folder`."""
        if not self._handshake_done:
            self._handshake()
        self._requests.put(request)
        try:
            return self._await_answer(folder)
        finally:
            write_live(folder, None)

    def _await_answer(self, folder: Path) -> AgentReply:
        what, seconds = "starting", START_SECONDS
        while True:
            match self._receive(seconds, folder):
                case ("phase", str(what), seconds):
                    pass
                case ("file", str(name), bytes(data)):
                    with (folder / PureWindowsPath(name).name).open("ab") as file:
                        file.write(data)
                case ("answer", str(answer)):
                    return AgentReply.unpack(answer)
                case ("overdue",):
                    raise self._lost(f"Stopped at its deadline of {seconds:g} s while {what}.", folder)
                case (_, cause):
                    reason = f"The process{self._where} died while {what}: {self._last_error(cause)}"
                    raise self._lost(reason, folder, cause)

    def close(self) -> str:
        if self._errors is None:
            self._requests.put(None)
            self._errors = self._process.end()
        return self._errors

    @property
    def _where(self) -> str:
        return f" on {self.host.destination}" if self.host else ""

    def _handshake(self) -> None:
        python = f"{self.host.python}{self._where}" if self.host else "Python"
        match self._receive(START_SECONDS):
            case ("version", self._version, self._code):
                self._handshake_done = True
            case ("version", self._version, code):
                raise BenchError(
                    f"{python} has mlc-rig {self._version} with other code ({code or 'unknown'}, here {self._code}); "
                    "install the same commit on both machines, or set host_python"
                )
            case ("version", found, _):
                has = f"has mlc-rig {found}" if found else "has no mlc-rig"
                raise BenchError(f"{python} {has}, but this run needs {self._version}; install it, or set host_python")
            case ("overdue",):
                raise BenchError(f"{python} did not answer within {START_SECONDS:g} s")
            case (_, cause):
                raise BenchError(f"Cannot reach {python}: {self._last_error(cause)}")

    def _receive(self, seconds: float, folder: Path | None = None) -> tuple[Any, ...]:
        """Wait for the next message. Progress goes to `folder`, and does not move the deadline."""
        deadline = time.monotonic() + seconds
        while True:
            with suppress(Empty):
                reply = self._replies.get(timeout=_POLL_SECONDS)
                if reply[0] == "lost":
                    time.sleep(3 * _POLL_SECONDS)  # The signal that stops the run may have reached the agent first.
                if reply[0] == "progress" and folder:
                    write_live(folder, reply[1])
                elif reply[0] != "lost" or not self._stopped():
                    return reply
            if self._stopped():
                raise StoppedError(CUT_SHORT)
            if time.monotonic() > deadline:
                return ("overdue",)

    def _lost(self, reason: str, folder: Path, traceback: str = "") -> AgentLostError:
        if errors := self.close() + traceback:
            (folder / AGENT_LOG_NAME).write_text(errors, encoding="utf-8")
        return AgentLostError(reason)

    def _last_error(self, cause: str) -> str:
        lines = (cause or self.close()).strip().splitlines()
        if not cause and (status := self._process.status) and status < 0:
            return signal.strsignal(-status) or f"signal {-status}"
        if lines:
            return lines[-1][:300]
        return "it gave no reason" if self._process.status is None else f"it exited with status {self._process.status}"

    def _exchange_messages(self) -> None:
        try:
            channel = self._process.open_gateway().remote_exec(
                _HANDSHAKE.format(version=self._version, code=self._code)
            )
            self._replies.put(channel.receive())
            for request in iter(self._requests.get, None):
                channel.send(request)
                while (reply := channel.receive())[0] != "answer":
                    self._replies.put(reply)
                self._replies.put(reply)
        except (EOFError, OSError):
            self._replies.put(("lost", ""))
        except AssertionError:
            self._replies.put(("lost", "something printed text before Python began, such as a login script"))
        except Exception as error:  # noqa: BLE001  (the worker must hear of it, whatever it is)
            self._replies.put(("lost", str(error)))
