"""Runs another program with a time limit, and says in one way why it failed."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from rig_drivers.errors import BenchError

_QUOTED_BYTES = 300


def run_command(
    name: str, command: Sequence[str], folder: Path, seconds: float, *, stdin: bytes = b"", log: Path | None = None
) -> None:
    """Run `command` in `folder`, without a shell. Its output is kept in `log`.

    Raises `BenchError` unless it ends with status 0. The message starts with `name`, and quotes the end of the output.
    """
    try:
        # Files, not pipes: a command that reads nothing, or leaves a child running, must not block us.
        with tempfile.TemporaryFile() as given, log.open("w+b") if log else tempfile.TemporaryFile() as output:
            given.write(stdin)
            given.seek(0)
            status = subprocess.call(command, cwd=folder, stdin=given, stdout=output, stderr=output, timeout=seconds)
            output.seek(max(0, output.tell() - _QUOTED_BYTES))
            last_output = " ".join(output.read(_QUOTED_BYTES).decode(errors="replace").split())
    except subprocess.TimeoutExpired:
        raise BenchError(f"{name} did not end within {seconds:g} s") from None
    except OSError as error:
        raise BenchError(f"{name} cannot be run: {error.strerror or error}") from error
    if status:
        raise BenchError(f"{name} ended with status {status}" + (f": {last_output}" if last_output else ""))
