"""Turns a log's rows into arrays, block by block."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivers.errors import InputError
from rig.recording.logs.columns import Column, Role, recognise
from rig.recording.logs.header import Header, split_cells
from rig.recording.logs.numbers import NumberReader, clock_seconds, quoted

MAX_ROWS = 50_000_000
MAX_WORDS = 1000
MAX_WORD_LENGTH = 64

Floats = NDArray[np.float64]
Lines = NDArray[np.int32]


@dataclass(frozen=True)
class Table:
    path: Path
    columns: Sequence[Column]
    cells: Floats
    """A number, or for an output or a label an index into `words`. NaN where the cell is empty."""
    lines: Lines
    """Each row's line in the file."""
    words: Sequence[str]
    clock_times: bool
    """Whether times were written with colons, and so are in seconds whatever the header says."""

    def of(self, first: Column, count: int = 1) -> Floats:
        start = self.columns.index(first)
        return self.cells[:, start : start + count]

    def error(self, cause: str, row: int | np.intp) -> InputError:
        return InputError(cause, self.path, int(self.lines[row]))


class TableReader:
    def __init__(self, path: Path, header: Header, shifts: Mapping[Column, int], decimal_mark: str | None) -> None:
        """Reads the columns in `shifts`, numbers times 10 to the power given."""
        self._path = path
        self._header = header
        self._shifts = shifts
        self._numbers = NumberReader(header.delimiter, decimal_mark)
        self._words: dict[str, int] = {}
        self._clock_times = False

    def read(self, blocks: Iterable[tuple[int, str]]) -> Table:
        parts, rows = [], 0
        for first_line, text in blocks:
            parts.append(self._read_lines(first_line, text))
            rows += len(parts[-1][1])
            if rows > MAX_ROWS:
                raise InputError(f"has more than the limit of {MAX_ROWS:,} rows", self._path)
        if not rows:
            raise InputError("has a header but no rows", self._path, self._header.line)
        if doubt := self._numbers.doubt:
            cause = f"{quoted(doubt[0])} may be a decimal or a number in thousands; say which with --decimal-mark"
            raise InputError(cause, self._path, doubt[1])
        cells, lines = zip(*parts, strict=True)
        columns, words = list(self._shifts), list(self._words)
        return Table(self._path, columns, np.concatenate(cells), np.concatenate(lines), words, self._clock_times)

    def _read_lines(self, first_line: int, text: str) -> tuple[Floats, Lines]:
        rows, lines = [], []
        for line, row in enumerate(text.split("\n"), first_line):
            cells = split_cells(row.rstrip("\x1a"), self._header.delimiter)
            if any(cells) and not cells[0].startswith("#"):
                try:
                    rows.append(self._read_row(cells, line))
                except InputError as error:
                    raise InputError(error.cause, self._path, line) from None
                lines.append(line)
        return np.array(rows, np.float64).reshape(-1, len(self._shifts)), np.array(lines, np.int32)

    def _read_row(self, cells: Sequence[str], line: int) -> list[float]:
        width = self._header.width
        if len(cells) < width or any(cells[width:]):
            count = len(cells) if len(cells) < width else max(i for i, cell in enumerate(cells, 1) if cell)
            raise InputError(f"has {count} cell{'s' * (count != 1)} where {width} columns are named")
        row = []
        for column, shift in self._shifts.items():
            cell = cells[column.index] if column.index < width else ""
            try:
                row.append(self._read_cell(cell, column, shift, line))
            except InputError as error:
                if recognise(column.index, cell):
                    raise InputError("is a second header; give each log a file of its own") from None
                raise InputError(f"column {column.title}: {error.cause}") from None
        return row

    def _read_cell(self, cell: str, column: Column, shift: int, line: int) -> float:
        if not cell:
            return math.nan
        if column.holds in (Role.OUTPUT, Role.LABEL):
            return self._word_index(cell)
        if column.holds is Role.TIME and ":" in cell:
            self._clock_times = True
            return clock_seconds(cell)
        return self._numbers.read(cell, shift, line)

    def _word_index(self, word: str) -> int:
        if word not in self._words:
            if len(word) > MAX_WORD_LENGTH:
                raise InputError(f"{quoted(word)} is longer than the limit of {MAX_WORD_LENGTH} characters")
            if len(self._words) == MAX_WORDS:
                raise InputError(f"has more than the limit of {MAX_WORDS:,} different values")
            self._words[word] = len(self._words)
        return self._words[word]
