"""The file history.sqlite. Runs are ordered as they were added, so a change of the clock does not reorder them."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from rig.checks.result import Verdict
from rig.history.database import Format, transaction
from rig.history.past import Entry, PastRun, RunEnding, Series, StoredCapture, StoredConfig
from rig.report.run.text import tally
from rig.results.names import HISTORY_NAME
from rig.results.record import JobResult, Run
from rig.text import plain

FORMAT = Format(
    name="history",
    mark=b"MLCH",
    version=1,
    schema="""
    CREATE TABLE runs (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL, started TEXT NOT NULL, ended TEXT NOT NULL,
        rig_version TEXT NOT NULL, ending TEXT NOT NULL, verdict TEXT NOT NULL, tally TEXT NOT NULL,
        virtual INTEGER NOT NULL, problems TEXT NOT NULL, UNIQUE (id, started));
    CREATE TABLE results (
        board TEXT NOT NULL, case_name TEXT NOT NULL, chip TEXT NOT NULL, virtual INTEGER NOT NULL,
        run INTEGER NOT NULL REFERENCES runs, config_digest TEXT NOT NULL, verdict TEXT NOT NULL, reason TEXT NOT NULL,
        judged INTEGER NOT NULL, attempts INTEGER NOT NULL, measurements TEXT NOT NULL,
        PRIMARY KEY (board, case_name, chip, virtual, run)) WITHOUT ROWID;
    CREATE INDEX by_verdict ON results (board, case_name, chip, virtual, verdict, judged, run);
    CREATE TABLE captures (
        run INTEGER NOT NULL REFERENCES runs, path TEXT NOT NULL, verdict TEXT NOT NULL, PRIMARY KEY (run, path)
    ) WITHOUT ROWID
    """,
)
# These are made when first needed. An older reader ignores them, so the format's version stays.
_PARTIAL_RUNS = (
    "CREATE TABLE IF NOT EXISTS partial_runs (run INTEGER PRIMARY KEY REFERENCES runs, left_out INTEGER NOT NULL)"
)
_CONFIGS = """
    CREATE TABLE IF NOT EXISTS configs (
        digest TEXT PRIMARY KEY, name TEXT NOT NULL, chip TEXT NOT NULL, source BLOB NOT NULL)
