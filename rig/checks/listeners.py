"""Lets the pytest plugin see the checks that a test makes, which `assert` would otherwise throw away."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rig.checks.result import Outcome

_listeners: list[Callable[[Outcome], None]] = []


def notify(outcome: Outcome) -> None:
    """Pass the outcome to the newest listener, if there is one."""
    for listener in _listeners[-1:]:
        listener(outcome)


@contextmanager
def listening(listener: Callable[[Outcome], None]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
