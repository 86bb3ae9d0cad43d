"""A checksum for each table of a capture, so that a damaged file is refused and never judged."""

import sqlite3
import zlib
from collections.abc import Iterable, Mapping

COLUMNS = "name TEXT PRIMARY KEY, crc32 INTEGER NOT NULL"
"""Of the table `checksums`."""

_REPLACED_IN_PLACE = "header"
_COVERED_BY_THEIR_ROW = {"words"}
"""Large columns. Their row has a `crc32` of them, which the table's checksum covers."""
_BATCH_ROWS = 4096


class Checksums:
    """The checksums of these tables, kept up to date as rows are added.

    They are taken from the rows as SQLite returns them, since it may store a value as another type.
    """

    def __init__(self, tables: Mapping[str, str]) -> None:
        self._columns = {table: _covered(columns) for table, columns in tables.items()}
        self._progress = dict.fromkeys(tables, (0, 0))
        """Each table's last row so far, and its checksum up to there."""

    def commit(self, database: sqlite3.Connection, changed: Iterable[str]) -> None:
        """Store the checksums of the tables that have changed, in the same transaction as the change."""
        progress = {table: self._extended(database, table) for table in changed}
        rows = [(table, crc32) for table, (_, crc32) in progress.items()]
        database.executemany("REPLACE INTO checksums VALUES (?, ?)", rows)
        database.commit()
        self._progress |= {table: state for table, state in progress.items() if table != _REPLACED_IN_PLACE}

    def first_wrong(self, database: sqlite3.Connection) -> str | None:
        """The name of a table that does not match its stored checksum."""
        stored = dict(database.execute("SELECT name, crc32 FROM checksums"))
        return next((table for table in self._columns if stored.get(table) != self._extended(database, table)[1]), None)

    def _extended(self, database: sqlite3.Connection, table: str) -> tuple[int, int]:
        last, crc32 = self._progress[table]
        newer = f"WHERE rowid > {last}" if last else ""  # A reader sees every row, whatever its rowid.
        cursor = database.execute(f"SELECT rowid, {self._columns[table]} FROM {table} {newer} ORDER BY rowid")
        while rows := cursor.fetchmany(_BATCH_ROWS):
            last, crc32 = rows[-1][0], zlib.crc32("".join(map(ascii, rows)).encode(), crc32)
        return last, crc32


def _covered(columns: str) -> str:
    names = (column.split()[0] for column in columns.split(","))
    return ", ".join(name for name in names if name not in _COVERED_BY_THEIR_ROW)