"""
_VERDICTS = {verdict.value: verdict for verdict in Verdict}


@contextmanager
def open_history(reports: Path, *, write: bool = False) -> Iterator["History"]:
    with transaction(reports / HISTORY_NAME, FORMAT, write=write) as database:
        yield History(database)


class History:
    """The queries on an open history file."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._runs: dict[int, PastRun] = {}

    def add(self, run: Run, captures: Mapping[str, Verdict], *, killed: bool = False) -> None:
        """Add a run. Adding a run again changes nothing."""
        ending = RunEnding.KILLED if killed else RunEnding.INTERRUPTED if run.interrupted else RunEnding.FINISHED
        verdict = Verdict.worst([run.verdict, Verdict.ERROR]) if killed else run.verdict
        times = run.started.astimezone(UTC).isoformat(), run.ended.astimezone(UTC).isoformat()
        summary = ending, verdict, tally(run.results), run.virtual, json.dumps([*map(plain, run.problems)])
        insert = "INSERT OR IGNORE INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
        added = self._database.execute(insert, (run.id, *times, run.rig_version, *summary))
        if not added.rowcount:
            return
        if run.left_out:
            self._database.execute(_PARTIAL_RUNS)
            self._database.execute("INSERT INTO partial_runs VALUES (?, ?)", (added.lastrowid, run.left_out))
        results = (_result_row(each, added.lastrowid) for each in run.results)
        self._database.executemany("INSERT INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", results)
        # An id is used again only after its folder was deleted, and the earlier run's captures with it.
        self._database.execute("DELETE FROM captures WHERE run IN (SELECT number FROM runs WHERE id = ?)", (run.id,))
        rows = ((added.lastrowid, *capture) for capture in captures.items())
        self._database.executemany("INSERT INTO captures VALUES (?, ?, ?)", rows)

    def add_configs(self, configs: Iterable[StoredConfig]) -> None:
        self._database.execute(_CONFIGS)
        self._database.executemany("INSERT OR IGNORE INTO configs VALUES (?, ?, ?, ?)", configs)

    def config(self, digest: str) -> StoredConfig | None:
        query = "SELECT * FROM configs WHERE digest = ?"
        row = self._has_table("configs") and self._database.execute(query, (digest,)).fetchone()
        return StoredConfig(*row) if row else None

    def run_ids(self) -> set[str]:
        return {run_id for (run_id,) in self._database.execute("SELECT id FROM runs")}

    def runs(self, limit: int, skip: int = 0) -> list[PastRun]:
        """Past runs, newest first."""
        query = "SELECT number FROM runs ORDER BY number DESC LIMIT ? OFFSET ?"
        return [self._run(number) for (number,) in self._database.execute(query, (limit, skip))]

    def last_whole_run(self) -> PastRun | None:
        numbers = self._database.execute("SELECT number FROM runs ORDER BY number DESC")
        return next((self._run(number) for (number,) in numbers if number not in self._left_out), None)

    def series(self) -> list[Series]:
        rows = self._database.execute("SELECT DISTINCT board, case_name, chip, virtual FROM results")
        return [Series(board, case, chip, bool(virtual)) for board, case, chip, virtual in rows]

    def entries(self, series: Series, limit: int) -> list[Entry]:
        """The results of a series, newest first."""
        return self._entries(series, "ORDER BY run DESC LIMIT ?", limit)

    def last_judged(self, series: Series, verdict: Verdict) -> Entry | None:
        found = self._entries(series, "AND verdict = ? AND judged = 1 ORDER BY run DESC LIMIT 1", verdict)
        return found[0] if found else None

    def first_judged(self, series: Series, verdict: Verdict, after: int) -> Entry:
        """The first result with this verdict after the run numbered `after`. There must be one."""
        rest = "AND verdict = ? AND judged = 1 AND run > ? ORDER BY run LIMIT 1"
        return self._entries(series, rest, verdict, after)[0]

    def captures(self) -> list[StoredCapture]:
        """The captures that have not been deleted, oldest first."""
        rows = self._database.execute("SELECT run, path, verdict FROM captures ORDER BY run, path")
        return [StoredCapture(self._run(run), path, _VERDICTS[verdict]) for run, path, verdict in rows]

    def forget(self, capture: StoredCapture) -> None:
        self._database.execute("DELETE FROM captures WHERE run = ? AND path = ?", (capture.run.number, capture.path))

    def _entries(self, series: Series, rest: str, *values: object) -> list[Entry]:
        query = (
            "SELECT run, config_digest, verdict, reason, judged, attempts, measurements FROM results "
            f"WHERE board = ? AND case_name = ? AND chip = ? AND virtual = ? {rest}"
        )
        return [
            Entry(self._run(run), digest, _VERDICTS[verdict], reason, bool(judged), attempts, json.loads(figures))
            for run, digest, verdict, reason, judged, attempts, figures in self._database.execute(
                query, (*series, *values)
            )
        ]

    @cached_property
    def _left_out(self) -> dict[int, int]:
        if not self._has_table("partial_runs"):
            return {}
        return dict(self._database.execute("SELECT run, left_out FROM partial_runs"))

    def _has_table(self, name: str) -> bool:
        return bool(self._database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone())

    def _run(self, number: int) -> PastRun:
        if number not in self._runs:
            row = self._database.execute("SELECT * FROM runs WHERE number = ?", (number,)).fetchone()
            _, run_id, started, ended, version, ending, verdict, counts, virtual, problems = row
            started, ended = datetime.fromisoformat(started), datetime.fromisoformat(ended)
            summary = RunEnding(ending), Verdict(verdict), counts, bool(virtual), tuple(json.loads(problems))
            self._runs[number] = PastRun(
                number, run_id, started, ended, version, *summary, self._left_out.get(number, 0)
            )
        return self._runs[number]


def _result_row(each: JobResult, run: int | None) -> tuple[Any, ...]:
    job, result = each.job, each.result
    judged = not each.cut_short
    figures = json.dumps({name: value for name, value in result.measurements.items() if math.isfinite(value)})
    series = Series(job.board, job.case, job.chip, job.virtual or result.virtual)
    return *series, run, job.config_digest, result.verdict, plain(result.reason), judged, len(each.attempts), figures
