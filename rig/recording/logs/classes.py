"""Reads the chip's outputs and the true classes from a table's columns."""

import re

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.columns import Column
from rig.recording.logs.numbers import quoted
from rig.recording.logs.table import Table
from rig.recording.model import Outputs

# Results end at 15, so bare digits are decimal: as hex, `10` and up would be no class.
_DECIMAL = re.compile(r"\+?(\d{1,3})(?:[.,]0*)?", re.ASCII)
_HEX = re.compile(r"0x0*([0-9a-f]{1,2})|([0-9a-f]{1,2})h?", re.IGNORECASE)
_NOT_A_BYTE = -1


def read_outputs(table: Table, column: Column, max_gap: int) -> Outputs | None:
    """Read an output column. A row's cell is the output just after that row. None if the column is empty."""
    cells = table.of(column)[:, 0]
    rows = np.flatnonzero(~np.isnan(cells))
    if not len(rows):
        return None
    words = cells[rows].astype(np.int16)
    values = np.array([_byte(word) for word in table.words], np.int16)[words]
    if values.min() == _NOT_A_BYTE:
        first = values.argmin()
        cause = f"{quoted(table.words[words[first]])} is not a register value, such as 12 or 0x0C"
        raise table.error(f"column {column.title}: {cause}", rows[first])
    positions = np.add(rows, 1, out=rows).astype(np.int64, copy=False)  # In place: a night has millions of rows.
    return Outputs.from_readings(positions, positions, values.astype(np.uint8), max_gap)


def read_labels(table: Table, column: Column) -> NDArray[np.str_] | None:
    words = np.nan_to_num(table.of(column)[:, 0], nan=-1).astype(np.int16)
    return np.array([*table.words, ""])[words] if words.max() >= 0 else None


def _byte(word: str) -> int:
    if match := _DECIMAL.fullmatch(word):
        return int(match[1]) if int(match[1]) <= 0xFF else _NOT_A_BYTE
    match = _HEX.fullmatch(word)
    return int(match[1] or match[2], 16) if match else _NOT_A_BYTE
