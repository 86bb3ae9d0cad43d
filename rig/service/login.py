"""The login page, where a browser exchanges the token for a cookie."""

from typing import Annotated

from fastapi import APIRouter, Form, Request
from starlette.responses import RedirectResponse, Response

from rig.service.access import SESSION_SECONDS, Token
from rig.service.guard import LOGIN_PATH
from rig.service.replies import page


def login_router(secret: Token) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.get(LOGIN_PATH)
    def form() -> Response:
        return page("login.html", wrong=False)

    @router.post(LOGIN_PATH)
    def log_in(request: Request, token: Annotated[str, Form()] = "") -> Response:
        if not secret.matches(token.strip()):
            return page("login.html", 401, wrong=True)
        response = RedirectResponse("/", 303)
        secure = request.headers.get("origin", "").startswith("https:")  # True behind a proxy too.
        response.set_cookie(secret.cookie_name, secret.new_session(), SESSION_SECONDS, secure=secure, httponly=True)
        return response

    return router
