"""A compiled reader for a block of plain rows.

It reads exactly what the cell-by-cell reader would, or leaves the block to that reader, which has the messages.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from rig.mlc.jit import compiled, inner
from rig.recording.logs.header import SPACES, LogHeader

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Integers = NDArray[np.int32]

_NEWLINE, _TAB, _SPACE, _PLUS, _MINUS, _ZERO, _NINE, _SMALL_E, _CAPITAL_E = b"\n\t +-09eE"
_NO_MARK = 0
_UNUSED = _GIVE_UP = -1
_WORD = 1 << 10
_MAX_DIGITS = 40
_MAX_EXPONENT_DIGITS = 3
# Up to these, the digits and the power of ten are both exact floats, so one product or quotient rounds correctly.
_MAX_EXACT_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(23)])


def scan(
    text: str,
    header: LogHeader,
    mark: str | None,
    wanted: Sequence[tuple[int, int | None]],
    word_index: Callable[[str], int],
) -> tuple[Floats, Integers] | None:
    """The wanted cells, and each row's line counted from 0. A column is its index and its shift, or None for words."""
    if not text.isascii() or '"' in text or "#" in text or mark == header.delimiter:
        return None
    data = np.frombuffer(f"{text}\n".encode(), np.uint8)
    slots = np.full(header.width, _UNUSED, np.int32)
    slots[[index for index, _ in wanted]] = range(len(wanted))
    shifts = np.array([_WORD if shift is None else shift for _, shift in wanted], np.int32)
    # Each cell takes a character at least. Memory that stays untouched costs nothing.
    most_rows = len(data) // header.width + 1
    cells, lines = np.empty((most_rows, len(wanted))), np.empty(most_rows, np.int32)
    long_numbers, runs = np.empty((cells.size, 3), np.int32), np.zeros((len(wanted), 2), np.int32)
    characters = ord(header.delimiter), ord(mark) if mark else _NO_MARK
    rows, long_count = _scan_rows(data, *characters, slots, shifts, runs, cells, lines, long_numbers)
    if rows == _GIVE_UP:
        return None
    cells = cells[:rows].copy()
    _read_long_numbers(text, cells.reshape(-1), long_numbers[:long_count])
    for slot in np.flatnonzero(shifts == _WORD):
        _read_words(text, header.delimiter, cells[:, slot], word_index)
    return cells, lines[:rows].copy()


def _read_long_numbers(text: str, cells: Floats, places: Integers) -> None:
    """So far, each of these cells holds only its exponent."""
    if len(places):
        pointed = text.replace(",", ".")
        cell, starts, ends = places.T
        parts = zip(starts.tolist(), ends.tolist(), cells[cell].astype(np.int64).tolist(), strict=True)
        cells[cell] = [float(f"{pointed[start:end]}e{exponent}") for start, end, exponent in parts]


def _read_words(text: str, delimiter: str, column: Floats, word_index: Callable[[str], int]) -> None:
    """So far, each cell holds where in the text its run of equal words began."""
    word = re.compile(r"\S*" if delimiter == SPACES else f"[^\n{delimiter}]*")
    filled = ~np.isnan(column)
    starts, order = np.unique(column[filled], return_inverse=True)
    matches = (word.match(text, start) for start in starts.astype(np.int64).tolist())
    column[filled] = np.array([word_index(match[0].strip()) for match in matches if match], np.float64)[order]


@compiled
def _scan_rows(
    data: Bytes,
    delimiter: int,
    mark: int,
    slots: Integers,
    shifts: Integers,
    runs: Integers,
    cells: Floats,
    lines: Integers,
    long_numbers: Integers,
) -> tuple[int, int]:
    at = row = line = index = long_count = 0
    filled = False
    while at < len(data):
        at = start = _skip_padding(data, at, delimiter)
        slot = slots[index] if index < len(slots) else _UNUSED
        if _ends_cell(data[at], delimiter):
            value = np.nan
        elif slot != _UNUSED and shifts[slot] != _WORD:
            at, value, long_end = _scan_number(data, at, mark, shifts[slot])
            if long_end:
                place = long_numbers[long_count]
                place[0], place[1], place[2] = row * len(shifts) + slot, start, long_end
                long_count += 1
        else:
            at = _skip_word(data, at, delimiter) if index < len(slots) else _GIVE_UP
            value = _run_start(data, start, at, runs[slot]) if slot != _UNUSED else np.nan
        if at == _GIVE_UP:
            return _GIVE_UP, 0
        if slot != _UNUSED:
            cells[row, slot] = value
        filled |= at > start
        index += 1
        end, at = at, _skip_padding(data, at, delimiter)
        if data[at] == _NEWLINE:
            if filled and index < len(slots):
                return _GIVE_UP, 0
            lines[row] = line
            at, row, line, index, filled = at + 1, row + filled, line + 1, 0, False
        elif data[at] == delimiter:
            at += 1
        elif delimiter != _SPACE or at == end:
            return _GIVE_UP, 0
    return row, long_count


@inner
def _ends_cell(byte: int, delimiter: int) -> bool:
    return (byte == delimiter) | (byte == _NEWLINE)


@inner
def _skip_padding(data: Bytes, at: int, delimiter: int) -> int:
    while data[at] == _SPACE or (data[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


@inner
def _skip_word(data: Bytes, at: int, delimiter: int) -> int:
    """Stops at a control character too, which the caller then fails to take for a delimiter."""
    while data[at] >= _SPACE and data[at] != delimiter:
        at += 1
    return at


@inner
def _run_start(data: Bytes, start: int, end: int, run: Integers) -> float:
    """`run` holds the start and end of the first word in the column's current run."""
    same = end - start == run[1] - run[0]
    for offset in range(end - start):
        same = same and data[start + offset] == data[run[0] + offset]
    if not same:
        run[0], run[1] = start, end
    return float(run[0])


@inner
def _scan_digits(data: Bytes, at: int, number: int) -> tuple[int, int]:
    while _ZERO <= data[at] <= _NINE:
        number = number * 10 + (data[at] - _ZERO)
        at += 1
    return at, number


@inner
def _skip_sign(data: Bytes, at: int) -> tuple[int, int]:
    minus = data[at] == _MINUS
    return at + (minus | (data[at] == _PLUS)), 1 - 2 * minus


@inner
def _scan_number(data: Bytes, at: int, mark: int, exponent: int) -> tuple[int, float, int]:
    """Its end, its value and 0; or, where Python must do the rounding, its end, its exponent and its digits' end."""
    first, sign = _skip_sign(data, at)
    at, number = _scan_digits(data, first, 0)
    digits, decimals = at - first, 0
    if data[at] == mark:
        first = at + 1
        at, number = _scan_digits(data, first, number)
        decimals = at - first
    digits_end = at
    if not 0 < digits + decimals <= _MAX_DIGITS:
        return _GIVE_UP, 0.0, 0
    if data[at] == _SMALL_E or data[at] == _CAPITAL_E:
        first, power_sign = _skip_sign(data, at + 1)
        at, power = _scan_digits(data, first, 0)
        if not 0 < at - first <= _MAX_EXPONENT_DIGITS:
            return _GIVE_UP, 0.0, 0
        exponent += power_sign * power
    power = exponent - decimals
    if digits + decimals > _MAX_EXACT_DIGITS or abs(power) >= len(_POWERS):
        return at, float(exponent), digits_end
    return at, sign * (number / _POWERS[-power] if power < 0 else number * _POWERS[power]), 0
