import asyncio
import time

import pytest

from rig.service import server
from rig.service.access import SESSION_SECONDS, TOKEN_VARIABLE, Token, token_for
from rig.service.guard import MAX_BODY_BYTES
from rig.service.queue import RunQueue
from rig_drivers.errors import InputError
from tests.rig.history.helpers import Past
from tests.rig.service.helpers import SECRET, client_for

BEARER = {"Authorization": f"Bearer {SECRET}"}


@pytest.fixture
def past(tmp_path, monkeypatch):
    monkeypatch.delenv(TOKEN_VARIABLE, raising=False)
    return Past(tmp_path)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "bench.invalid", "127.0.0.1.invalid"])
def test_any_address_but_loopback_demands_a_token_before_anything_listens(past, cli, monkeypatch, host):
    monkeypatch.setattr(server, "_listen", lambda *_: pytest.fail("it would have listened"))
    finished = cli("serve", "--bench", past.path, "--host", host)
    assert finished.exit_code == 2
    assert "a token is needed" in finished.stderr


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_needs_none(past, host):
    assert token_for(host, None) is None


def test_the_token_comes_from_a_file_or_else_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, SECRET[::-1])
    (tmp_path / "token").write_text(f"{SECRET}\r\n")
    assert token_for("0.0.0.0", tmp_path / "token").matches(SECRET)
    assert token_for("127.0.0.1", None).matches(SECRET[::-1])


@pytest.mark.parametrize("secret", ["", "short", "two words that are long enough"])
def test_a_weak_token_is_refused(monkeypatch, secret):
    monkeypatch.setenv(TOKEN_VARIABLE, secret)
    with pytest.raises(InputError, match="16 to 512"):
        token_for("127.0.0.1", None)


def test_with_a_token_everything_but_the_login_needs_it(past):
    run, client = past.night(), client_for(past, SECRET)
    for path in "/", "/runs", "/upload", "/api/history", "/api/openapi.json", f"/runs/{run.id}/files/results.json":
        assert client.get(path).status_code == 401
        assert client.get(path, headers={"Authorization": f"Bearer {SECRET[:-1]}"}).status_code == 401
        assert client.get(path, headers={**BEARER, "Host": "bench.invalid"}).status_code == 200
    assert client.post("/api/runs").status_code == 401
    assert client.get("/", headers={"Accept": "text/html"}).headers["location"] == "/login"
    assert RunQueue(past.reports).unfinished() == []


def test_logging_in_sets_a_cookie_that_is_not_the_token(past):
    client = client_for(past, SECRET)
    wrong = client.post("/login", data={"token": "née"})
    assert (wrong.status_code, len(client.cookies)) == (401, 0)
    cookie = client.post("/login", data={"token": SECRET}).headers["set-cookie"]
    assert SECRET not in cookie
    assert {"HttpOnly", "SameSite=lax"} <= set(cookie.split("; "))
    assert client.get("/").status_code == 200
    assert client.post("/runs", headers={"Origin": "http://127.0.0.1:9"}).status_code == 403


def test_a_session_ends_with_its_time_or_its_token_and_cannot_be_stretched(monkeypatch):
    token, start = Token(SECRET), time.time()
    session = token.new_session()
    assert Token(SECRET).accepts_session(session)
    assert not Token(SECRET[::-1]).accepts_session(session)
    assert not token.accepts_session(f"9{session}")
    monkeypatch.setattr(time, "time", lambda: start + SESSION_SECONDS + 60)
    assert not token.accepts_session(session)


@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({}, True),
        ({"Origin": "http://127.0.0.1:8000", "Sec-Fetch-Site": "same-origin"}, True),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, True),
        ({"Host": "[::1]:8000"}, True),
        ({"Origin": "https://other.invalid"}, False),
        ({"Origin": "http://127.0.0.1:8001"}, False),
        ({"Origin": "null"}, False),
        ({"Sec-Fetch-Site": "cross-site"}, False),
        ({"Sec-Fetch-Site": "same-site"}, False),
        ({"Host": "rebound.invalid", "Origin": "http://rebound.invalid", "Sec-Fetch-Site": "same-origin"}, False),
    ],
)
def test_other_sites_cannot_start_runs(past, headers, allowed):
    client = client_for(past)
    codes = [client.post(path, headers=headers).status_code for path in ("/runs", "/api/runs")]
    assert codes == ([303, 202] if allowed else [403, 403])
    assert len(RunQueue(past.reports).unfinished()) == 2 * allowed


@pytest.mark.parametrize("host", ["rebound.invalid:8000", "localhost.invalid", "127.0.0.1.invalid", "a@localhost", ""])
def test_a_rebound_name_cannot_read_either(past, host):
    assert client_for(past).get("/api/history", headers={"Host": host}).status_code == 403


def test_an_upload_that_says_it_is_too_large_is_refused(past):
    response = client_for(past).post("/api/uploads", files={"config": ("a.ucf", bytes(MAX_BODY_BYTES))})
    assert (response.status_code, "1 MiB" in response.json()["error"]) == (413, True)


def test_an_endless_upload_is_cut_off_at_the_limit(past):
    start = b'--b\r\nContent-Disposition: form-data; name="config"; filename="a.ucf"\r\n\r\n'
    sizes, sent = [], []

    async def receive():
        body = bytes(65536) if sizes else start
        sizes.append(len(body))
        assert len(sizes) < 100
        return {"type": "http.request", "body": body, "more_body": True}

    async def send(message):
        sent.append(message)

    headers = [(b"host", b"127.0.0.1"), (b"content-type", b"multipart/form-data; boundary=b")]
    scope = {"type": "http", "method": "POST", "path": "/api/uploads", "query_string": b"", "headers": headers}
    asyncio.run(client_for(past).app(scope, receive, send))
    assert sent[0]["status"] == 413
    assert sum(sizes) <= MAX_BODY_BYTES + 65536
