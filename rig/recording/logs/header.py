"""Finds a log's header among its first lines, and with it how the rows are cut into cells."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rig.recording.logs.columns import Column, Role, recognise
from rig.recording.logs.units import is_unit, unit_name
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

MAX_PREAMBLE_LINES = 200
MAX_COLUMNS = 1000
SPACES = " "
"""As a delimiter: any run of spaces and tabs."""

_ADVICE = "add one, or name the columns as in --columns 'acc_x[mg],acc_y[mg],acc_z[mg]'"
_DELIMITERS = (";", ",", "|", "\t", SPACES)
_SPACED_TITLE = re.compile(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\])]{0,40}[\])])?')
_SPACED_CELL = re.compile(r'"[^"]*"|\S+')
_NUMBER = re.compile(r"[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_CUT_TITLE = re.compile(r"[^\[]*\[(\d+)")


@dataclass(frozen=True)
class LogHeader:
    """The header line of a log, and what stands above it."""

    line: int
    delimiter: str
    width: int
    """The number of cells in a row, not counting those that trailing separators make."""
    columns: tuple[Column, ...]
    preamble: tuple[str, ...] = ()
    first_row: str = ""
    """A row that shares the header's line."""


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_header(text: str, names: Sequence[str], path: Path) -> LogHeader:
    """`text` is the start of the log. With `names`, the line above the first row counts as the header."""
    lines = text.split("\n", MAX_PREAMBLE_LINES + 1)[: MAX_PREAMBLE_LINES + 1]
    first_numbers = None
    for index, line in enumerate(lines):
        header = _named_by_user(line, index, names) if names else _named_in_line(line, index + 1, path)
        if header:
            if rows_above := [n for n, row in enumerate(lines[:index], 1) if _is_row(row, header)]:
                raise InputError(f"is a row, but the header comes only on line {index + 1}", path, rows_above[0])
            return _fitted_to_rows(replace(header, preamble=tuple(lines[:index])), lines[header.line :])
        if not first_numbers and _row_delimiter(line):
            first_numbers = index + 1
    if first_numbers:
        raise InputError(f"has numbers, but no header above names a sensor's axes; {_ADVICE}", path, first_numbers)
    if not text.strip():
        raise InputError("is empty", path)
    missing = "row of numbers" if names else f"header that names a sensor's axes; {_ADVICE}"
    raise InputError(f"is not a log: its first lines hold no {missing}", path)


def _fitted_to_rows(header: LogHeader, below: Sequence[str]) -> LogHeader:
    # Some of ST's logs have spaces in the header and tabs in the rows.
    first = next((row.strip() for row in below if row.strip()), "")
    if header.delimiter == SPACES and len(first.split("\t")) == header.width:
        header = replace(header, delimiter="\t")
    return _with_units_row(header, below[0]) if below and not header.first_row else header


def _with_units_row(header: LogHeader, line: str) -> LogHeader:
    """Takes the line into the header if it gives each sensor column a unit, and contradicts none."""
    units = {index: unit_name(cell.strip("[]()")) for index, cell in enumerate(split_cells(line, header.delimiter))}
    axes = [(column.unit, units.get(column.index, "")) for column in header.columns if isinstance(column.holds, Sensor)]
    if not axes or not all(is_unit(below) and above in (None, below) for above, below in axes):
        return header
    columns = tuple(replace(column, unit=column.unit or units.get(column.index) or None) for column in header.columns)
    return replace(header, line=header.line + 1, columns=columns)


def _named_in_line(line: str, number: int, path: Path) -> LogHeader | None:
    readings = {delimiter: _titles(line, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(readings, key=lambda each: len(_recognised(readings[each])))
    titles = readings[delimiter]
    columns = _recognised(titles)
    if not _names_a_sensor(columns):
        return None
    if len(titles) > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns", path, number)
    for index, title in enumerate(titles):
        # One of ST's loggers cuts its header short and goes straight on with the first row: `hum[0,510,21`.
        if cut := _CUT_TITLE.fullmatch(title):
            row = [cut[1], *titles[index + 1 :]]
            named = tuple(column for column in columns if column.index < _width(row))
            return LogHeader(number, delimiter, _width(row), named, first_row=delimiter.join(row))
    return LogHeader(number, delimiter, _width(titles), columns)


def _names_a_sensor(columns: Sequence[Column]) -> bool:
    """One word that looks like an axis may be part of a title."""
    axes = sum(isinstance(column.holds, Sensor) for column in columns)
    return axes >= 2 or any(column.holds is Role.PRESSURE and column.unit for column in columns)


def _named_by_user(line: str, number: int, names: Sequence[str]) -> LogHeader | None:
    delimiter = _row_delimiter(line)
    return LogHeader(number, delimiter, len(names), _recognised(names)) if delimiter else None


def _row_delimiter(line: str) -> str | None:
    """The delimiter, if the line is a row with three axes' worth of numbers. Commas may be decimal, so come late."""
    if line.lstrip().startswith("#"):
        return None
    for delimiter in (";", "|", "\t", ",", SPACES):
        if sum(bool(_NUMBER.fullmatch(cell)) for cell in split_cells(line, delimiter)[:MAX_COLUMNS]) >= 3:
            return delimiter
    return None


def _is_row(line: str, header: LogHeader) -> bool:
    cells = split_cells(line, header.delimiter)
    return len(cells) >= header.width and all(_NUMBER.fullmatch(cells[column.index]) for column in header.columns)


def _titles(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [title.strip('"') for title in _SPACED_TITLE.findall(line.lstrip("# "))]
    return split_cells(line, delimiter)


def _recognised(titles: Sequence[str]) -> tuple[Column, ...]:
    columns = (recognise(index, title.strip()) for index, title in enumerate(titles[:MAX_COLUMNS]))
    return tuple(column for column in columns if column)


def _width(cells: Sequence[str]) -> int:
    return max(index for index, cell in enumerate(cells) if cell) + 1
