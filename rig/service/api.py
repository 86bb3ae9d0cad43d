"""The JSON API. Its paths and keys must stay compatible, since users' CI jobs rely on them."""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict

from rig.checks.result import Verdict
from rig.history.document import overview_json, run_json
from rig.service import inventory
from rig.service.inputs import CurrentService, UploadForm
from rig.service.queue import RunState
from rig.service.requests import RunRequest
from rig.service.status import RunSnapshot


class Refusal(BaseModel):
    """The body of an error response."""

    error: str


class RunStatus(BaseModel):
    """The state of a run, and its results so far."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    id: str
    state: RunState
    verdict: Verdict | None
    """Null until the run is over. Only a finished run can pass."""
    exit_code: int | None
    """The verdict, as `rig run` would exit with it."""
    virtual: bool
    """Whether any board is virtual."""
    partial: bool
    """Whether it leaves out a part of the bench, so that its verdict is not the bench's."""
    started: datetime | None
    done: int
    total: int
    recording: list[dict[str, Any]]
    """The jobs that are recording now, each with `board`, `case`, `recorded_s`, `left_s` and `classes`."""
    problems: list[str]
    """What went wrong with the run itself."""
    files: str
    """The URL path under which the run's files are served."""
    results: list[dict[str, Any]]
    """Those so far, as in results.json."""


router = APIRouter(prefix="/api", responses={"4XX": {"model": Refusal}, "503": {"model": Refusal}})
router.include_router(inventory.router)


@router.get("/history")
def read_history(service: CurrentService, board: str | None = None, case: str | None = None) -> dict[str, Any]:
    """What `rig history --json` prints."""
    return overview_json(service.overview(board, case))


@router.get("/runs")
def list_runs(service: CurrentService, limit: Annotated[int, Query(ge=1, le=1000)] = 50) -> dict[str, Any]:
    """The running and waiting runs, in order, and past runs of the bench, newest first."""
    active = [_described(status).model_dump(exclude={"results"}) for status in service.active()]
    return {"active": active, "runs": [run_json(run) for run in service.past_runs(limit)]}


@router.post("/runs", status_code=202)
def start_run(service: CurrentService, request: RunRequest | None = None) -> RunStatus:
    """Queue a run of the bench, or of a part of it."""
    return _described(service.request_run(request or RunRequest()))


@router.post("/uploads", status_code=202)
def upload_config(service: CurrentService, upload: UploadForm) -> RunStatus:
    """Queue a run that validates this config on one board."""
    return _described(upload.submit_to(service))


@router.get("/runs/{run_id}")
def read_run(service: CurrentService, run_id: str) -> RunStatus:
    """The state of a run. Poll this until `verdict` is not null."""
    return _described(service.status(run_id))


@router.post("/runs/{run_id}/cancel", status_code=202)
def cancel_run(service: CurrentService, run_id: str) -> RunStatus:
    """Cancel a run. One that has begun stops cleanly, and keeps the results that it has."""
    return _described(service.cancel(run_id))


def _described(status: RunSnapshot) -> RunStatus:
    return RunStatus(
        id=status.id,
        state=status.state,
        verdict=status.verdict,
        exit_code=status.verdict.exit_code if status.verdict else None,
        virtual=status.virtual,
        partial=status.left_out > 0,
        started=status.started,
        done=len(status.results),
        total=len(status.jobs),
        recording=[{"board": board, "case": case, **asdict(each)} for (board, case), each in status.recording.items()],
        problems=status.problems,
        files=f"/runs/{status.id}/files/",
        results=[each.to_json() for each in status.results],
    )
