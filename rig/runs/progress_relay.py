"""Sends an agent's progress to its worker from a thread, so that a slow network cannot make the FIFO overflow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from rig.acquisition.progress import progress_to
from rig.results.live import RecordingProgress

_SEND_SECONDS = 0.5


@contextmanager
def relaying_progress(send: Callable[[str | None], None]) -> Iterator[None]:
    """`send` gets the latest progress as text whenever it has changed, and None between recordings."""
    latest: RecordingProgress | None = None
    over = Event()

    def keep(progress: RecordingProgress | None) -> None:
        nonlocal latest
        latest = progress

    def relay() -> None:
        sent = None
        with suppress(OSError):  # The worker has gone, and the agent is about to end.
            while not over.wait(_SEND_SECONDS):
                if (current := latest) != sent:
                    send(current.to_text() if current else None)
                    sent = current

    thread = Thread(target=relay, daemon=True)
    thread.start()
    try:
        with progress_to(keep):
            yield
    finally:
        over.set()
        thread.join()
