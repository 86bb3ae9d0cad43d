"""From a table's sensor columns to samples."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.precision import printing_error
from rig.recording.logs.selection import Axes
from rig.recording.logs.table import Table
from rig.recording.model import Samples
from rig_drivers.chips.model import Sensor

# Far beyond any sensor in mg, dps or gauss, and above 24 bits of LSB.
MAX_MAGNITUDE = 1e7


def is_blank(table: Table, axes: Axes) -> bool:
    cells = table.of(*axes.columns)
    return bool(np.isnan(cells[0]).all() and np.isnan(cells).all())


def without_empty_cells(table: Table, sensors: Mapping[Sensor, Axes], empty_cells: str | None) -> Table:
    columns = [column for axes in sensors.values() for column in axes.columns]
    empty = {column: np.isnan(table.of(column)[:, 0]) for column in columns}
    incomplete = np.logical_or.reduce(list(empty.values()))
    if not incomplete.any():
        return table
    for column in columns:
        if empty[column].all():
            raise table.error(f"column {column.title} is empty from here to the end", 0)
    if empty_cells is None:
        row = incomplete.argmax()
        title = next(column.title for column in columns if empty[column][row])
        advice = "give --empty-cells repeat to use the value above, or --empty-cells skip to drop such rows"
        raise table.error(f"column {title} is empty; {advice}", row)
    rows = np.arange(len(incomplete))
    if empty_cells == "repeat":
        for column in columns:
            cells = table.of(column)
            cells[:] = cells[np.maximum.accumulate(np.where(empty[column], 0, rows))]
        incomplete = rows < max(flags.argmin() for flags in empty.values())
    if incomplete.all():
        raise table.error("no row has a value in every sensor column; give --empty-cells repeat", 0)
    return replace(table, cells=table.cells[~incomplete], lines=table.lines[~incomplete])


def read_samples(table: Table, axes: Axes) -> Samples:
    printed = table.of(*axes.columns)
    largest = float(max(printed.max(), -printed.min()))
    if largest > MAX_MAGNITUDE:
        _refuse_first(table, axes, np.abs(printed) > MAX_MAGNITUDE, "is beyond any sensor's range")
    if axes.in_lsb:  # Checked first, so that its work arrays are freed before `values` is made.
        _check_counts(table, axes)
    values = printed if axes.unit.factor == 1 else printed * axes.unit.factor  # A copy would double the peak memory.
    if len(axes.columns) == 1:
        values = np.pad(values, ((0, 0), (0, 2)))
    if not axes.in_lsb:
        return Samples(values, printing_error(printed, largest, axes.unit, axes.sensitivity))
    return Samples(values, sensitivity=axes.sensitivity)


def _check_counts(table: Table, axes: Axes) -> None:
    printed = table.of(*axes.columns)
    _refuse_first(table, axes, printed != np.rint(printed), "is not a whole number of LSB")
    bits = 24 if len(axes.columns) == 1 else 16
    limit = 1 << (bits - 1)
    _refuse_first(table, axes, (printed < -limit) | (printed >= limit), f"is not a signed {bits}-bit number")


def _refuse_first(table: Table, axes: Axes, wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        row, axis = divmod(int(wrong.argmax()), len(axes.columns))
        raise table.error(f"column {axes.columns[axis].title}: the value {cause}", row)
