"""The record of a run, and its file results.json. Every report of a run is made from it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from rig.checks.result import Result, Verdict
from rig.results.names import RESULTS_NAME, job_folder
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_text

FORMAT_VERSION = 1
MAX_BYTES = 256 * MEBIBYTE

NOT_STARTED = "The run was interrupted before this case began."
CUT_SHORT = "The run was interrupted before this case ended."
WORKER_DIED = "Its worker died before this case ended."


class Recovery(StrEnum):
    """The steps of recovery, in the order in which they are tried."""

    REOPEN = "reopen"
    RESET = "reset"
    POWER_CYCLE = "power_cycle"


@dataclass(frozen=True)
class Job:
    """One case on one board."""

    board: str
    case: str
    chip: str
    host: str | None
    config: str
    config_digest: str
    virtual: bool

    @property
    def folder(self) -> str:
        return job_folder(self.board, self.case)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{field.name: data[field.name] for field in fields(cls)})


@dataclass(frozen=True)
class Attempt:
    """One try at a job."""

    verdict: Verdict
    reason: str
    duration: float
    recovery: Recovery | None = None
    """What was done to the board before this attempt."""
    recovery_error: str | None = None
    capture: str | None = None

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        recovery = Recovery(data["recovery"]) if data["recovery"] else None
        return cls(
            Verdict(data["verdict"]),
            data["reason"],
            data["duration"],
            recovery,
            data["recovery_error"],
            data["capture"],
        )


@dataclass(frozen=True)
class JobResult:
    """The result of a job, with its attempts and files. Paths are relative to the run's folder, with `/`."""

    job: Job
    result: Result
    duration: float = 0.0
    attempts: tuple[Attempt, ...] = ()
    """The last one gave `result`. A job that never began has none."""
    capture: str | None = None
    report: str | None = None
    cut_short: bool = False
    """Whether the run ended before the job did, so that its `error` says nothing about the board."""

    @classmethod
    def unfinished(cls, job: Job, reason: str) -> Self:
        return cls(job, Result(Verdict.ERROR, reason, job.virtual), cut_short=True)

    @property
    def needs_attention(self) -> bool:
        return not self.result.passed or len(self.attempts) > 1

    def to_json(self) -> dict[str, Any]:
        own = {
            **asdict(self.job),
            "virtual": self.job.virtual or self.result.virtual,
            "duration": self.duration,
            "attempts": [asdict(attempt) for attempt in self.attempts],
            "capture": self.capture,
            "report": self.report,
            "cut_short": self.cut_short,
        }
        return {"board": self.job.board, "case": self.job.case, **self.result.to_json(), **own}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        own = {field.name for field in (*fields(cls), *fields(Job))} - {"virtual"}
        result = result_from_json({key: value for key, value in data.items() if key not in own})
        attempts = tuple(map(Attempt.from_json, data["attempts"]))
        # Release 768b291 did not write this key.
        cut_short = data.get("cut_short", not attempts or result.reason == CUT_SHORT)
        return cls(Job.from_json(data), result, data["duration"], attempts, data["capture"], data["report"], cut_short)


@dataclass(frozen=True)
class Run:
    """The record of one run of the bench."""

    id: str
    bench: str
    rig_version: str
    started: datetime
    ended: datetime
    interrupted: bool
    results: tuple[JobResult, ...]
    problems: tuple[str, ...] = ()
    """What went wrong with the run itself, such as a report that cannot be written or a test file with an error."""
    left_out: int = 0
    """How many of the bench's jobs the selection left out. With any, the run is partial."""
    notes: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return run_verdict(self.results, self.problems)

    @property
    def virtual(self) -> bool:
        """Whether any board was virtual."""
        return any(each.result.virtual for each in self.results)

    def to_json(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "id": self.id,
            "bench": self.bench,
            "rig_version": self.rig_version,
            "started": self.started.isoformat(),
            "ended": self.ended.isoformat(),
            "verdict": self.verdict.value,
            "virtual": self.virtual,
            "interrupted": self.interrupted,
            "partial": self.left_out > 0,
            "left_out": self.left_out,
            "problems": list(self.problems),
            "notes": list(self.notes),
            "results": [each.to_json() for each in self.results],
        }


def run_verdict(results: Iterable[JobResult], problems: Iterable[str]) -> Verdict:
    """The worst verdict. Each problem of the run itself counts as an error."""
    return Verdict.worst([each.result.verdict for each in results] + [Verdict.ERROR for _ in problems])


def read_run(folder: Path) -> Run:
    path = folder / RESULTS_NAME
    with reading(path):
        data = json.loads(read_text(path, MAX_BYTES))
        check_version(data, path)
        started, ended = (datetime.fromisoformat(data[key]) for key in ("started", "ended"))
        results = tuple(map(JobResult.from_json, data["results"]))
        identity = data["id"], data["bench"], data["rig_version"]
        return Run(*identity, started, ended, data["interrupted"], results, tuple(data["problems"]), *read_scope(data))


def read_scope(data: Mapping[str, Any]) -> tuple[int, tuple[str, ...]]:
    """A run's `left_out` and `notes`. Release 768b291 wrote neither."""
    return int(data.get("left_out", 0)), tuple(map(str, data.get("notes", ())))


def result_from_json(data: Mapping[str, Any]) -> Result:
    own = {field.name: data[field.name] for field in fields(Result) if field.name != "details"}
    details = {key: value for key, value in data.items() if key not in own}
    return Result(**{**own, "verdict": Verdict(own["verdict"]), "notes": tuple(own["notes"]), "details": details})


def now() -> datetime:
    moment = datetime.now(UTC)
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


def check_version(data: Mapping[str, Any], path: Path) -> None:
    if data["version"] > FORMAT_VERSION:
        raise InputError(f"is format version {data['version']}, which needs a newer mlc-rig", path)


@contextmanager
def reading(path: Path, line: int | None = None) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"is not as `rig run` writes it: {cause}", path, line) from error
