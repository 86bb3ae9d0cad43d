"""The steps of recovery after a bench error. The caller holds the board's lock."""

import logging
import shlex
import time
from contextlib import suppress

from rig.bench.command import run_command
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
    label = f"power_cycle ({shlex.join(spec.power_cycle)})"
    _log.info("recovery: %s", label)
    run_command(label, spec.power_cycle, bench.command_folder, spec.grace)
    if spec.bus.adapter_id and not spec.simulation:
        _wait_for_adapter(bench, name)


def _wait_for_adapter(bench: Bench, name: str) -> None:
    """Wait for the adapter to appear again. If it does not, the next attempt reports the error."""
    deadline = time.monotonic() + RETURN_SECONDS
    while time.monotonic() < deadline:
        time.sleep(1)
        with suppress(BenchError):
            reset_chip(bench, name)
            return
