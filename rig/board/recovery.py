"""What to do to a board after a bench error. The caller has reserved it."""

import logging
import shlex
import subprocess
import tempfile
import time
from contextlib import suppress

from rig.bench.file import Bench
from rig.board.board import open_board
from rig_drivers.errors import BenchError

RETURN_SECONDS = 15.0
"""How long a real adapter may take to appear again once it has power."""

_log = logging.getLogger(__name__)


def reset_chip(bench: Bench, name: str) -> None:
    _log.info("recovery: reset of board '%s'", name)
    with open_board(bench, name) as board:
        board.imu.reset()


def cycle_power(bench: Bench, name: str) -> None:
    spec = bench.board(name)
    assert spec.power_cycle
    command = f"power_cycle ({shlex.join(spec.power_cycle)})"
    _log.info("recovery: %s", command)
    folder = bench.command_folder
    # A file, not a pipe: a child that the command leaves running would keep a pipe open.
    with tempfile.TemporaryFile() as output:
        try:
            status = subprocess.call(
                spec.power_cycle, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output, timeout=spec.grace
            )
        except subprocess.TimeoutExpired:
            raise BenchError(f"{command} did not end within {spec.grace:g} s") from None
        except OSError as error:
            raise BenchError(f"{command} cannot be run: {error.strerror}") from error
        if status:
            output.seek(max(0, output.tell() - 300))
            said = " ".join(output.read().decode(errors="replace").split())
            raise BenchError(f"{command} ended with status {status}" + (f": {said}" if said else ""))
    if spec.bus.adapter_id and not spec.simulation:
        _await_return(bench, name)


def _await_return(bench: Bench, name: str) -> None:
    """Wait for the adapter to appear again. If it does not, the next attempt reports the error."""
    deadline = time.monotonic() + RETURN_SECONDS
    while time.monotonic() < deadline:
        time.sleep(1)
        with suppress(BenchError):
            reset_chip(bench, name)
            return
