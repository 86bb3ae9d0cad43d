import os
import subprocess
import sys
from contextlib import contextmanager

import httpx2
from starlette.testclient import TestClient

from rig.service.access import Token
from rig.service.app import make_app
from rig.service.run_service import RunService
from tests.rig.runs.helpers import wait_until

SECRET = "a-token-for-the-tests-only"


def client_for(past, secret=None):
    """In this process, and with nothing to empty the queue."""
    past.reports.mkdir(exist_ok=True)
    app = make_app(RunService(past.path, past.reports), secret and Token(secret))
    return TestClient(app, base_url="http://127.0.0.1:8000", follow_redirects=False)


@contextmanager
def running_service(past, **variables):
    """`rig serve` on a free port of 127.0.0.1."""
    command = [sys.executable, "-m", "rig", "serve", "--bench", past.path, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, **variables}) as process:
        try:
            with httpx2.Client(base_url=process.stdout.readline().split()[-1], trust_env=False, timeout=60) as client:
                yield process, client
        finally:
            process.terminate()


def outcome(client, run_id):
    wait_until(lambda: client.get(f"/api/runs/{run_id}").json()["verdict"])
    return client.get(f"/api/runs/{run_id}").json()
