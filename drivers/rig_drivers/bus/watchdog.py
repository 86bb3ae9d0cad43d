"""A real-time limit on calls into a library that may never return."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class OverdueError(Exception):
    """A call passed its deadline and is still running."""


class Watchdog:
    """A deadline for calls into a library.

    Calls run one at a time on a separate thread, which is abandoned if it gets stuck.
    A ThreadPoolExecutor cannot be used: the interpreter waits for its threads at exit.
    """

    def __init__(self, name: str) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name=name, daemon=True).start()

    def run(self, call: Callable[[], T], seconds: float) -> T:
        outcome: Future[T] = Future()
        self._calls.put((call, outcome))
        try:
            outcome.exception(seconds)
        except TimeoutError:
            raise OverdueError from None
        return outcome.result()

    def stop(self) -> None:
        """End the thread once it has run the calls that it already has."""
        self._calls.put(None)

    def _serve(self) -> None:
        for call, outcome in iter(self._calls.get, None):
            try:
                outcome.set_result(call())
            except BaseException as error:  # noqa: BLE001  (raised again in the caller's thread)
                outcome.set_exception(error)
