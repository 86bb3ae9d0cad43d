"""The messages between a worker and its agent, as the plain data that execnet can send.

The worker sends a request. The agent sends ("phase", what, seconds) before each thing that it does, and
("progress", JSON) while it records. From another machine it then sends ("file", name, bytes) for what it wrote. Last
comes ("answer", JSON).
"""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, Self, TypedDict

from rig.checks.result import Result
from rig.configs.source import is_spec, read_config
from rig.results.record import Recovery, result_from_json
from rig.runs.plan import RunPlan, Task
from rig_drivers.textfile import MEBIBYTE, read_bytes

MAX_SENT_BYTES = 512 * MEBIBYTE


class AgentRequest(TypedDict):
    """A worker's request for one attempt."""

    bench: dict[str, Any]
    """A rig.yaml with only the job's board, and its case unless that is a test."""
    bench_path: str
    test: dict[str, Any] | None
    """The keys of a `PytestCase`, with its files relative to the bench's folder."""
    project: dict[str, Any] | None
    """The files of the test, for another machine."""
    config_digest: str
    virtual: bool
    recovery: str | None
    folder: str | None
    """Where the job's files go. None on another machine, which sends them back."""
    command: str
    run_id: str


@dataclass(frozen=True)
class AgentReply:
    """An agent's result for one attempt."""

    result: Result
    retry: bool = False
    """Whether it is a bench error that recovery might fix."""
    recovery_error: str | None = None
    cut_short: bool = False
    """Whether the run was stopped during the attempt. Only the worker sets it."""

    def pack(self) -> str:
        return json.dumps([self.result.to_json(), self.retry, self.recovery_error])

    @classmethod
    def unpack(cls, text: str) -> Self:
        result, retry, recovery_error = json.loads(text)
        return cls(result_from_json(result), retry, recovery_error)


def pack_request(plan: RunPlan, task: Task, recovery: Recovery | None) -> AgentRequest:
    """A request as plain data.

    For another machine, every file that the board or the case names goes along, and so do the files of a test.
    """
    project = task.project
    cases = [] if project else [_with_built_config(task.case, plan.working_folder) if task.host else task.case]
    bench = {"version": 1, "boards": {task.job.board: task.board}, "cases": cases}
    return {
        "test": task.case if project else None,
        "project": project.pack() if project and task.host else None,
        "bench": _pack(bench, plan.working_folder if task.host else None),
        "command": plan.command,
        "run_id": plan.run_id,
        "bench_path": str(plan.bench),
        "config_digest": task.job.config_digest,
        "virtual": task.job.virtual,
        "recovery": recovery.value if recovery else None,
        "folder": None if task.host else str(plan.folder / task.job.folder),
    }


@dataclass(frozen=True)
class _Content:
    """A file to send that is not on the disk."""

    name: str
    data: bytes


def _with_built_config(case: Mapping[str, Any], folder: Path) -> Mapping[str, Any]:
    """The case with its build spec replaced by the built config. The other machine lacks the spec's tree files."""
    if not is_spec(case["config"]):
        return case
    config = read_config(folder / case["config"])
    return {**case, "config": _Content(Path(config.source_name).name, config.source), "chip": config.chip.name}


def unpack_files(value: Any, folder: Path) -> Any:
    """The same data, with each file that came along written under `folder` and named by its path."""
    match value:
        case list():
            return [unpack_files(each, folder) for each in value]
        case dict():
            return {key: unpack_files(each, folder) for key, each in value.items()}
        case tuple((name, content)):
            path = Path(tempfile.mkdtemp(dir=folder), name)
            path.write_bytes(content)
            return str(path)
    return value


def _pack(value: Any, files_from: Path | None) -> Any:
    match value:
        case Path() if files_from:
            return value.name, read_bytes(files_from / value, MAX_SENT_BYTES)  # Only a file is sent as a tuple.
        case _Content():
            return value.name, value.data
        case Path():
            return str(value)
        case Enum():
            return value.value
        case float():
            return float(value)  # execnet takes no subclass, such as a number from a YAML file.
        case dict():
            return {key: _pack(each, files_from) for key, each in value.items()}
        case list() | tuple():
            return [_pack(each, files_from) for each in value]
    return value
