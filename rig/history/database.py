"""Opens one of the rig's SQLite files for a transaction, after checking its application id and version."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from rig_drivers.errors import BenchError, InputError, RigError

BUSY_SECONDS = 30.0

_SMALLEST_FILE_BYTES = 512


@dataclass(frozen=True)
class Format:
    """The mark, version and schema of one kind of SQLite file."""

    name: str
    mark: bytes
    """Four bytes for SQLite's application id."""
    version: int
    schema: str


@contextmanager
def transaction(path: Path, form: Format, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """Open the file for one transaction.

    Only a write creates the file; until then it reads as empty. One that is not ours is refused, and not changed.
    """
    # SQLite would take a file of one byte for an empty database, and write over it.
    if path.exists() and (not path.is_file() or 0 < path.stat().st_size < _SMALLEST_FILE_BYTES):
        raise _not_ours(path, form)
    try:
        with _connect(path if write or path.exists() else ":memory:") as database:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            if not _is_blank(database, path, form):
                yield database
            elif write:
                yield _create(database, form)
            else:
                with _connect(":memory:") as nothing:
                    yield _create(nothing, form)
            database.execute("COMMIT")
    except sqlite3.DatabaseError as error:
        raise _explain(error, path, form) from error


def _connect(path: Path | str) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, timeout=BUSY_SECONDS, isolation_level=None))


def _is_blank(database: sqlite3.Connection, path: Path, form: Format) -> bool:
    [mark], [version] = (database.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version"))
    if not mark and not version and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        return True
    if mark != int.from_bytes(form.mark):
        raise _not_ours(path, form)
    if version > form.version:
        raise InputError(f"is in {form.name} format {version}, which needs a newer mlc-rig", path)
    return False


def _create(database: sqlite3.Connection, form: Format) -> sqlite3.Connection:
    database.execute(f"PRAGMA application_id = {int.from_bytes(form.mark)}")
    database.execute(f"PRAGMA user_version = {form.version}")
    for statement in form.schema.split(";"):  # executescript would commit first.
        database.execute(statement)
    return database


def _not_ours(path: Path, form: Format) -> InputError:
    return InputError(f"is not a {form.name} made by mlc-rig; move it away, and a new one is started", path)


def _explain(error: sqlite3.Error, path: Path, form: Format) -> RigError:
    match getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF:
        case sqlite3.SQLITE_NOTADB:
            return _not_ours(path, form)
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_ERROR:
            return InputError(f"this {form.name} is damaged ({error}); move it away, and a new one is started", path)
        case sqlite3.SQLITE_FULL:
            return BenchError(f"{path} cannot be written: the disk is full")
        case _:
            return BenchError(f"{path} cannot be used: {error}")
