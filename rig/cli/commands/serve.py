"""The command `rig serve`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli import options


def command(
    bench: options.BenchOption = options.DEFAULT_BENCH,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="The address to listen on. A token is needed unless it is a loopback address."
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The TCP port. 0 takes any free one.")
    ] = 8000,
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A file with the access token. Or set MLC_RIG_TOKEN.")
    ] = None,
    reports: options.ReportsOption = None,
) -> None:
    """Serve web pages and a JSON API, and start scheduled runs."""
    from rig.results.folder import default_reports
    from rig.service.server import serve

    def print_address(url: str) -> None:
        print(f"Serving {bench} at {url}", flush=True)

    serve(bench, reports or default_reports(bench), host, port, token_file, print_address)
