"""Cleaning up after work on a bus that may itself have failed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rig_drivers.errors import BenchError


@contextmanager
def afterwards(cleanup: Callable[[], object]) -> Iterator[None]:
    """Run `cleanup` when the block ends. If the block failed, an error in `cleanup` does not hide that failure."""
    try:
        yield
    except BaseException:
        with suppress(BenchError):
            cleanup()
        raise
    cleanup()
