"""The thread that watches the schedule and works through the queue, one run at a time."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from rig.results.names import PROGRESS_NAME, RESULTS_NAME
from rig.results.record import now, read_run
from rig.runs.supervisor import STOP_SECONDS
from rig.service.access import TOKEN_VARIABLE
from rig.service.queue import QueueEntry, RunState
from rig.service.run_service import RunService
from rig_drivers.errors import InputError, RigError

TICK_SECONDS = 0.5
_STOPPING_SECONDS = STOP_SECONDS + 15
_log = logging.getLogger(__name__)


@contextmanager
def dispatching(service: RunService) -> Iterator[None]:
    """Run the dispatcher during the block. At its end the current run is interrupted, and waiting ones stay queued."""
    os.environ.pop(TOKEN_VARIABLE, None)  # No process that the service starts may see it.
    for entry in service.queue.unfinished():
        if entry.state is RunState.RUNNING:
            service.queue.end(entry.id, RunState.INTERRUPTED, "The service was killed during this run.")
    dispatcher = _Dispatcher(service)
    thread = Thread(target=dispatcher.work, name="dispatcher")
    thread.start()
    try:
        yield
    finally:
        dispatcher.closing.set()
        thread.join()


class _Worker:
    def __init__(self, service: RunService, entry: QueueEntry) -> None:
        self.entry = entry
        self._deadline: float | None = None
        self._output: str | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "rig.service.worker", service.bench_path, service.reports, entry.id],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    @property
    def exited(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        """Ask the process to stop. A call after the time allowed for that kills it."""
        if self._deadline is None and self._process.stdin:
            self._deadline = time.monotonic() + _STOPPING_SECONDS
            self._process.stdin.close()
        elif self._deadline and time.monotonic() > self._deadline:
            self._process.kill()

    def last_error(self) -> str | None:
        if self._output is None:
            with self._process as process:
                self._output = process.stdout.read().decode(errors="replace") if process.stdout else ""
        status = self._process.returncode
        return self._output or (f"The run's process ended with status {status}." if status else None)


class _Dispatcher:
    def __init__(self, service: RunService) -> None:
        self._service = service
        self._worker: _Worker | None = None
        self.closing = Event()

    def work(self) -> None:
        while not self.closing.is_set():
            with self._catching_errors():
                self._follow()
                with suppress(InputError):  # Every page says what is wrong, and the run comes once it is fixed.
                    self._service.queue.add_if_due(self._service.bench().spec.schedule, now())
                if not self._worker and (entry := self._service.queue.take_next()):
                    self._start(entry)
            self.closing.wait(TICK_SECONDS)
        while self._worker and not self._worker.exited:
            self._worker.stop()
            time.sleep(TICK_SECONDS / 5)
        with self._catching_errors():
            self._follow()

    @contextmanager
    def _catching_errors(self) -> Iterator[None]:
        """Catch and report errors such as a full disk, which must not end the thread."""
        try:
            yield
            self._service.stall_reason = None
        except Exception as error:  # noqa: BLE001
            stall_reason = f"The queue has stalled: {error}"
            if stall_reason != self._service.stall_reason:
                _log.error("%s", stall_reason, exc_info=not isinstance(error, RigError | OSError))
            self._service.stall_reason = stall_reason

    def _start(self, entry: QueueEntry) -> None:
        try:
            self._worker = _Worker(self._service, entry)
        except OSError as error:
            self._service.queue.end(entry.id, RunState.REFUSED, f"The run's process cannot be started: {error}")

    def _follow(self) -> None:
        if not (worker := self._worker):
            return
        entry = self._service.queue.get(worker.entry.id) or worker.entry
        if worker.exited:
            self._service.queue.end(entry.id, self._ending(entry), worker.last_error())
            self._worker = None
        elif entry.cancelled:
            worker.stop()

    def _ending(self, entry: QueueEntry) -> RunState:
        folder = self._service.folder_for(entry)
        with suppress(InputError):
            if (folder / RESULTS_NAME).exists() and not read_run(folder).interrupted:
                return RunState.FINISHED
        if entry.cancelled:
            return RunState.CANCELLED
        return RunState.INTERRUPTED if (folder / PROGRESS_NAME).exists() else RunState.REFUSED
