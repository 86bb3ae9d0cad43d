"""The command `rig serve`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli import options


def command(
    bench: options.BenchOption = options.DEFAULT_BENCH,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Any but a loopback address needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8000,
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Holds the token. Or set MLC_RIG_TOKEN.")
    ] = None,
    reports: options.ReportsOption = None,
) -> None:
    """Serve the bench's pages and JSON API, and run its schedule."""
    from rig.results.folder import default_reports
    from rig.service.server import serve

    def announce(url: str) -> None:
        print(f"Serving {bench} at {url}", flush=True)

    serve(bench, reports or default_reports(bench), host, port, token_file, announce)
