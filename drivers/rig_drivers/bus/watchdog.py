"""A real-time limit on calls into a library that may never return."""

import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast

T = TypeVar("T")
_Reply = SimpleQueue[tuple[Any, BaseException | None]]
"""Gets a call's value or its error. Every transfer waits on one, and a Future is slower."""


class OverdueError(Exception):
    """A call passed its deadline and is still running."""


class Watchdog:
    """A deadline for calls into a library.

    Calls run one at a time on a separate thread, which is abandoned if it gets stuck.
    A ThreadPoolExecutor cannot be used: the interpreter waits for its threads at exit.
    """

    def __init__(self, name: str) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], _Reply] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name=name, daemon=True).start()

    def run(self, call: Callable[[], T], seconds: float) -> T:
        reply: _Reply = SimpleQueue()
        self._calls.put((call, reply))
        try:
            value, error = reply.get(timeout=seconds)
        except Empty:
            raise OverdueError from None
        if error is not None:
            raise error
        return cast(T, value)

    def stop(self) -> None:
        """End the thread once it has run the calls that it already has."""
        self._calls.put(None)

    def _serve(self) -> None:
        for call, reply in iter(self._calls.get, None):
            try:
                reply.put((call(), None))
            except BaseException as error:  # noqa: BLE001  (raised again in the caller's thread)
                reply.put((None, error))
