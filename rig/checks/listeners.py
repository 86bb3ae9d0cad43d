"""Lets the pytest plugin see the checks that a test makes, which `assert` would otherwise throw away."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rig.checks.compare.judge import Comparison
    from rig.checks.timing.judge import Timing

_listeners: list[Callable[["Comparison | Timing"], None]] = []


def notify(outcome: "Comparison | Timing") -> None:
    for listener in _listeners[-1:]:
        listener(outcome)


@contextmanager
def listening(listener: Callable[["Comparison | Timing"], None]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
