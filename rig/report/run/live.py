"""The progress bars of `rig run`: one for each job that is running, under the lines of those that have ended."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from rig.acquisition.progress_bars import bar_table, live_display
from rig.results.live import read_live
from rig.results.names import job_folder
from rig.results.progress import Progress


class RunBars:
    """Shows nothing unless standard error is a terminal. A terminal that has gone away must not end the run."""

    def __init__(self) -> None:
        self._run: tuple[Progress, Path] | None = None
        self._live: Live | None = None

    def follow(self, progress: Progress, folder: Path) -> None:
        if sys.stderr.isatty():
            self._run = progress, folder
            self._start()

    def stop(self) -> None:
        live, self._live = self._live, None
        with suppress(OSError, SystemExit):
            if live:
                live.stop()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Hide the bars while printing to standard output, which may be the same terminal."""
        self.stop()
        yield
        self._start()

    def _start(self) -> None:
        if run := self._run:
            with suppress(OSError, SystemExit):
                self._live = live_display(lambda: _picture(*run))
                self._live.start(refresh=True)


def _picture(progress: Progress, folder: Path) -> RenderableType:
    rows = {f"{board}, {case}": read_live(folder / job_folder(board, case)) for board, case in list(progress.running)}
    return Group(Text(f"{len(progress.results)} of {len(progress.jobs)} done", "dim"), bar_table(rows))
