"""Limits the error from printing a log's values with few digits.

The digits are judged from the values and not from the text, so a spreadsheet that adds or drops zeros changes nothing.
"""

from decimal import Decimal

import numpy as np

from rig.recording.logs.table import Floats
from rig.recording.logs.units import Unit

# Looking at fewer rows can only find fewer digits, and so only widen the bound.
_ROWS_INSPECTED = 500
_FEWEST_SIGNIFICANT_DIGITS = 3
_GRID_TOLERANCE_LSB = 1e-6
# Loggers scale in single precision, however many digits they then print.
_SINGLE_PRECISION = 2.0**-22
_CHUNK_ROWS = 1 << 14


def printing_error(printed: Floats, largest: float, unit: Unit, sensitivity: float | None) -> float:
    """The largest error from printing.

    One whole last place, since tools truncate as well as round; 0 if the values are evidently the registers'.
    """
    error = max(_last_place(printed, largest, unit.shift), largest * _SINGLE_PRECISION) * unit.factor
    if sensitivity and error <= sensitivity and _on_grid(printed, sensitivity / unit.factor):
        return 0.0
    return error


def _last_place(printed: Floats, largest: float, shift: int) -> float:
    """The coarser of two readings: a fixed number of decimals, or a fixed number of significant digits."""
    inspected = np.unique(np.append(printed[:: len(printed) // _ROWS_INSPECTED + 1], largest))
    numbers = [Decimal(repr(value)).normalize().as_tuple() for value in inspected.tolist() if value]
    place = min((int(number.exponent) for number in numbers), default=shift)
    if place >= shift:
        return 10.0**shift
    digits = max(_FEWEST_SIGNIFICANT_DIGITS, *(len(number.digits) for number in numbers))
    return 10.0 ** max(place, Decimal(repr(largest)).adjusted() + 1 - digits)


def _on_grid(printed: Floats, step: float) -> bool:
    chunks = (printed[start : start + _CHUNK_ROWS] / step for start in range(0, len(printed), _CHUNK_ROWS))
    return all(np.abs(counts - np.rint(counts)).max() <= _GRID_TOLERANCE_LSB for counts in chunks)
