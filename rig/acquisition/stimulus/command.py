"""An external command, such as a shaker or servo, that runs during one step."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from rig.acquisition.stimulus import guard
from rig_drivers.errors import BenchError

_OUTPUT_TAIL_BYTES = 300


class RunningCommand:
    """A stimulus command in progress. Only `close` waits, so that the FIFO does not fill meanwhile."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        self._name = command[0]
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 - closed in `close`
        # A session of its own keeps Ctrl-C and a kill of the rig's process group away from the guard.
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", guard.__file__, *command],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=self._output,
            stderr=self._output,
            start_new_session=True,
        )

    @property
    def ended(self) -> bool:
        return self._guard.poll() is not None

    def check(self) -> None:
        """Raise `BenchError` if the command has failed."""
        if code := self._guard.poll():
            self._output.seek(max(self._output.seek(0, 2) - _OUTPUT_TAIL_BYTES, 0))
            last_line = self._output.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise BenchError(
                f"the stimulus command '{self._name}' ended with code {code}" + (last_line and f": {last_line}")
            )

    def ask_to_stop(self) -> None:
        assert self._guard.stdin is not None
        self._guard.stdin.close()

    def close(self) -> None:
        self.ask_to_stop()
        self._guard.wait()
        with self._output:
            self.check()
