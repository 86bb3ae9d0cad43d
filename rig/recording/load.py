"""Opens a recording, whichever kind of file holds it."""

from pathlib import Path

from rig.mlc.config import Config
from rig.recording.capture.file import is_capture
from rig.recording.capture.reader import read_capture
from rig.recording.logs import LogOptions, read_log
from rig.recording.model import Recording


def load_recording(path: Path | str, config: Config | None = None) -> Recording:
    """Read a capture or a log. A log in LSB takes its full scales from `config`."""
    return read_recording(Path(path), config, LogOptions())


def read_recording(path: Path, config: Config | None, options: LogOptions) -> Recording:
    return read_capture(path).recording if is_capture(path) else read_log(path, config, options)
