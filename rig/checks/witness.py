"""Lets the pytest plugin see the comparisons that a test makes, which `assert` would otherwise throw away."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rig.checks.compare import Comparison

_witnesses: list[Callable[["Comparison"], None]] = []


def announce(comparison: "Comparison") -> None:
    for witness in _witnesses[-1:]:
        witness(comparison)


@contextmanager
def witnessing(witness: Callable[["Comparison"], None]) -> Iterator[None]:
    _witnesses.append(witness)
    try:
        yield
    finally:
        _witnesses.remove(witness)
