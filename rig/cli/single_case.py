"""Loads and runs the case of a command that uses one board."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

from rig.acquisition.stimulus.spec import parse_step
from rig.bench.cases import Case
from rig.bench.file import Bench, load_bench
from rig.cases.kinds import single_case
from rig.checks.result import Outcome
from rig.cli.board_options import BoardOptions
from rig.cli.finish import finish
from rig.configs.class_names import with_class_flags
from rig.configs.load import load_config
from rig.hardware_log import log_to_file
from rig.mlc.choices import parse_choices
from rig.recording.capture.reader import Capture
from rig.recording.model import Recording
from rig.results.folder import default_reports
from rig.results.names import CAPTURE_NAME, HARDWARE_LOG_NAME, REPORT_NAME
from rig.runs.case import error_result, run_case
from rig_drivers.chips import CHIPS
from rig_drivers.errors import BenchError, ChipFaultError, InputError, SamplesLostError


def load_case(kind: str, config: Path, board: str, options: BoardOptions, **keys: Any) -> tuple[Bench, Case]:
    """The bench, and a case from a command's flags. `keys` are those of rig.yaml; each has a flag of the same name."""
    bench = load_bench(options.bench)
    if options.steps and options.stimulus != "none":
        raise InputError("give --stimulus or --step, not both")
    keys["stimulus"] = [parse_step(step) for step in options.steps] if options.steps else options.stimulus
    keys["assume"] = parse_choices(options.assume)
    on_board = CHIPS[bench.board(board).chip]
    loaded = load_config(config, options.chip, options.array)
    if options.chip is None and loaded.file.part is None and on_board.sibling_of is loaded.chip:
        loaded = load_config(config, on_board.name, options.array)  # The image does not tell a chip from its siblings.
    loaded = with_class_flags(loaded, options.classes)
    return bench, Case(single_case(kind, loaded, keys, lambda key: f"--{key.replace('_', '-')}"), loaded, (board,))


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


def record_or_finish(bench: Bench, case: Case, record: Callable[[], Capture], *, as_json: bool) -> Capture:
    """The capture that `record` makes. If the bench or the chip fails, the command ends with that verdict."""
    try:
        capture = record()
        if fault := capture.recording.origin.fault:
            raise SamplesLostError(fault)
    except (BenchError, ChipFaultError) as error:
        finish(Outcome(error_result(bench, case.boards[0], error)), as_json=as_json)
    return capture


def capture_json(recording: Recording, path: Path | None) -> dict[str, Any]:
    facts = {"rows": recording.rows, "rate_hz": recording.rate_hz, "virtual": recording.origin.virtual}
    return {"capture": path and str(path), **facts}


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
