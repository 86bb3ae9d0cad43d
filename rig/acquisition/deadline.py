"""Lets slow work on a bus extend the deadline of its case. Only an open bus knows its speed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rig.mlc.config import Config
from rig_drivers.bus.protocol import BusSpeed
from rig_drivers.config.model import Action

_RESET_TRANSFERS = 150
"""To reset the chip, check its settings and start the FIFO."""
_ATTEMPTS = 2
_extend: ContextVar[Callable[[float], None] | None] = ContextVar("extend", default=None)


@contextmanager
def extensions_to(extend: Callable[[float], None]) -> Iterator[None]:
    token = _extend.set(extend)
    try:
        yield
    finally:
        _extend.reset(token)


def extend_deadline(seconds: float) -> None:
    if extend := _extend.get():
        extend(seconds)


def load_seconds(config: Config, speed: BusSpeed) -> float:
    """The longest that loading takes. Each byte of page memory is read back, and a bad load is repeated."""
    operations = config.file.operations
    transfers = len(operations) + 2 * len(config.snapshot.memory) + _RESET_TRANSFERS
    delays = sum(step.value for step in operations if step.action is Action.DELAY) / 1000
    return _ATTEMPTS * (transfers * speed.seconds_to_read(1) + delays)
