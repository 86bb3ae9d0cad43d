"""Every error this project raises on purpose. The class decides the verdict and the exit code."""

from pathlib import PurePath


class RigError(Exception):
    """The base class of these errors. The message is complete: show it without a traceback."""


class InputError(RigError):
    """A file or an option cannot be used."""

    def __init__(self, cause: str, path: PurePath | str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause
        place = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


class BenchError(RigError):
    """The bench failed, so nothing is known about the chip."""


class BusError(BenchError):
    """An adapter could not be opened, or a transfer failed. The message says what to do."""


class SamplesLostError(BenchError):
    """The stream has a gap."""


class ChipFaultError(RigError):
    """The chip itself misbehaved, over a bus that works."""


class UnreadableProgramError(ChipFaultError):
    """The program reads back as zeros. The chip may have no MLC, or may only not let its program be read."""
