"""Tells a listener how far each recording has come. By default that is a bar on the terminal, if there is one.

Progress is made only from what the stream knows already. It never reads the board's clock or its bus, so a trace is
the same with and without a listener.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from rig.results.live import RecordingProgress

ProgressListener = Callable[[RecordingProgress | None], None]
"""Gets None when the recording ends. It runs in the stream's thread, so it must not wait for anything."""

_listeners: list[ProgressListener] = []


@contextmanager
def progress_to(listener: ProgressListener) -> Iterator[None]:
    """Send the progress of recordings inside the block to this listener only."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def ignore_progress(_: RecordingProgress | None) -> None:
    pass


@contextmanager
def recording_listener(board: str) -> Iterator[ProgressListener]:
    """The listener for one recording."""
    if _listeners:
        listener = _listeners[-1]
    elif sys.stderr is not None and sys.stderr.isatty():
        from rig.acquisition.progress_bars import show_bar

        listener = partial(show_bar, board)
    else:
        listener = ignore_progress
    try:
        yield listener
    finally:
        listener(None)
