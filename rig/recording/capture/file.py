"""The capture file's format: an SQLite database of what came from the chip, undecoded."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from rig.recording.capture.checksums import Checksums
from rig_drivers.errors import InputError

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"MLCR")
MAX_BYTES = 4 << 30
TABLES = {
    "header": "key TEXT PRIMARY KEY, value",
    "drains": "overrun INTEGER NOT NULL, words BLOB NOT NULL, crc32 INTEGER NOT NULL",
    "readings": "earliest INTEGER NOT NULL, latest INTEGER NOT NULL, outputs BLOB NOT NULL",
    "clock": "began REAL NOT NULL, ended REAL NOT NULL, low INTEGER NOT NULL, high INTEGER NOT NULL",
    "events": "host_time REAL NOT NULL, kind TEXT NOT NULL, details TEXT NOT NULL",
    "injected": "x INTEGER NOT NULL, y INTEGER NOT NULL, z INTEGER NOT NULL, outputs BLOB NOT NULL",
}

_WITHOUT_CHECKSUMS = 1
"""The format of the first release."""
_NEWER_TABLES = {"injected"}
"""Format 1 lacks these. In format 2 their checksum cannot be read without them."""
_SQLITE_MAGIC = b"SQLite format 3\0"
_SQLITE_HEADER_BYTES = 100


def is_capture(path: Path | str) -> bool:
    """Whether the file is for `read_capture` rather than a log. That may still refuse it."""
    try:
        return _first_bytes(Path(path)).startswith(_SQLITE_MAGIC)
    except OSError:
        return False


def has_capture_mark(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a capture, and no other SQLite file."""
    return start.startswith(_SQLITE_MAGIC) and int.from_bytes(start[68:72]) == APPLICATION_ID


@contextmanager
def open_capture(path: Path | str) -> Iterator[sqlite3.Connection]:
    """Open a consistent view of a capture, even one that is being written. SQLite's errors become `InputError`."""
    _check_header(Path(path))
    try:
        with closing(sqlite3.connect(f"{Path(path).resolve().as_uri()}?mode=ro", uri=True)) as database:
            database.execute("BEGIN")
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
            if missing := TABLES.keys() - tables - _NEWER_TABLES:
                raise damaged(path, f"it has no table of {min(missing)}")
            yield database
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise damaged(path, str(error)) from error


def verify_checksums(database: sqlite3.Connection, path: Path | str) -> None:
    if database.execute("PRAGMA user_version").fetchone()[0] == _WITHOUT_CHECKSUMS:
        return
    if table := Checksums(TABLES).first_wrong(database):
        raise damaged(path, f"its table of {table} does not match its checksum")


def damaged(path: Path | str, detail: str) -> InputError:
    return InputError(f"this capture is damaged or cut short ({detail})", path)


def _check_header(path: Path) -> None:
    try:
        header, size = _first_bytes(path), path.stat().st_size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error
    if header.startswith(_SQLITE_MAGIC) and len(header) < _SQLITE_HEADER_BYTES:
        raise damaged(path, "it ends inside its header")
    if not has_capture_mark(header):
        raise InputError("is not a capture made by mlc-rig", path)
    if (version := int.from_bytes(header[60:64])) > FORMAT_VERSION:
        raise InputError(f"is in capture format {version}, but this mlc-rig reads {FORMAT_VERSION}; upgrade it", path)
    if size > MAX_BYTES:
        raise InputError(f"is larger than the {MAX_BYTES >> 30} GB that a capture may be", path)
    has_log = Path(f"{path.resolve()}-wal").exists()  # Left by a kill or a full disk, with the newest pages in it.
    if size % max(int.from_bytes(header[16:18]), 1) and not has_log:
        raise damaged(path, "it ends inside a page")


def _first_bytes(path: Path) -> bytes:
    if path.exists() and not path.is_file():  # Opening a pipe would block.
        return b""
    with path.open("rb") as file:
        return file.read(_SQLITE_HEADER_BYTES)
