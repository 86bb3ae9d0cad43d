"""Compiles or loads the emulator before any deadline runs, and in one process at a time.

On a cold cache the first process compiles and the others load what it wrote, rather than all compiling at once.
"""

import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from rig.acquisition.progress import ignore_progress, progress_to
from rig.bench.cases import Case
from rig.bench.file import Bench
from rig.bench.locks import reserve_board
from rig.bench.spec import BenchSpec
from rig.cases.kinds import single_case
from rig.configs.build import build_config
from rig.runs.case import run_case
from rig.runs.plan import WARM_UP_SECONDS
from rig.yamlfile import Document
from rig_drivers.errors import RigError

_BOARD = "warm-up"
_KEYS = {"seconds": 3, "stimulus": "self-test"}


@cache
def warm_up() -> None:
    """Run a short case on a virtual board. Every process of this installation uses the same one, and so one lock."""
    config = build_config(Path(__file__).with_suffix(".yaml"), Path("warm-up.ucf"))
    board = {"chip": config.chip.name, "bus": {"type": "direct"}, "lock_wait": WARM_UP_SECONDS}
    document = Document(Path(sys.prefix), {"version": 1, "boards": {_BOARD: board}}, {})
    bench, case = Bench(document.parse(BenchSpec), document), Case(single_case("compare", config, _KEYS), config, ())
    # Errors are ignored here, since the case itself will report them.
    with (
        progress_to(ignore_progress),
        suppress(RigError),
        tempfile.TemporaryDirectory(prefix="mlc-rig-") as folder,
        reserve_board(bench, _BOARD),
    ):
        run_case(bench, _BOARD, case, Path(folder))
