"""Retries a task until it has a verdict about the chip, or every step of recovery has been tried."""

import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from rig.checks.result import Result, Verdict
from rig.results.names import CAPTURE_PATTERN, REPORT_NAME
from rig.results.record import NOT_STARTED, Attempt, JobResult, Recovery
from rig.runs.gateway import AgentLostError, Gateway, StoppedError
from rig.runs.messages import AgentReply, pack_request
from rig.runs.plan import RunPlan, Task
from rig_drivers.errors import RigError

_FULL_DISK_BYTES = 1 << 20
_LOGINS_AT_ONCE = 8
_LOGIN_SECONDS = 2.0


class Runner:
    """The loop of attempts and recovery for one worker, with one agent at a time."""

    def __init__(self, plan: RunPlan, stopped: Callable[[], bool]) -> None:
        self._plan = plan
        self._stopped = stopped
        self._gateway: Gateway | None = None
        self._unrecoverable: set[str] = set()

    def run(self, task: Task) -> JobResult:
        if self._stopped():
            return JobResult.unfinished(task.job, NOT_STARTED)
        folder = self._plan.folder / task.job.folder
        attempts: list[Attempt] = []
        for recovery in (None, *self._recoveries(task)):
            if attempts:
                aside = _set_aside(folder, f"attempt-{len(attempts)}")
                attempts[-1] = replace(attempts[-1], capture=self._capture(aside))
            began = time.monotonic()
            answer = self._attempt(task, recovery, folder)
            result, seconds = answer.result, round(time.monotonic() - began, 3)
            capture = self._capture(folder)
            attempts.append(Attempt(result.verdict, result.reason, seconds, recovery, answer.recovery_error, capture))
            if not answer.retry or self._stopped():
                break
        if answer.retry:
            self._unrecoverable.add(task.job.board)
        elif result.verdict is not Verdict.ERROR:
            self._unrecoverable.discard(task.job.board)
        duration = round(sum(attempt.duration for attempt in attempts), 3)
        report = self._relative(folder / REPORT_NAME)
        return JobResult(task.job, result, duration, tuple(attempts), capture, report, answer.cut_short)

    def close(self) -> None:
        if self._gateway:
            self._gateway.close()
        self._gateway = None

    def _recoveries(self, task: Task) -> list[Recovery]:
        """The recovery steps to try.

        If all steps have failed on a board, it gets one attempt for each case, until it works again.
        """
        if task.job.board in self._unrecoverable:
            return []
        return [step for step in Recovery if step is not Recovery.POWER_CYCLE or task.can_cycle_power]

    def _attempt(self, task: Task, recovery: Recovery | None, folder: Path) -> AgentReply:
        if recovery in (Recovery.RESET, Recovery.POWER_CYCLE):
            self.close()  # libusb and pyftdi remember a device that has gone, for as long as the process lives.
        try:
            folder.mkdir(parents=True, exist_ok=True)
            answer = self._connect(task).ask(pack_request(self._plan, task, recovery), folder)
        except (RigError, OSError, StoppedError) as error:
            self.close()
            result = Result(Verdict.ERROR, str(error), task.job.virtual)
            answer = AgentReply(
                result, retry=isinstance(error, AgentLostError), cut_short=isinstance(error, StoppedError)
            )
        if task.project:
            self.close()  # The user's code may have changed anything in that process.
        if answer.result.verdict is Verdict.ERROR and shutil.disk_usage(self._plan.folder).free < _FULL_DISK_BYTES:
            full = replace(answer.result, reason=f"The disk is full: {answer.result.reason}")
            return AgentReply(full, cut_short=answer.cut_short)
        return answer

    def _connect(self, task: Task) -> Gateway:
        if self._gateway and (self._gateway.host != task.host or not self._gateway.alive):
            self.close()
        if self._gateway is None:
            time.sleep(self._login_delay(task))
            self._gateway = Gateway(task.host, self._plan, self._stopped)
        return self._gateway

    def _login_delay(self, task: Task) -> float:
        """The wait before an ssh login. By default sshd drops logins beyond ten at a time."""
        workers = sorted({other.worker for other in self._plan.tasks if other.job.host == task.job.host})
        return workers.index(task.worker) // _LOGINS_AT_ONCE * _LOGIN_SECONDS if task.host else 0

    def _capture(self, folder: Path) -> str | None:
        """The job's last capture. A test may make several, numbered from 1."""
        last = max(folder.glob(CAPTURE_PATTERN), key=lambda path: (len(path.name), path.name), default=None)
        return self._relative(last) if last else None

    def _relative(self, path: Path) -> str | None:
        return path.relative_to(self._plan.folder).as_posix() if path.exists() else None


def _set_aside(folder: Path, name: str) -> Path:
    """Move the files of a failed attempt to a subfolder, so that they are not taken for those of the next."""
    for path in [path for path in folder.iterdir() if path.is_file()]:
        (folder / name).mkdir(exist_ok=True)
        path.replace(folder / name / path.name)
    return folder / name
