"""Lines among a log's rows that are not rows: damaged ("torn") lines, and the start of another recording."""

from dataclasses import dataclass, field
from pathlib import Path

from rig.recording.logs.header import MAX_PREAMBLE_LINES, LogHeader, is_header
from rig.recording.logs.options import LogOptions
from rig_drivers.errors import InputError

MAX_RECORDINGS = 10_000
MAX_TORN_ROWS = 100_000


@dataclass
class Breaks:
    """Sorts the lines that cannot be read, and refuses them unless the user's options allow them.

    Such a line may be the title of the next recording, so it waits until a row or a header follows.
    """

    path: Path
    header: LogHeader
    options: LogOptions
    torn: list[int] = field(default_factory=list)
    """The line of each dropped row."""
    headers: list[int] = field(default_factory=list)
    """The line of each repeated header."""
    _waiting: list[InputError] = field(default_factory=list)
    _first_torn: InputError | None = None

    def add_bad_line(self, number: int, text: str, cause: str) -> None:
        words, own = text.split(), [line.split() for line in self.header.text]
        if own and words == own[0]:
            self._add_header(number)
        elif words in own and self.headers[-1:] == [number - 1]:
            return  # Its row of units.
        elif is_header(text):
            raise InputError(
                "is a second header, with other columns; give each log a file of its own", self.path, number
            )
        else:
            self._waiting.append(InputError(cause, self.path, number))
            if len(self._waiting) > MAX_PREAMBLE_LINES:
                self.settle()

    def settle(self) -> None:
        """Call this when a row, or the end of the file, shows that the waiting lines start no recording."""
        for error in self._waiting:
            if not self.options.skip_torn_rows:
                advice = "to emulate or score without such rows, give --skip-torn-rows"
                raise InputError(f"{error.cause}; {advice}", self.path, error.line)
            self._first_torn = self._first_torn or error
            self.torn.append(error.line or 0)
        self._waiting.clear()
        if len(self.torn) > MAX_TORN_ROWS:
            raise InputError(f"has more than the limit of {MAX_TORN_ROWS:,} unreadable rows", self.path, self.torn[-1])

    def finish(self, rows: int) -> None:
        """Refuse a log in which most rows are bad, since the cause is then not a torn line."""
        self.settle()
        if self._first_torn and len(self.torn) > rows:
            cause = f"{self._first_torn.cause}; more than half of the rows cannot be read, so none is dropped"
            raise InputError(cause, self.path, self.torn[0])

    def _add_header(self, number: int) -> None:
        if not self.options.split_recordings:
            start = self._waiting[0].line if self._waiting else number
            cause = f"a second recording starts here, with a second header on line {number}"
            advice = "to emulate or score each from a fresh start, give --split-recordings"
            raise InputError(f"{cause}; {advice}", self.path, start)
        self._waiting.clear()
        self.headers.append(number)
        if len(self.headers) >= MAX_RECORDINGS:
            raise InputError(f"has more than the limit of {MAX_RECORDINGS:,} recordings", self.path, number)
