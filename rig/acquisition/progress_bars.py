"""Progress bars on standard error. Rich draws from its own thread, so a slow terminal cannot make a FIFO overflow."""

from collections.abc import Callable, Mapping
from threading import Lock

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from rig.results.live import RecordingProgress
from rig.text import plain

_BAR_COLUMNS = 24


def bar_table(rows: Mapping[str, RecordingProgress | None]) -> Table:
    """A line for each name. None stands for a job that is not recording at the moment."""
    table = Table.grid(padding=(0, 2))
    for name, progress in rows.items():
        bar = ProgressBar(1, progress.share if progress else 0, _BAR_COLUMNS, pulse=progress is None)
        words = [(progress.time_left, ""), (progress.class_text, "bold")] if progress else [("running", "dim")]
        label, *rest = (Text(*each, no_wrap=True, overflow="ellipsis") for each in [(plain(name), ""), *words])
        table.add_row(label, bar, *rest)
    return table


def live_display(picture: Callable[[], RenderableType]) -> Live:
    """A display that is erased when it stops. Log lines appear above it."""
    return Live(console=Console(stderr=True), get_renderable=picture, transient=True, redirect_stdout=False)


class _SharedBars:
    """One display for all recordings of this process, which may run in several threads."""

    def __init__(self) -> None:
        self._rows: dict[str, RecordingProgress] = {}
        self._lock = Lock()
        self._live: Live | None = None

    def update(self, board: str, progress: RecordingProgress | None) -> None:
        with self._lock:
            if progress:
                self._rows[board] = progress
            else:
                self._rows.pop(board, None)
            if self._rows and not self._live:
                self._live = live_display(lambda: bar_table(self._rows.copy()))
                self._live.start()
            elif self._live and not self._rows:
                self._live.stop()
                self._live = None


show_bar = _SharedBars().update
