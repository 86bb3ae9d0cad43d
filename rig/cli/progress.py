"""A progress bar for work on a long log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

LONG_LOG_BYTES = 4 << 20


@contextmanager
def log_progress(log: Path) -> Iterator[Callable[[float], None] | None]:
    """Pulses while the log is read, then shows the share that it is told of. Only on a terminal; it leaves no trace."""
    if not (sys.stderr.isatty() and log.is_file() and log.stat().st_size >= LONG_LOG_BYTES):
        yield None
        return

    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda share: bar.update(task, description="Emulating", total=1, completed=share)
