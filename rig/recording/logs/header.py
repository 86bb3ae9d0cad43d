"""Finds a log's header among its first lines, and with it how the rows are cut into cells."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rig.recording.logs.bare_axes import with_sensor
from rig.recording.logs.columns import Column, Role, recognise
from rig.recording.logs.options import LogOptions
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
    titles: Sequence[str] = ()
    """Of all columns, recognised or not. A header that was cut short has too few."""
    preamble: tuple[str, ...] = ()
    first_row: str = ""
    """A row that shares the header's line."""
    text: tuple[str, ...] = ()
    """The header's own lines: its titles, and its units if they have a row."""


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_header(text: str, options: LogOptions, path: Path) -> LogHeader:
    """Find a log's header.

    `text` is the start of the log. With the user's `columns`, the line above the first row counts as the header.
    """
    lines, names = text.split("\n", MAX_PREAMBLE_LINES + 1)[: MAX_PREAMBLE_LINES + 1], options.columns
    header = _named_by_user(lines, names) if names else _named_in_lines(lines, path)
    if header is None:
        raise _no_header(text, lines, names, path)
    above = lines[: header.line - (not names)]
    if rows_above := [number for number, row in enumerate(above, 1) if _is_row(row, header)]:
        raise InputError(f"is a row, but the header comes only on line {len(above) + 1}", path, rows_above[0])
    if _has_bare_axes(header.columns) and not _names_a_sensor(header.columns):
        header = replace(header, columns=with_sensor(header.columns, above, options.units, path))
    return _fitted_to_rows(replace(header, preamble=tuple(above)), lines[header.line :])


def is_header(line: str) -> bool:
    """Whether a line names a sensor's axes."""
    return any(_names_a_sensor(_recognised(_titles(line, delimiter))) for delimiter in _DELIMITERS)


def _no_header(text: str, lines: Sequence[str], names: Sequence[str], path: Path) -> InputError:
    if first_numbers := next((number for number, line in enumerate(lines, 1) if _row_delimiter(line)), None):
        return InputError(f"has numbers, but no header above names a sensor's axes; {_ADVICE}", path, first_numbers)
    if not text.strip():
        return InputError("is empty", path)
    missing = "row of numbers" if names else f"header that names a sensor's axes; {_ADVICE}"
    return InputError(f"is not a log: its first lines hold no {missing}", path)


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
    return replace(header, line=header.line + 1, columns=columns, text=(*header.text, line))


def _named_in_lines(lines: Sequence[str], path: Path) -> LogHeader | None:
    """The best header among the lines: one that names a sensor, else one with bare axes, else one with only outputs."""
    for suffices in (_names_a_sensor, _has_bare_axes, _has_outputs):
        for number, line in enumerate(lines, 1):
            if header := _named_in_line(line, number, suffices, path):
                return replace(header, text=(line,))
    return None


def _named_in_line(
    line: str, number: int, suffices: Callable[[Sequence[Column]], bool], path: Path
) -> LogHeader | None:
    readings = {delimiter: _recognised(_titles(line, delimiter)) for delimiter in _DELIMITERS}
    # A sensor's name counts first: split at spaces, `Acc X,Euler X,…` has many titles that look like bare axes.
    delimiter = max(readings, key=lambda each: (_names_a_sensor(readings[each]), len(readings[each])))
    titles, columns = _titles(line, delimiter), readings[delimiter]
    if not suffices(columns):
        return None
    if len(titles) > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns", path, number)
    for index, title in enumerate(titles):
        # One of ST's loggers cuts its header short and goes straight on with the first row: `hum[0,510,21`.
        if cut := _CUT_TITLE.fullmatch(title):
            row = [cut[1], *titles[index + 1 :]]
            named = tuple(column for column in columns if column.index < _width(row))
            return LogHeader(number, delimiter, _width(row), named, titles[:index], first_row=delimiter.join(row))
    return LogHeader(number, delimiter, _width(titles), columns, titles)


def _names_a_sensor(columns: Sequence[Column]) -> bool:
    """Whether the columns name a sensor. One word that looks like an axis may be part of a title."""
    axes = sum(isinstance(column.holds, Sensor) for column in columns)
    return axes >= 2 or any(column.holds is Role.PRESSURE and column.unit for column in columns)


def _has_bare_axes(columns: Sequence[Column]) -> bool:
    return sorted(column.key for column in columns if column.holds is Role.AXIS) == ["x", "y", "z"]


def _has_outputs(columns: Sequence[Column]) -> bool:
    return any(column.holds is Role.OUTPUT for column in columns)


def _named_by_user(lines: Sequence[str], names: Sequence[str]) -> LogHeader | None:
    columns = _recognised(names)
    numbers = min(len(names), 3) if _has_outputs(columns) else 3
    for index, line in enumerate(lines):
        if delimiter := _row_delimiter(line, numbers):
            titles = [above for above in lines[:index] if above.strip()][-1:]
            return LogHeader(index, delimiter, len(names), columns, names, text=tuple(titles))
    return None


def _row_delimiter(line: str, numbers: int = 3) -> str | None:
    """The delimiter, if the line is a row with so many numbers. Commas may be decimal, so come late."""
    if line.lstrip().startswith("#"):
        return None
    for delimiter in (";", "|", "\t", ",", SPACES):
        if sum(bool(_NUMBER.fullmatch(cell)) for cell in split_cells(line, delimiter)[:MAX_COLUMNS]) >= numbers:
            return delimiter
    return None


def _is_row(line: str, header: LogHeader) -> bool:
    cells = split_cells(line, header.delimiter)
    read = (column for column in header.columns if column.holds is not Role.CLOCK)
    return len(cells) >= header.width and all(_NUMBER.fullmatch(cells[column.index]) for column in read)


def _titles(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [title.strip('"') for title in _SPACED_TITLE.findall(line.lstrip("# "))]
    return split_cells(line, delimiter)


def _recognised(titles: Sequence[str]) -> tuple[Column, ...]:
    columns = (recognise(index, title.strip()) for index, title in enumerate(titles[:MAX_COLUMNS]))
    return tuple(column for column in columns if column)


def _width(cells: Sequence[str]) -> int:
    return max(index for index, cell in enumerate(cells) if cell) + 1
