"""Opens a recording, whichever kind of file holds it."""

from pathlib import Path
from typing import Any

from rig.mlc.config import Config
from rig.recording.capture.file import is_capture
from rig.recording.capture.reader import Capture, read_capture
from rig.recording.datalog import datalog_config, read_datalog
from rig.recording.logs import LogOptions, read_log
from rig.recording.logs.keywords import log_options_from
from rig.recording.model import Recording
from rig.recording.trace import read_traced_capture
from rig_drivers.bus.trace.format import is_trace_file
from rig_drivers.errors import InputError


def load_recording(path: Path | str, config: Config | None = None, **log_options: Any) -> Recording:
    """Read a capture, a trace, a log or a data logger's folder. A log in LSB takes its full scales from `config`.

    The keywords are the log flags, with `_` for `-`: `units="g,dps"`, `log_rate=104` and so on.
    """
    return read_recording(Path(path), config, log_options_from(log_options))


def read_recording(path: Path, config: Config | None, options: LogOptions) -> Recording:
    if path.is_dir():
        return read_datalog(path, config, options)
    return load_capture(path, config).recording if holds_capture(path) else read_log(path, config, options)


def read_with_config(path: Path, chip: str | None, options: LogOptions) -> tuple[Config, Recording]:
    """A recording, and the config that is stored with it."""
    if path.is_dir():
        if config := datalog_config(path, chip):
            return config, read_datalog(path, config, options)
    elif holds_capture(path):
        capture = load_capture(path)
        if chip is not None and not capture.config.runs_on(chip.lower()):
            raise InputError(f"was recorded on {capture.config.chip.name}, not on {chip}", path)
        return capture.config, capture.recording
    elif not path.exists():
        raise InputError("there is no such file or folder", path)
    raise InputError("is not a recording that holds its config; give CONFIG and then RECORDING", path)


def is_log(path: Path) -> bool:
    """Whether the recording is a text log."""
    return not path.is_dir() and not holds_capture(path)


def holds_capture(path: Path) -> bool:
    """Whether the file is a capture or a trace. Both hold their config."""
    return is_capture(path) or is_trace_file(path)


def load_capture(path: Path, config: Config | None = None) -> Capture:
    """Read a capture, or the recording in a trace. A trace has no names of classes, so `config` can supply them."""
    return read_traced_capture(path, config) if is_trace_file(path) else read_capture(path)
