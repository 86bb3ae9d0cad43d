"""The plan of a run, which pytest's workers read. It is plain data, so that they need no slow imports."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rig.results.record import Job
from rig.runs.project import Project

PLAN_NAME = "cases"
GO_NAME = "go"
"""The run goes on while this file exists beside the plan. Removing a file works on a full disk too."""
WARM_UP_SECONDS = 300.0


@dataclass(frozen=True)
class Host:
    """Another machine, and how to start Python there."""

    destination: str
    python: str
    ssh_config: Path | None


@dataclass(frozen=True)
class Task:
    """A job, with all that an agent needs to run it."""

    job: Job
    worker: int
    host: Host | None
    board: dict[str, Any]
    """The board's section of rig.yaml, less the keys about its host. Files are `Path`s."""
    case: dict[str, Any]
    can_cycle_power: bool = False
    project: Project | None = None
    """Only for one of the user's tests. The files in `case` are then text, relative to its folder."""


@dataclass(frozen=True)
class RunPlan:
    """All the tasks of a run, and its folders."""

    run_id: str
    rig_version: str
    bench: Path
    folder: Path
    working_folder: Path
    """The base of the relative paths in the tasks."""
    tasks: tuple[Task, ...]
    left_out: int = 0
    """How many of the bench's jobs the selection leaves out."""
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()
    """Why some of the user's tests are not among the tasks."""
    command: str = "rig run"
    """For the reports to name."""

    @property
    def workers(self) -> int:
        return len({task.worker for task in self.tasks})


def write_plan(plan: RunPlan, private_folder: Path) -> None:
    (private_folder / PLAN_NAME).write_bytes(pickle.dumps(plan))
    (private_folder / GO_NAME).touch()


def read_plan(private_folder: Path) -> RunPlan:
    plan: RunPlan = pickle.loads((private_folder / PLAN_NAME).read_bytes())
    return plan
