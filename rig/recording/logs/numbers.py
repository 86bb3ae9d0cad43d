"""Numbers as logs and spreadsheets print them."""

import re
from datetime import UTC, datetime

from rig_drivers.errors import InputError

_NUMBER = re.compile(r"([-+]?(?:\d{1,40}(?:([.,])\d{0,40})?|([.,])\d{1,40}))(?:[eE]([-+]?\d{1,3}))?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_SHOWN = 40


class TornRowError(InputError):
    """A row is damaged, so that no flag could make it readable."""


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= _SHOWN else f"{cell[:_SHOWN]}…")


class NumberReader:
    """The parser of a log's numbers.

    Reads one file's numbers, learning its decimal mark on the way. `1,024` alone does not tell it.
    """

    def __init__(self, delimiter: str, stated_mark: str | None) -> None:
        self._stated_mark = stated_mark
        self._usual_mark = "." if delimiter == "," else None
        self._mark = stated_mark
        self._proven = stated_mark is not None
        self._has_whole_number = False
        self._first_ambiguous: tuple[str, int] | None = None

    @property
    def settled_mark(self) -> str | None:
        """The decimal mark, once no later cell can change it."""
        return self._mark if self._proven else None

    @property
    def ambiguous_cell(self) -> tuple[str, int] | None:
        """A cell and its line, if every mark in the file could as well separate thousands."""
        return self._first_ambiguous if self._has_whole_number and not self._proven else None

    def read(self, cell: str, shift: int, line: int, *, is_time: bool) -> float:
        """The float nearest to the cell's value times 10 ** shift."""
        text = cell.replace("−", "-")
        if self._stated_mark and _THOUSANDS[self._stated_mark].fullmatch(text):
            text = text.replace("," if self._stated_mark == "." else ".", "")
        match = _NUMBER.fullmatch(text)
        if not match:
            if any(pattern.fullmatch(text) for pattern in _THOUSANDS.values()):
                raise InputError(f"{quoted(cell)} is not a number; if it has thousands separators, give --decimal-mark")
            raise TornRowError(f"{quoted(cell)} is not a number")
        if mark := match[2] or match[3]:
            self._note_mark(mark, text, shift, line)
        elif not is_time:
            self._has_whole_number = True
        return float(f"{match[1].replace(',', '.')}e{int(match[4] or 0) + shift}")

    def _note_mark(self, mark: str, text: str, shift: int, line: int) -> None:
        if self._mark not in (None, mark):
            advice = "" if self._stated_mark else "; if one of them separates thousands, give --decimal-mark"
            raise InputError(f"{quoted(text)} has {mark!r} where the log's decimal mark is {self._mark!r}{advice}")
        self._mark = mark
        # A shift up means g, and no sensor reads a thousand of those.
        if self._proven or mark == self._usual_mark or shift > 0 or not _MAYBE_THOUSANDS.fullmatch(text):
            self._proven = True
        elif not self._first_ambiguous:
            self._first_ambiguous = text, line


def clock_seconds(cell: str) -> float:
    """A time of day, or an ISO 8601 date and time."""
    if match := _CLOCK.fullmatch(cell.replace(",", ".")):
        return int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3])
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        raise TornRowError(f"{quoted(cell)} is not a time") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
