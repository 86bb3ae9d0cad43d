"""Turns a log's rows into arrays, block by block."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.breaks import Breaks
from rig.recording.logs.columns import Column, Role
from rig.recording.logs.header import LogHeader, split_cells
from rig.recording.logs.numbers import NumberReader, TornRowError, clock_seconds, quoted
from rig.recording.logs.options import LogOptions
from rig.recording.logs.totals import is_sum_of_the_others, without_titled_totals
from rig.text import counted
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

MAX_ROWS = 50_000_000
MAX_WORDS = 1000
MAX_WORD_LENGTH = 64
SCAN_FROM = 1 << 18
"""Text shorter than this is read before compiled code could be loaded."""

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?|#{3,}")
_WORDS = (Role.OUTPUT, Role.LABEL)

Floats = NDArray[np.float64]
Lines = NDArray[np.int32]


@dataclass(frozen=True)
class Table:
    """The parsed cells of a log."""

    path: Path
    columns: Sequence[Column]
    cells: Floats
    """A number, or for an output or a label an index into `words`. NaN where the cell is empty."""
    lines: Lines
    """Each row's line in the file."""
    words: Sequence[str]
    clock_times: bool
    """Whether times were written with colons, and so are in seconds whatever the header says."""
    torn_lines: Sequence[int] = ()
    header_lines: Sequence[int] = ()
    """Where the header is repeated."""
    total_lines: Sequence[int] = ()
    """The rows of totals at the end, which are left out."""

    def of(self, *neighbours: Column) -> Floats:
        start = self.columns.index(neighbours[0])
        return self.cells[:, start : start + len(neighbours)]

    def rows_after(self, lines: Sequence[int]) -> tuple[int, ...]:
        """The first row below each of these lines, where there are rows on both sides."""
        rows = np.unique(np.searchsorted(self.lines, lines)).tolist()
        return tuple(row for row in rows if 0 < row < len(self.lines))

    def error(self, cause: str, row: int | np.intp) -> InputError:
        return InputError(cause, self.path, int(self.lines[row]))


class TableReader:
    """The parser of a log's rows."""

    def __init__(self, path: Path, header: LogHeader, shifts: Mapping[Column, int], options: LogOptions) -> None:
        """Reads the columns in `shifts`, numbers times 10 to the power given."""
        self._path = path
        self._header = header
        self._shifts = shifts
        self._numbers = NumberReader(header.delimiter, options.decimal_mark)
        self._breaks = Breaks(path, header, options)
        self._words: dict[str, int] = {}
        self._clock_times = False

    def read(self, blocks: Iterable[tuple[int, str]]) -> Table:
        # Unlike a list of arrays joined at the end, these grow in place.
        all_cells, all_lines = bytearray(), bytearray()
        rows = length = 0
        totals: list[int] = []
        for first_line, text in without_titled_totals(blocks, self._header, totals):
            length += len(text)
            scanned = self._scan(first_line, text) if length >= SCAN_FROM else None
            if scanned and len(scanned[1]):
                self._breaks.settle()
            cells, lines = scanned or self._read_lines(first_line, text)
            all_cells += cells.tobytes()
            all_lines += lines.tobytes()
            rows += len(lines)
            if rows > MAX_ROWS:
                raise InputError(f"has more than the limit of {MAX_ROWS:,} rows", self._path)
        self._breaks.finish(rows)
        if not rows:
            raise InputError("has a header but no rows", self._path, self._header.line)
        if ambiguous := self._numbers.ambiguous_cell:
            cause = f"{quoted(ambiguous[0])} may be a decimal or a number in thousands; say which with --decimal-mark"
            raise InputError(cause, self._path, ambiguous[1])
        cells, lines = np.frombuffer(all_cells).reshape(rows, -1), np.frombuffer(all_lines, np.int32)
        sensors = sum(isinstance(column.holds, Sensor) for column in self._shifts)  # Their columns come first.
        if is_sum_of_the_others(cells[:, :sensors]):
            cells, lines, totals = cells[:-1], lines[:-1], [int(lines[-1]), *totals]
        return Table(
            self._path,
            list(self._shifts),
            cells,
            lines,
            list(self._words),
            self._clock_times,
            self._breaks.torn,
            self._breaks.headers,
            totals,
        )

    def _scan(self, first_line: int, text: str) -> tuple[Floats, Lines] | None:
        from rig.recording.logs.scanner import scan

        wanted = [(column.index, None if column.holds in _WORDS else shift) for column, shift in self._shifts.items()]
        with suppress(InputError):  # Raised again by the line reader, with its line number.
            if scanned := scan(text, self._header, self._numbers.settled_mark, wanted, self._word_index):
                return scanned[0], scanned[1] + first_line
        return None

    def _read_lines(self, first_line: int, text: str) -> tuple[Floats, Lines]:
        rows, lines = [], []
        for line, row in enumerate(text.split("\n"), first_line):
            cells = split_cells(row.rstrip("\x1a"), self._header.delimiter)
            if any(cells) and not _is_comment(cells):
                try:
                    rows.append(self._read_row(cells, line))
                except TornRowError as error:
                    self._breaks.add_bad_line(line, row, error.cause)
                except InputError as error:
                    self._breaks.settle()
                    raise InputError(error.cause, self._path, line) from None
                else:
                    self._breaks.settle()
                    lines.append(line)
        return np.array(rows, np.float64).reshape(-1, len(self._shifts)), np.array(lines, np.int32)

    def _read_row(self, cells: Sequence[str], line: int) -> list[float]:
        width = self._header.width
        if len(cells) < width or any(cells[width:]):
            count = len(cells) if len(cells) < width else max(i for i, cell in enumerate(cells, 1) if cell)
            raise TornRowError(f"has {counted(count, 'cell')} where {width} columns are named")
        row = []
        for column, shift in self._shifts.items():
            cell = cells[column.index]
            try:
                row.append(self._read_cell(cell, column, shift, line))
            except InputError as error:
                advice = "; --ignore-timestamps ignores this column" if column.holds is Role.TIME else ""
                raise type(error)(f"column {column.title}: {error.cause}{advice}") from None
        return row

    def _read_cell(self, cell: str, column: Column, shift: int, line: int) -> float:
        if not cell:
            return math.nan
        if column.holds in _WORDS:
            return self._word_index(cell)
        if column.holds is Role.TIME and ":" in cell:
            self._clock_times = True
            return clock_seconds(cell)
        return self._numbers.read(cell, shift, line, is_time=column.holds is Role.TIME)

    def _word_index(self, word: str) -> int:
        if word not in self._words:
            if len(word) > MAX_WORD_LENGTH:
                raise InputError(f"{quoted(word)} is longer than the limit of {MAX_WORD_LENGTH} characters")
            if len(self._words) == MAX_WORDS:
                raise InputError(f"has more than the limit of {MAX_WORDS:,} different values")
            self._words[word] = len(self._words)
        return self._words[word]


def _is_comment(cells: Sequence[str]) -> bool:
    """Whether the line is a comment. A spreadsheet's `#N/A` at the start of a row is a bad cell, not a comment."""
    return cells[0].startswith("#") and not (_SPREADSHEET_ERROR.fullmatch(cells[0]) and any(cells[1:]))
