"""Where the log of hardware steps goes: the terminal, or a file beside a capture.

Each step is logged at INFO, as `step: details`. No message may read a board's clock, or a trace would not replay.
"""

import logging
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

_LOGGERS = ("rig", "rig_drivers")
_WITH_TIME = logging.Formatter("%(asctime)s.%(msecs)03d %(message)s", "%Y-%m-%d %H:%M:%S")


def log_to_terminal(*, verbose: bool) -> AbstractContextManager[None]:
    """Log to standard error. Warnings are always shown."""
    handler = _StandardError()
    if verbose:
        handler.setFormatter(_WITH_TIME)
    return _logging_to(handler, logging.INFO if verbose else logging.WARNING)


def log_to_file(path: Path) -> AbstractContextManager[None]:
    """Log the steps to a file. The file is made at the first step."""
    handler = _LogFile(path, "w", "utf-8", delay=True, errors="replace")
    handler.setFormatter(_WITH_TIME)
    return _logging_to(handler, logging.INFO)


class _StandardError(logging.Handler):
    """Looks up the stream for each line, since a progress bar replaces it to keep lines above itself."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            print(self.format(record), file=sys.stderr, flush=True)


class _LogFile(logging.FileHandler):
    """A file that may fail without a traceback: a full disk is reported for the capture."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            super().emit(record)

    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        pass


@contextmanager
def _logging_to(handler: logging.Handler, level: int) -> Iterator[None]:
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    handler.setLevel(level)
    for logger in levels:
        logger.setLevel(min(level, logger.getEffectiveLevel()))
        logger.addHandler(handler)
    try:
        yield
    finally:
        for logger, before in levels.items():
            logger.removeHandler(handler)
            logger.setLevel(before)
        with suppress(OSError):
            handler.close()
