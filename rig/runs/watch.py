"""Records a board while a viewer draws it. The bus traffic is that of `rig capture`."""

import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from rig.acquisition.progress import ProgressListener, ignore_progress, progress_to
from rig.acquisition.stimulus.plan import plan_stimulus
from rig.bench.cases import Case
from rig.bench.file import Bench
from rig.board.board import open_board
from rig.configs.names import feature_names
from rig.mlc.config import Config
from rig.recording.capture.reader import Capture, read_capture
from rig.report.watch.frame import WatchOptions
from rig.report.watch.viewer import viewing
from rig.results.live import RecordingProgress
from rig.text import did_you_mean
from rig_drivers.errors import InputError


def watch_options(case: Case, features: Sequence[str]) -> WatchOptions:
    if plan_stimulus(case.spec.stimulus, case.config, case.seconds, Path()).has_prompts:
        raise InputError("`rig watch` shows no prompts; `rig validate` and `rig capture` do")
    return WatchOptions(case.seconds, [_feature_index(case.config, name) for name in features])


def watch_case(
    bench: Bench, case: Case, path: Path, options: WatchOptions, *, live: bool, trace: Path | None
) -> Capture:
    """Record with a live view. Ctrl-C is the usual way to end it, and is no error."""
    with suppress(KeyboardInterrupt), open_board(bench, case.boards[0], trace=trace) as board, ExitStack() as stack:
        if live:
            stack.enter_context(viewing(path, options))
            stack.enter_context(progress_to(_in_real_time() if board.virtual or board.replayed else ignore_progress))
        case.spec.record(board, case.config, path, bench.command_folder)
    if not path.exists():
        raise KeyboardInterrupt  # It came before the recording began.
    return read_capture(path)


def _feature_index(config: Config, wanted: str) -> int:
    names = feature_names(config)
    if wanted in names:
        return names.index(wanted)
    if wanted in (numbers := [str(number) for number in range(1, len(names) + 1)]):
        return numbers.index(wanted)
    advice = did_you_mean(wanted, names) or f"give a name or a number from 1 to {len(names)}"
    raise InputError(f"has no feature '{wanted}'; {advice}", config.name)


def _in_real_time() -> ProgressListener:
    """A listener that slows a simulated clock to real time. The FIFO does not fill while it waits."""
    began = time.monotonic()

    def wait(progress: RecordingProgress | None) -> None:
        nonlocal began
        if progress and not progress.recorded_s:
            began = time.monotonic()
        elif progress:
            time.sleep(max(began + progress.recorded_s - time.monotonic(), 0))

    return wait
