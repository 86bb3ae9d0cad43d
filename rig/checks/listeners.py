"""Lets the pytest plugin see the checks that a test makes, which `assert` would otherwise throw away."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rig.checks.compare.judge import Comparison
    from rig.checks.timing.judge import Timing

_witnesses: list[Callable[["Comparison | Timing"], None]] = []


def announce(outcome: "Comparison | Timing") -> None:
    for witness in _witnesses[-1:]:
        witness(outcome)


@contextmanager
def witnessing(witness: Callable[["Comparison | Timing"], None]) -> Iterator[None]:
    _witnesses.append(witness)
    try:
        yield
    finally:
        _witnesses.remove(witness)
