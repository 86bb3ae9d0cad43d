"""Starts the service, and runs it until it is stopped."""

import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from rig.bench.locks import hold
from rig.history.intake import add_missing_runs
from rig.results.folder import make_folder
from rig.service.access import token_for
from rig.service.app import make_app
from rig.service.dispatcher import dispatching
from rig.service.run_service import RunService
from rig_drivers.errors import BenchError

_CLOSE_SECONDS = 5


def serve(
    bench: Path, reports: Path, host: str, port: int, token_file: Path | None, on_listening: Callable[[str], None]
) -> None:
    token, service = token_for(host, token_file), RunService(bench, reports)
    service.bench()
    with (
        hold(f"service:{bench.resolve()}", f"only one service may run on a bench, and {bench}", wait=0),
        hold(f"service:{reports.resolve()}", f"only one service may use a reports folder, and {reports}", wait=0),
        _listen(host, port) as listener,
    ):
        make_folder(reports)
        add_missing_runs(reports)
        config = uvicorn.Config(
            make_app(service, token),
            ws="none",
            lifespan="off",
            log_level="warning",
            proxy_headers=False,
            timeout_graceful_shutdown=_CLOSE_SECONDS,
        )
        with dispatching(service):
            on_listening(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        raise BenchError(
            f"cannot listen on {host}, port {port}; choose another with --host or --port: {error}"
        ) from error
