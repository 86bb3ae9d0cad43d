"""queue.sqlite: the runs requested from the service, and the scheduled times that have had a run."""

import sqlite3
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

from rig.bench.schedule import ScheduleSpec
from rig.history.database import Format, transaction
from rig.results.folder import new_run_id
from rig.results.names import QUEUE_NAME
from rig_drivers.errors import RigError

MAX_WAITING = 100
FORMAT = Format(
    name="queue",
    mark=b"MLCQ",
    version=1,
    schema="""
    CREATE TABLE tickets (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, title TEXT NOT NULL,
        asked TEXT NOT NULL, request TEXT NOT NULL, state TEXT NOT NULL DEFAULT 'queued',
        cancelled INTEGER NOT NULL DEFAULT 0, message TEXT, config BLOB);
    CREATE INDEX by_state ON tickets (state);
    CREATE TABLE schedule (rule TEXT NOT NULL, since TEXT NOT NULL);
    CREATE TABLE served_times (due TEXT PRIMARY KEY)
    """,
)


class RequestKind(StrEnum):
    """The reasons why a run is in the queue."""

    RUN = "run"
    SCHEDULED = "scheduled"
    UPLOAD = "upload"


class RunState(StrEnum):
    """The states of a run."""

    QUEUED = "queued"
    RUNNING = "running"
    FINISHED = "finished"
    CANCELLED = "cancelled"
    INTERRUPTED = "interrupted"
    REFUSED = "refused"

    @property
    def over(self) -> bool:
        return self not in (RunState.QUEUED, RunState.RUNNING)


class QueueFullError(RigError):
    """Too many runs are waiting."""


@dataclass(frozen=True)
class QueueEntry:
    """One request in the queue."""

    id: str
    """Also the id of its run."""
    kind: RequestKind
    title: str
    asked: datetime
    request: str
    """The request, as JSON."""
    state: RunState
    cancelled: bool
    message: str | None


class RunQueue:
    """The queue file."""

    def __init__(self, reports: Path) -> None:
        self._path = reports / QUEUE_NAME

    def add(self, kind: RequestKind, title: str, request: str, now: datetime, config: bytes | None = None) -> str:
        with self._open(write=True) as database:
            if len(_select(database, "state = 'queued'")) >= MAX_WAITING:
                raise QueueFullError(f"{MAX_WAITING} runs are waiting already; cancel some, or try later")
            return _insert(database, kind, title, request, now, config)

    def add_if_due(self, schedule: ScheduleSpec | None, now: datetime) -> None:
        """Queue a scheduled run if one is due.

        Each due time gets one run, however late, and however often the clock passes it.

        Times before the schedule was first seen get no run. If several times were missed, only the last gets one.
        """
        with self._open() as database:  # This is called twice a second, and a write would lock the file.
            since = _known_since(database, schedule, now)
            if since and (schedule is None or not _has_no_run(database, schedule.last_due(now), since)):
                return
        with self._open(write=True) as database:
            since = _first_seen(database, schedule, now)
            if schedule is None or not _has_no_run(database, due := schedule.last_due(now), since):
                return
            database.execute("INSERT INTO served_times VALUES (?)", (due.isoformat(),))
            if not _select(database, "state = 'queued' AND kind = 'scheduled'"):
                _insert(database, RequestKind.SCHEDULED, "Scheduled run", "{}", now, None)

    def take_next(self) -> QueueEntry | None:
        if not self.unfinished():
            return None
        with self._open(write=True) as database:
            for entry in _select(database, "state = 'queued' ORDER BY number LIMIT 1"):
                database.execute("UPDATE tickets SET state = 'running' WHERE id = ?", (entry.id,))
                return entry
        return None

    def end(self, entry_id: str, state: RunState, message: str | None) -> None:
        with self._open(write=True) as database:
            update = "UPDATE tickets SET state = ?, message = ?, config = NULL WHERE id = ?"
            database.execute(update, (state, message, entry_id))

    def cancel(self, entry_id: str) -> None:
        """Cancel an entry. One that is running is only marked; the dispatcher stops it."""
        with self._open(write=True) as database:
            mark = "UPDATE tickets SET cancelled = 1 WHERE id = ? AND state IN ('queued', 'running')"
            end = "UPDATE tickets SET state = 'cancelled', config = NULL WHERE id = ? AND state = 'queued'"
            database.execute(mark, (entry_id,))
            database.execute(end, (entry_id,))

    def get(self, entry_id: str) -> QueueEntry | None:
        with self._open() as database:
            return next(iter(_select(database, "id = ?", entry_id)), None)

    def config(self, entry_id: str) -> bytes:
        with self._open() as database:
            return database.execute("SELECT config FROM tickets WHERE id = ?", (entry_id,)).fetchone()[0] or b""

    def unfinished(self) -> list[QueueEntry]:
        with self._open() as database:
            return _select(database, "state IN ('queued', 'running') ORDER BY number")

    def ended(self, limit: int) -> list[QueueEntry]:
        """The entries that have ended, newest first."""
        with self._open() as database:
            return _select(database, "state NOT IN ('queued', 'running') ORDER BY number DESC LIMIT ?", limit)

    def _open(self, *, write: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        return transaction(self._path, FORMAT, write=write)


def _select(database: sqlite3.Connection, where: str, *values: Any) -> list[QueueEntry]:
    query = f"SELECT id, kind, title, asked, request, state, cancelled, message FROM tickets WHERE {where}"
    return [
        QueueEntry(
            name,
            RequestKind(kind),
            title,
            datetime.fromisoformat(asked),
            request,
            RunState(state),
            bool(cancelled),
            message,
        )
        for name, kind, title, asked, request, state, cancelled, message in database.execute(query, values)
    ]


def _insert(
    database: sqlite3.Connection, kind: RequestKind, title: str, request: str, now: datetime, config: bytes | None
) -> str:
    insert = "INSERT OR IGNORE INTO tickets (id, kind, title, asked, request, config) VALUES (?, ?, ?, ?, ?, ?)"
    while True:  # Ids of the same second can clash.
        entry_id = new_run_id(now)
        if database.execute(insert, (entry_id, kind, title, now.isoformat(), request, config)).rowcount:
            return entry_id


def _has_no_run(database: sqlite3.Connection, due: datetime, since: datetime) -> bool:
    return (
        due >= since and not database.execute("SELECT 1 FROM served_times WHERE due = ?", (due.isoformat(),)).fetchone()
    )


def _known_since(database: sqlite3.Connection, schedule: ScheduleSpec | None, now: datetime) -> datetime | None:
    """When this schedule was first seen, unless it is new or the clock has gone back beyond that."""
    row = database.execute("SELECT since FROM schedule WHERE rule = ?", (str(schedule or ""),)).fetchone()
    return since if row and (since := datetime.fromisoformat(row[0])) <= now else None


def _first_seen(database: sqlite3.Connection, schedule: ScheduleSpec | None, now: datetime) -> datetime:
    if since := _known_since(database, schedule, now):
        return since
    database.execute("DELETE FROM schedule")
    database.execute("INSERT INTO schedule VALUES (?, ?)", (str(schedule or ""), now.isoformat()))
    return now
