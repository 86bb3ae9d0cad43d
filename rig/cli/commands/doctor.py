"""The command `rig doctor`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.checks.result import Verdict
from rig.cli import options
from rig_drivers.errors import InputError

if TYPE_CHECKING:
    from rig.bench.file import Bench


def command(
    bench: Annotated[
        Path | None, typer.Option("--bench", metavar="FILE", help="The bench file. By default ./rig.yaml, if any.")
    ] = None,
    board: Annotated[str | None, typer.Option("--board", metavar="NAME", help="Check this board only.")] = None,
    trace: options.TraceOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """List adapters, check each board, and suggest fixes.

    The boards must lie still.
    """
    from rig.bench.file import load_bench
    from rig.buses.registry import find_adapters
    from rig.doctor.examine import examine_board
    from rig.doctor.terminal import print_adapters, print_examination

    if trace and board is None:
        raise InputError("--trace records one board; name it with --board")
    has_bench = bench or board is not None or options.DEFAULT_BENCH.exists()
    loaded = load_bench(bench or options.DEFAULT_BENCH) if has_bench else None
    names, notes = _choose_boards(loaded, board)
    adapters, listing_notes = find_adapters()
    notes += listing_notes
    if not as_json:
        print_adapters(adapters, notes)
    examinations = []
    for examination in (examine_board(loaded, name, trace) for name in names) if loaded else ():
        examinations.append(examination)
        if not as_json:
            print_examination(examination)
    verdict = Verdict.worst(examination.verdict for examination in examinations) if loaded else None
    if as_json:
        boards = [examination.to_json() for examination in examinations]
        found = [asdict(adapter) for adapter in adapters]
        print(json.dumps({"verdict": verdict, "adapters": found, "boards": boards, "notes": notes}, indent=2))
    raise typer.Exit(verdict.exit_code if verdict else 0)


def _choose_boards(bench: "Bench | None", board: str | None) -> tuple[list[str], list[str]]:
    """The boards to check, and notes on what is left out."""
    if bench is None:
        return [], ["there is no rig.yaml here, so no board was checked; `rig init` writes one"]
    if board is not None:
        bench.board(board)
        return [board], []
    names, notes = [], []
    for name, spec in bench.boards.items():
        if spec.host:
            notes.append(f"{name} was not checked: it is attached to {spec.host}, so check it there, without 'host'")
        elif spec.is_replay:
            notes.append(f"{name} was not checked: it is a replay; to replay a `rig doctor` trace, give --board")
        else:
            names.append(name)
    return names, notes
