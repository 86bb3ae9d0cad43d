"""Progress bars for long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

LONG_LOG_BYTES = 4 << 20


@contextmanager
def log_progress(log: Path) -> Iterator[Callable[[float], None] | None]:
    """A progress bar for reading and emulating a long log. It shows only on a terminal, and is erased at the end."""
    if not (log.is_file() and log.stat().st_size >= LONG_LOG_BYTES):
        yield None
        return
    with step_progress() as show:
        yield show and partial(show, "Emulating")


@contextmanager
def step_progress() -> Iterator[Callable[[str, float], None] | None]:
    """A progress bar for work in several steps. Call it with a step's name and the share that is done."""
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda step, share: bar.update(task, description=step, total=1, completed=share)
