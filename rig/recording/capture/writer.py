"""Writes a capture as it streams."""

import json
import secrets
import sqlite3
import time
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from rig.mlc.config import Config
from rig.recording.capture import checksums
from rig.recording.capture.file import APPLICATION_ID, FORMAT_VERSION, TABLES
from rig.recording.model import Origin
from rig_drivers.errors import BenchError, InputError
from rig_drivers.fifo.words import Drain
from rig_drivers.imu.device import OutputReading
from rig_drivers.timestamp import TimeReading

_COMMIT_REAL_SECONDS = 0.5


class CaptureWriter:
    """The writer of a capture file.

    Starts in a draft beside `path`, which takes the place of any older file once it holds samples.

    Nothing waits for the disk until the end, since the FIFO would overrun meanwhile. What is committed survives if
    the process is killed, but not if the computer crashes.
    """

    def __init__(self, path: Path, config: Config, origin: Origin) -> None:
        self._name, self._path = path, path.resolve()
        self._pending: defaultdict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self._checksums = checksums.Checksums(TABLES)
        self._has_samples = False
        self._committed_at = time.monotonic()
        self._draft: Path | None = self._path.with_name(f".capture-{secrets.token_hex(6)}.part")
        self._database = self._create(self._draft)
        self.note(
            config_name=config.source_name, config=config.source, config_digest=config.digest, chip=config.chip.name
        )
        self.note(board=origin.board, virtual=origin.virtual, replayed=origin.replayed, rig_version=origin.rig_version)
        self.note(profile=json.dumps(dict(origin.profile)), assumed=json.dumps(dict(origin.assumed)))
        self.note(bus=origin.bus, created=datetime.now(UTC).isoformat(timespec="seconds"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with suppress(*(BenchError,) if failure else ()):
            self._close()

    @property
    def overdue(self) -> bool:
        """Whether a commit is due, by real time. A simulated board's clock may be slower."""
        return time.monotonic() - self._committed_at > _COMMIT_REAL_SECONDS

    def note(self, **header: object) -> None:
        self._pending["header"] += [(key, _storable(value)) for key, value in header.items()]

    def add_drain(self, drain: Drain) -> None:
        if drain.data or drain.overrun:
            self._pending["drains"].append((drain.overrun, drain.data, zlib.crc32(drain.data)))
            self._has_samples = True

    def add_injected(self, steps: Sequence[int], outputs: bytes) -> None:
        self._pending["injected"].append((*steps, outputs))
        self._has_samples = True

    def add_reading(self, reading: OutputReading) -> None:
        self._pending["readings"].append(reading)

    def add_time(self, reading: TimeReading) -> None:
        self._pending["clock"].append(reading)

    def add_event(self, host_time: float, kind: str, details: Mapping[str, Any]) -> None:
        self._pending["events"].append((host_time, kind, json.dumps(details)))

    def commit(self) -> None:
        with self._writing():
            with self._database:
                for table, rows in self._pending.items():
                    self._database.executemany(f"REPLACE INTO {table} VALUES ({','.join('?' * len(rows[0]))})", rows)
                self._checksums.commit(self._database, TABLES if self._draft else self._pending)
            self._pending.clear()
            self._committed_at = time.monotonic()
            if self._has_samples:
                self._publish()

    def _create(self, draft: Path) -> sqlite3.Connection:
        if self._path.exists() and not self._path.is_file():
            raise InputError("cannot hold a capture: it is not a regular file", self._name)
        try:
            draft.touch(exist_ok=False)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"cannot be written: {error.strerror}", self._name) from error
        except OSError as error:
            raise self._failure(error) from error
        schema = {**TABLES, "checksums": checksums.COLUMNS}
        tables = "".join(f"CREATE TABLE {name} ({columns});" for name, columns in schema.items())
        marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
        database = sqlite3.connect(draft)
        try:
            database.executescript(
                f"PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; BEGIN; {marks} {tables} COMMIT;"
            )
        except sqlite3.Error as error:
            database.close()
            draft.unlink()
            raise self._failure(error) from error
        return database

    def _publish(self) -> None:
        if self._draft is None:
            return
        self._database.close()
        for suffix in ("-wal", "-shm", "-journal"):  # An older capture's would be played into this one.
            self._path.with_name(self._path.name + suffix).unlink(missing_ok=True)
        self._draft.replace(self._path)
        self._draft = None
        self._database = sqlite3.connect(self._path)
        # With the log, readers do not delay the stream. Emptying it at once keeps the main file whole.
        self._database.executescript(
            "PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 1;"
        )

    def _close(self) -> None:
        try:
            self.commit()
            with self._writing():
                if not self._path.exists():
                    self._publish()
                self._database.executescript("PRAGMA synchronous = NORMAL; PRAGMA busy_timeout = 0;")
            with suppress(sqlite3.OperationalError):  # A reader prevents it, and the file is still complete.
                self._database.execute("PRAGMA journal_mode = DELETE")
        finally:
            self._database.close()
            if self._draft:
                self._draft.unlink(missing_ok=True)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._failure(error) from error

    def _failure(self, error: Exception) -> BenchError:
        cause = getattr(error, "strerror", None) or error
        return BenchError(f"cannot write the capture {self._name}: {cause}; free some disk space or record elsewhere")


def _storable(value: object) -> object:
    """A value that SQLite can store. A file name need not be valid Unicode."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
