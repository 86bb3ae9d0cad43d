"""Text logs from ST's tools, loggers and spreadsheets, as recordings."""

from rig.recording.logs.options import LogOptions
from rig.recording.logs.reader import read_log

__all__ = ["LogOptions", "read_log"]
