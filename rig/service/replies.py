"""Renders pages, and error responses as HTML or JSON."""

from collections.abc import Mapping
from functools import cache
from http import HTTPStatus
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from rig.history import wording
from rig.history.past import Series
from rig.report.html import page_environment
from rig.report.run.text import attempt_lines, tally
from rig.text import plain


def page(template: str, status_code: int = 200, /, **context: object) -> HTMLResponse:
    text = _environment().get_template(template).render(context)
    return HTMLResponse(text.encode(errors="replace"), status_code)


def refusal(request: Request, status_code: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    if wants_json(request):
        return JSONResponse({"error": plain(message)}, status_code, headers)
    response = page("refusal.html", status_code, heading=HTTPStatus(status_code).phrase, message=message)
    response.headers.update(headers or {})
    return response


def wants_json(request: Request) -> bool:
    return str(request.scope["path"]).startswith("/api/")


def _series_url(series: Series) -> str:
    return f"/history?{urlencode({'board': series.board, 'case': series.case})}"


@cache
def _environment() -> Environment:
    environment = page_environment(ChoiceLoader([PackageLoader("rig.service"), PackageLoader("rig.report")]))
    environment.globals.update(wording=wording)
    environment.filters.update(
        when=wording.local_time,
        entry_state=wording.entry_state,
        url=_series_url,
        tally=tally,
        attempt_lines=attempt_lines,
    )
    return environment
