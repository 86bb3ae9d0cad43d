"""Builds the web application, and turns each error into one message."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import Response

from rig.service import api, files, pages
from rig.service.access import Token
from rig.service.guard import GuardMiddleware
from rig.service.login import login_router
from rig.service.queue import QueueFullError
from rig.service.replies import refusal
from rig.service.run_service import ConflictError, NotFoundError, RunService
from rig.version import rig_version
from rig.yamlfile import problem_text
from rig_drivers.errors import InputError, RigError

_STATUS_CODES = {InputError: 400, NotFoundError: 404, ConflictError: 409, QueueFullError: 429}
_CAUSES = {"extra_forbidden": "is not a known key", "missing": "is missing", "tuple_type": "should be a list"}


def make_app(service: RunService, token: Token | None) -> FastAPI:
    # FastAPI's own documentation pages load scripts from the internet.
    app = FastAPI(
        title="mlc-rig", version=rig_version(), openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.state.service = service
    for router in pages.router, api.router, files.router, *([login_router(token)] if token else []):
        app.include_router(router)
    for kind in RigError, OSError, HTTPException, RequestValidationError:
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(GuardMiddleware, token=token)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(request, error.status_code, error.detail, error.headers)
    if isinstance(error, RequestValidationError):
        problem = error.errors()[0]
        key = next((step for step in problem["loc"][1:] if isinstance(step, str)), None)
        if key is None:
            return refusal(request, 400, "the body: should be one JSON object, sent as application/json")
        return refusal(request, 400, f"{key}: {_CAUSES.get(problem['type']) or problem_text(problem)}")
    return refusal(request, _STATUS_CODES.get(type(error), 503), str(error))
