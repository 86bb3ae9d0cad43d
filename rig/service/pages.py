"""The pages. They hold no script: a live one asks the browser to load it again."""

from typing import Annotated

from fastapi import APIRouter, Form, Query
from starlette.responses import RedirectResponse, Response

from rig.history.store import open_history
from rig.history.trends import MEASURES
from rig.report.run.text import partial_notice, virtual_boards_notice
from rig.results.names import JUNIT_NAME, ON_CHANGE_LOG_NAME, PYTEST_LOG_NAME, REPORT_NAME, RESULTS_NAME
from rig.results.record import now
from rig.service import requests as requests
from rig.service.charts import chart
from rig.service.inputs import CurrentService, Upload, UploadForm
from rig.service.replies import page
from rig.service.run_service import NotFoundError, RunService
from rig.service.status import RunSnapshot
from rig_drivers.errors import InputError

RUNS_PER_PAGE = 50
RESULTS_PER_PAGE = 400

router = APIRouter(include_in_schema=False)


@router.get("/")
def dashboard(service: CurrentService) -> Response:
    overview, bench = service.overview(), service.bench()
    schedule = bench.spec.schedule
    return page(
        "dashboard.html",
        overview=overview,
        bench=bench,
        cases=list(dict.fromkeys(cell.series.case for cell in overview.cells)),
        cells={(cell.series.board, cell.series.case): cell for cell in overview.cells},
        boards={cell.series.board: cell.series for cell in overview.cells},
        active=service.active(),
        next_due=schedule and schedule.next_due(now()),
    )


@router.get("/history")
def one_series(service: CurrentService, board: str, case: str) -> Response:
    overview = service.overview(board, case)
    if not overview.cells:
        raise NotFoundError(f"case '{case}' does not run on board '{board}'")
    [cell] = overview.cells
    with open_history(service.reports) as history:
        entries = history.entries(cell.series, RESULTS_PER_PAGE)
    charts = [drawn for measure in MEASURES if (drawn := chart(measure, entries[::-1]))]
    return page(
        "series.html", overview=overview, cell=cell, entries=entries, charts=charts, virtual=cell.series.virtual
    )


@router.get("/runs")
def runs(service: CurrentService, skip: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Response:
    past = service.past_runs(RUNS_PER_PAGE + 1, skip)
    return page(
        "runs.html",
        bench=service.bench(),
        case_names=service.case_names(),
        active=service.active(),
        others=[] if skip else service.other_requests(RUNS_PER_PAGE),
        past=past[:RUNS_PER_PAGE],
        older=skip + RUNS_PER_PAGE if past[RUNS_PER_PAGE:] else None,
    )


@router.post("/runs")
def start_run(
    service: CurrentService, board: Annotated[str, Form()] = "", case: Annotated[str, Form()] = ""
) -> Response:
    request = requests.RunRequest.model_construct(boards=(board,) if board else (), cases=(case,) if case else ())
    return _to_run(service.request_run(request))


@router.get("/runs/{run_id}")
def one_run(service: CurrentService, run_id: str) -> Response:
    status = service.status(run_id)
    paths = [path for each in status.results for path in (each.report, each.capture) if path]
    paths += [REPORT_NAME, JUNIT_NAME, RESULTS_NAME, PYTEST_LOG_NAME, ON_CHANGE_LOG_NAME]
    return page(
        "run.html",
        status=status,
        virtual_notice=virtual_boards_notice({job.board: job.virtual for job in status.jobs}),
        partial_notice=partial_notice(status.left_out),
        results={(each.job.board, each.job.case): each for each in status.results},
        files={path for path in paths if (status.folder / path).is_file()},
    )


@router.post("/runs/{run_id}/cancel")
def cancel_run(service: CurrentService, run_id: str) -> Response:
    return _to_run(service.cancel(run_id))


@router.get("/upload")
def upload_form(service: CurrentService) -> Response:
    return _upload_page(service)


@router.post("/upload")
def upload_config(service: CurrentService, upload: UploadForm) -> Response:
    try:
        return _to_run(upload.submit_to(service))
    except InputError as error:
        return _upload_page(service, upload, str(error))


def _upload_page(service: RunService, sent: Upload | None = None, error: str | None = None) -> Response:
    boards = {"bench": service.bench(), "virtual_boards": service.virtual_boards()}
    return page("upload.html", 400 if error else 200, **boards, requests=requests, sent=sent, error=error)


def _to_run(status: RunSnapshot) -> Response:
    return RedirectResponse(f"/runs/{status.id}", 303)
