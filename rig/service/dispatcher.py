"""The thread that watches the schedule and works through the queue, one run at a time."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from rig.results.names import RESULTS_NAME
from rig.results.progress import PROGRESS_NAME
from rig.results.record import now, read_run
from rig.runs.supervisor import STOP_SECONDS
from rig.service.access import TOKEN_VARIABLE
from rig.service.queue import State, Ticket
from rig.service.run_service import Desk
from rig_drivers.errors import InputError, RigError

TICK_SECONDS = 0.5
_WIND_UP_SECONDS = STOP_SECONDS + 15
_log = logging.getLogger(__name__)


@contextmanager
def dispatching(desk: Desk) -> Iterator[None]:
    """On leaving, the run in hand is interrupted. Those that wait stay in the queue."""
    for ticket in desk.queue.unfinished():
        if ticket.state is State.RUNNING:
            desk.queue.end(ticket.id, State.INTERRUPTED, "The service was killed during this run.")
    dispatcher = _Dispatcher(desk)
    thread = Thread(target=dispatcher.work, name="dispatcher")
    thread.start()
    try:
        yield
    finally:
        dispatcher.closing.set()
        thread.join()


class _Worker:
    def __init__(self, desk: Desk, ticket: Ticket) -> None:
        self.ticket = ticket
        self._deadline: float | None = None
        self._said: str | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "rig.service.worker", desk.bench_path, desk.reports, ticket.id],
            env={name: value for name, value in os.environ.items() if name != TOKEN_VARIABLE},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    @property
    def exited(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        """Asks first, and kills if it is still being called when the time to wind up is over."""
        if self._deadline is None and self._process.stdin:
            self._deadline = time.monotonic() + _WIND_UP_SECONDS
            self._process.stdin.close()
        elif self._deadline and time.monotonic() > self._deadline:
            self._process.kill()

    def last_words(self) -> str | None:
        if self._said is None:
            with self._process as process:
                self._said = process.stdout.read().decode(errors="replace") if process.stdout else ""
        status = self._process.returncode
        return self._said or (f"The run's process ended with status {status}." if status else None)


class _Dispatcher:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._worker: _Worker | None = None
        self.closing = Event()

    def work(self) -> None:
        while not self.closing.is_set():
            with self._surviving():
                self._follow()
                with suppress(InputError):  # Every page says what is wrong, and the run comes once it is mended.
                    self._desk.queue.add_if_due(self._desk.bench().spec.schedule, now())
                if not self._worker and (ticket := self._desk.queue.take_next()):
                    self._start(ticket)
            self.closing.wait(TICK_SECONDS)
        while self._worker and not self._worker.exited:
            self._worker.stop()
            time.sleep(TICK_SECONDS / 5)
        with self._surviving():
            self._follow()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """A full disk must not end the thread, nor go unseen."""
        try:
            yield
            self._desk.trouble = None
        except Exception as error:  # noqa: BLE001
            trouble = f"The queue has stalled: {error}"
            if trouble != self._desk.trouble:
                _log.error("%s", trouble, exc_info=not isinstance(error, RigError | OSError))
            self._desk.trouble = trouble

    def _start(self, ticket: Ticket) -> None:
        try:
            self._worker = _Worker(self._desk, ticket)
        except OSError as error:
            self._desk.queue.end(ticket.id, State.REFUSED, f"The run's process cannot be started: {error}")

    def _follow(self) -> None:
        if not (worker := self._worker):
            return
        ticket = self._desk.queue.get(worker.ticket.id) or worker.ticket
        if worker.exited:
            self._desk.queue.end(ticket.id, self._ending(ticket), worker.last_words())
            self._worker = None
        elif ticket.cancelled:
            worker.stop()

    def _ending(self, ticket: Ticket) -> State:
        folder = self._desk.folder_for(ticket)
        with suppress(InputError):
            if (folder / RESULTS_NAME).exists() and not read_run(folder).interrupted:
                return State.FINISHED
        if ticket.cancelled:
            return State.CANCELLED
        return State.INTERRUPTED if (folder / PROGRESS_NAME).exists() else State.REFUSED
