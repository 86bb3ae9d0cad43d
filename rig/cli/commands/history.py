"""The command `rig history`."""

import json
from typing import Annotated

import typer

from rig.cli import options


def command(
    bench: options.BenchOption = options.DEFAULT_BENCH,
    board: Annotated[str | None, typer.Option(metavar="NAME", help="Show only this board, with every result.")] = None,
    case: Annotated[str | None, typer.Option(metavar="NAME", help="Show only this case, with every result.")] = None,
    reports: options.ReportsOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what fails, since when, and the likely cause.

    Also shows cases that are fixed, that pass only sometimes (flaky), or whose measurements drift.
    """
    from rig.bench.file import load_bench
    from rig.history.document import overview_json
    from rig.history.overview import read_overview
    from rig.history.terminal import print_overview
    from rig.results.folder import default_reports
    from rig.results.record import now

    overview = read_overview(load_bench(bench), reports or default_reports(bench), now(), board=board, case=case)
    if as_json:
        print(json.dumps(overview_json(overview), indent=2))
    else:
        print_overview(overview, with_results=board is not None or case is not None)
