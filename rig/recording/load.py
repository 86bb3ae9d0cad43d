"""Opens a recording, whichever kind of file holds it."""

from pathlib import Path
from typing import Any

from rig.mlc.config import Config
from rig.recording.capture.file import is_capture
from rig.recording.capture.reader import Capture, read_capture
from rig.recording.logs import LogOptions, read_log
from rig.recording.logs.keywords import log_options_from
from rig.recording.model import Recording
from rig.recording.trace import read_traced_capture
from rig_drivers.bus.trace.format import is_trace_file


def load_recording(path: Path | str, config: Config | None = None, **log_options: Any) -> Recording:
    """Read a capture, a trace or a log. A log in LSB takes its full scales from `config`.

    The keywords are the log flags, with `_` for `-`: `units="g,dps"`, `log_rate=104` and so on.
    """
    return read_recording(Path(path), config, log_options_from(log_options))


def read_recording(path: Path, config: Config | None, options: LogOptions) -> Recording:
    return load_capture(path, config).recording if holds_capture(path) else read_log(path, config, options)


def holds_capture(path: Path) -> bool:
    """Whether the file is a capture or a trace. Both hold their config."""
    return is_capture(path) or is_trace_file(path)


def load_capture(path: Path, config: Config | None = None) -> Capture:
    """Read a capture, or the recording in a trace. A trace has no names of classes, so `config` can supply them."""
    return read_traced_capture(path, config) if is_trace_file(path) else read_capture(path)
