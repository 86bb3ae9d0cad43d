"""The command `rig run`."""

import json
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Event
from typing import Annotated, Any

import typer

from rig.cli import options


def _filter_option(name: str, metavar: str, what: str) -> Any:
    return options.flag(name, metavar, f"Run only {what}. May be repeated.")


def command(
    bench: options.BenchOption = options.DEFAULT_BENCH,
    boards: Annotated[list[str] | None, _filter_option("--board", "NAME", "this board")] = None,
    chips: Annotated[list[str] | None, _filter_option("--chip", "CHIP", "boards with this chip")] = None,
    tags: Annotated[list[str] | None, _filter_option("--tag", "TAG", "boards with this tag")] = None,
    cases: Annotated[list[str] | None, _filter_option("--case", "NAME", "this case")] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", min=1, help="Run at most this many boards at once.")] = None,
    reports: options.ReportsOption = None,
    run_id: Annotated[str | None, typer.Option(metavar="ID", help="A name for the run and its folder.")] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run every case on every board that has its chip."""
    with _stop_on_signals() as stop, ExitStack() as stack:
        from rig.bench.file import load_bench
        from rig.bench.selection import Selection
        from rig.report.run.live import RunBars
        from rig.report.run.terminal import print_job, print_summary
        from rig.runs.launch import run_bench

        bars = RunBars()
        stack.callback(bars.stop)
        loaded, selection = load_bench(bench), Selection(boards or (), chips or (), tags or (), cases or ())
        run, folder = run_bench(
            loaded,
            selection,
            reports=reports,
            run_id=run_id,
            jobs=jobs,
            stop=stop,
            on_begin=bars.follow,
            on_result=(lambda _: None) if as_json else bars.paused()(print_job),
        )
    if as_json:
        print(json.dumps({**run.to_json(), "folder": str(folder)}, indent=2))
    else:
        print_summary(run, folder)
    raise typer.Exit(run.verdict.exit_code)


@contextmanager
def _stop_on_signals() -> Iterator[Event]:
    stop = Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it.
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
