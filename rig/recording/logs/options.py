"""The options for reading a log, where the file itself does not give the facts."""

import math
from dataclasses import dataclass

from rig.recording.logs.units import check_stated_units
from rig_drivers.errors import InputError
from rig_drivers.textfile import is_encoding


@dataclass(frozen=True)
class LogOptions:
    """The user's answers for a log that is ambiguous."""

    units: tuple[str, ...] = ()
    """For columns whose header gives none, such as `("g", "rad/s")`. Each unit implies its sensor."""
    columns: tuple[str, ...] = ()
    """A name for every column, in place of the log's header."""
    rate_hz: float | None = None
    """The log's rate, where it is not the config's. A faster log is decimated."""
    ignore_timestamps: bool = False
    empty_cells: str | None = None
    """`repeat` the value above an empty sensor cell, or `skip` its row."""
    decimal_mark: str | None = None
    """`.` or `,`. The other one then separates thousands."""
    encoding: str | None = None
    """For a file that is not UTF-8 and has no byte-order mark, such as `gbk`."""
    skip_torn_rows: bool = False
    """Drop rows that cannot be read, such as those that a serial line cut short."""
    split_recordings: bool = False
    """Take each repeat of the header as the start of a new recording."""

    def __post_init__(self) -> None:
        check_stated_units(self.units)
        if self.rate_hz is not None and not (math.isfinite(self.rate_hz) and self.rate_hz > 0):
            raise InputError(f"--log-rate takes a rate in Hz above 0, not {self.rate_hz:g}")
        if self.empty_cells not in (None, "repeat", "skip"):
            raise InputError(f"--empty-cells takes repeat or skip, not {self.empty_cells!r}")
        if self.decimal_mark not in (None, ".", ","):
            raise InputError(f"--decimal-mark takes '.' or ',', not {self.decimal_mark!r}")
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(f"--encoding takes a name such as utf-8, cp1251 or gbk, not {self.encoding!r}")
