"""Compiles or loads the emulator before any deadline runs, and in one process at a time.

On a cold cache the first agent compiles and the others load what it wrote, rather than all compiling at once.
"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from rig.bench.file import Bench, BenchSpec
from rig.bench.locks import reserve_board
from rig.board.board import open_board
from rig.checks.compare.judge import compare
from rig.mlc.config import Config
from rig.yamlfile import Document
from rig_drivers.errors import RigError

WARM_UP_SECONDS = 300.0

_BOARD = "warm-up"
_SECONDS = 2.0
_warm = False


def warm_up(config: Config) -> None:
    """A short case on a virtual board that is the same for every process of this installation, and so has one lock."""
    global _warm
    if _warm:
        return
    _warm = True
    board = {"chip": config.chip.name, "bus": {"type": "direct"}, "lock_wait": WARM_UP_SECONDS}
    document = Document(Path(sys.prefix), {"version": 1, "boards": {_BOARD: board}}, {})
    bench = Bench(document.parse(BenchSpec), document)
    # Whatever is wrong here, the case itself will meet and report.
    with suppress(RigError), tempfile.TemporaryDirectory(prefix="mlc-rig-") as folder, reserve_board(bench, _BOARD):
        with open_board(bench, _BOARD, folder=Path(folder)) as opened:
            recording = opened.record(config, _SECONDS)
        compare(config, recording)
