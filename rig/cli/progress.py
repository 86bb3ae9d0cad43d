"""Progress bars for long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

LONG_LOG_BYTES = 4 << 20


@contextmanager
def log_progress(log: Path) -> Iterator[Callable[[float], None] | None]:
    """Pulses while the log is read, then shows the share that it is told of. Only on a terminal; it leaves no trace."""
    if not (log.is_file() and log.stat().st_size >= LONG_LOG_BYTES):
        yield None
        return
    with step_progress() as show:
        yield show and partial(show, "Emulating")


@contextmanager
def step_progress() -> Iterator[Callable[[str, float], None] | None]:
    """The same for work in several steps. It is told the name of a step, and the share of it that is done."""
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda step, share: bar.update(task, description=step, total=1, completed=share)
