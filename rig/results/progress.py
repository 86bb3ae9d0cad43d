"""progress.jsonl: the plan of a run, then a line as each job starts and ends. It remains after a run is killed."""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from rig.results.names import PROGRESS_NAME
from rig.results.record import FORMAT_VERSION, MAX_BYTES, Job, JobResult, Run, check_version, read_scope, reading
from rig_drivers.errors import InputError
from rig_drivers.textfile import read_bytes

Event = dict[str, Any]


@dataclass
class Progress:
    """The state of a run, from the events so far."""

    id: str
    bench: str
    rig_version: str
    started: datetime
    jobs: tuple[Job, ...]
    left_out: int = 0
    notes: tuple[str, ...] = ()
    running: dict[tuple[str, str], datetime] = field(default_factory=dict)
    """When each running job began, by board and case."""
    results: dict[tuple[str, str], JobResult] = field(default_factory=dict)
    updated: datetime | None = None

    def plan_event(self) -> Event:
        return {
            "event": "planned",
            "time": self.started.isoformat(),
            "version": FORMAT_VERSION,
            "id": self.id,
            "bench": self.bench,
            "rig_version": self.rig_version,
            "jobs": [asdict(job) for job in self.jobs],
            "partial": self.left_out > 0,
            "left_out": self.left_out,
            "notes": list(self.notes),
        }

    def apply(self, event: Event) -> None:
        self.updated = datetime.fromisoformat(event["time"])
        if event["event"] == "started":
            self.running[event["board"], event["case"]] = self.updated
        elif event["event"] == "ended":
            self.running.pop((event["board"], event["case"]), None)
            self.results[event["board"], event["case"]] = JobResult.from_json(event["result"])

    def to_run(self, *, interrupted: bool = True, reason: str = "The run was killed before this case ended.") -> Run:
        """The run so far. A job with no result is an error, for `reason`."""
        results = tuple(self.results.get((job.board, job.case), JobResult.unfinished(job, reason)) for job in self.jobs)
        times = self.started, self.updated or self.started
        return Run(self.id, self.bench, self.rig_version, *times, interrupted, results, (), self.left_out, self.notes)


def append_event(folder: Path, event: Event) -> None:
    with (folder / PROGRESS_NAME).open("ab") as file:
        file.write(json.dumps(event).encode() + b"\n")


def read_progress(folder: Path) -> Progress:
    """Read progress.jsonl. Safe while the run goes on: a last line that is not yet whole is left out."""
    path = folder / PROGRESS_NAME
    lines = read_bytes(path, MAX_BYTES).split(b"\n")[:-1]
    if not lines:
        raise InputError("holds no plan", path)
    with reading(path, 1):
        plan = json.loads(lines[0])
        check_version(plan, path)
        jobs = tuple(map(Job.from_json, plan["jobs"]))
        identity = plan["id"], plan["bench"], plan["rig_version"]
        progress = Progress(*identity, datetime.fromisoformat(plan["time"]), jobs, *read_scope(plan))
    for number, line in enumerate(lines[1:], 2):
        with reading(path, number):
            progress.apply(json.loads(line))
    return progress
