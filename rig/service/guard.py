"""The security checks that every request passes before it reaches a route."""

import re

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rig.service.access import Token, is_loopback
from rig.service.replies import refusal, wants_json
from rig_drivers.config.reader import MAX_BYTES as MAX_CONFIG_BYTES
from rig_drivers.textfile import MEBIBYTE

MAX_BODY_BYTES = MAX_CONFIG_BYTES + (16 << 10)
LOGIN_PATH = "/login"

_TOO_LARGE = f"the request is too large; a config may be up to {MAX_CONFIG_BYTES / MEBIBYTE:g} MiB"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class GuardMiddleware:
    """The checks of host, origin, token and size that every request passes."""

    def __init__(self, app: ASGIApp, token: Token | None) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refused = self._refusal_for(Request(scope)) if scope["type"] == "http" else None
        await (refused or self._app)(scope, _limited(receive), send_with_headers)

    def _refusal_for(self, request: Request) -> Response | None:
        # With a token, a name rebound to this machine gains nothing: the browser has no cookie for that name.
        if not self._token and not _names_loopback(request.headers.get("host", "")):
            return refusal(request, 403, "without a token, this service answers only to localhost and its addresses")
        if request.method not in ("GET", "HEAD") and _from_another_site(request):
            return refusal(request, 403, "a page of another site cannot do this")
        if self._token and request.scope["path"] != LOGIN_PATH and not _has_credentials(request, self._token):
            if not wants_json(request) and "text/html" in request.headers.get("accept", ""):
                return RedirectResponse(LOGIN_PATH, 303)
            return refusal(request, 401, "send 'Authorization: Bearer TOKEN'", {"WWW-Authenticate": "Bearer"})
        length = request.headers.get("content-length", "")
        if length.isdecimal() and float(length) > MAX_BODY_BYTES:
            return refusal(request, 413, _TOO_LARGE)
        return None


def _names_loopback(host: str) -> bool:
    parts = re.fullmatch(r"(?:\[([^\]]+)\]|([^:]+))(?::[0-9]+)?", host)
    return parts is not None and is_loopback(parts[1] or parts[2])


def _from_another_site(request: Request) -> bool:
    """Whether a page of another site sent the request.

    A browser sends at least one of these headers, and a page can change neither. Other programs send none.
    """
    host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        return True
    return request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")


def _has_credentials(request: Request, token: Token) -> bool:
    scheme, _, offered = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.matches(offered.strip())
    return token.accepts_session(request.cookies.get(token.cookie_name, ""))


def _limited(receive: Receive) -> Receive:
    """Limit the body's size as it arrives, since a sender need not state its length."""
    received = 0

    async def receive_limited() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > MAX_BODY_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        return message

    return receive_limited
