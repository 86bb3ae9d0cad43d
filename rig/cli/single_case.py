"""What the commands that use one board share."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

from rig.acquisition.stimulus.spec import parse_step
from rig.bench.cases import Case
from rig.bench.file import Bench
from rig.cases.kinds import single_case
from rig.cli.finish import finish
from rig.configs.class_names import with_class_flags
from rig.configs.load import load_config
from rig.hardware_log import log_to_file
from rig.results.folder import default_reports
from rig.results.names import CAPTURE_NAME, HARDWARE_LOG_NAME, REPORT_NAME
from rig.runs.case import run_case
from rig_drivers.chips import CHIPS
from rig_drivers.errors import InputError


def case_from_options(
    kind: str,
    bench: Bench,
    board: str,
    config: Path,
    chip: str | None,
    array: str | None,
    pattern: str,
    steps: list[str] | None,
    class_flags: list[str] | None = None,
    **keys: Any,
) -> Case:
    """A case from a command's flags. `keys` are those of a case in rig.yaml, and each has the flag of the same name."""
    if steps and pattern != "none":
        raise InputError("give --stimulus or --step, not both")
    keys["stimulus"] = [parse_step(step) for step in steps] if steps else pattern
    on_board = CHIPS[bench.board(board).chip]
    loaded = load_config(config, chip, array)
    if chip is None and loaded.file.part is None and on_board.sibling_of is loaded.chip:
        loaded = load_config(config, on_board.name, array)  # The image does not tell a chip from its siblings.
    loaded = with_class_flags(loaded, class_flags)
    return Case(single_case(kind, loaded, keys, lambda key: f"--{key.replace('_', '-')}"), loaded, (board,))


def run_and_finish(
    bench: Bench, case: Case, command: str, folder: Path | None, *, trace: Path | None, as_json: bool
) -> NoReturn:
    folder = folder or _new_folder(bench, command)
    capture = folder / CAPTURE_NAME
    earlier = _modified(capture)
    with _removed_if_refused(folder), log_to_file(folder / HARDWARE_LOG_NAME):
        outcome = run_case(bench, case.boards[0], case, folder, trace=trace)
    written = None if _modified(capture) == earlier else capture
    finish(outcome, as_json=as_json, capture=written, report=folder / REPORT_NAME)


@contextmanager
def _removed_if_refused(folder: Path) -> Iterator[None]:
    """Remove a new folder after bad input, unless a capture was made in it."""
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        yield
    except InputError:
        if new and not (folder / CAPTURE_NAME).exists():
            with suppress(OSError):
                (folder / HARDWARE_LOG_NAME).unlink(missing_ok=True)
                for path in new:
                    path.rmdir()
        raise


def _new_folder(bench: Bench, command: str) -> Path:
    """A free folder name under reports/, beside the bench file. The folder is not made yet."""
    stem = f"{datetime.now():%Y%m%d-%H%M%S}"
    folders = (default_reports(bench.path) / command / (f"{stem}-{n}" if n > 1 else stem) for n in count(1))
    return next(folder for folder in folders if not folder.exists())


def _modified(path: Path) -> int | None:
    """A file's modification time, to tell a file that the command wrote from an older one."""
    return path.stat().st_mtime_ns if path.is_file() else None
