"""Reads a log: header, columns, rows, and then the recording that they make."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path

from rig.mlc.config import Config
from rig.recording.logs.classes import read_labels, read_outputs
from rig.recording.logs.columns import Column
from rig.recording.logs.header import LogHeader, find_header
from rig.recording.logs.options import LogOptions
from rig.recording.logs.remarks import origin_from
from rig.recording.logs.samples import is_blank, read_samples, without_empty_cells
from rig.recording.logs.selection import Axes, ColumnSelection, select_columns, select_motion_columns
from rig.recording.logs.table import Table, TableReader
from rig.recording.logs.timestamps import measured_rate, row_ticks, usual_rate
from rig.recording.model import Origin, Recording
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_text_blocks

MAX_LOG_BYTES = 2048 * MEBIBYTE
_FIRST_ROWS = 100
_NO_OPTIONS = LogOptions()


def read_log(path: Path | str, config: Config | None = None, options: LogOptions = _NO_OPTIONS) -> Recording:
    """The sensors that `config` reads, or without one all that the log has, with its outputs and labels."""
    path = Path(path)
    ticks = row_ticks(options.rate_hz, config, path) if config and options.rate_hz else None
    header, rows = _open(path, options)
    selection = select_columns(header, config, options, path)
    table = TableReader(path, header, _shifts(selection), options.decimal_mark).read(rows)
    sensors = selection.sensors if config else _filled(selection, table, path, header)
    table = without_empty_cells(table, sensors, options.empty_cells)
    rate_hz = measured_rate(table, selection.time, config, options.rate_hz) if selection.time else None
    window_rows = _window_rows(config, ticks)
    outputs = {tree: read_outputs(table, column, window_rows) for tree, column in selection.outputs.items()}
    truth = {tree: read_labels(table, column) for tree, column in selection.labels.items()}
    return Recording(
        origin_from(str(path), header.preamble),
        {sensor: read_samples(table, axes) for sensor, axes in sensors.items()},
        {tree: readings for tree, readings in outputs.items() if readings is not None},
        row_ticks=ticks,
        rate_hz=rate_hz or options.rate_hz,
        truth={tree: labels for tree, labels in truth.items() if labels is not None},
    )


def read_motion(path: Path) -> Recording:
    """A log to move a virtual board by. Nothing is judged against it, so gaps and empty cells do no harm."""
    header, rows = _open(path, _NO_OPTIONS)
    selection = select_motion_columns(header, path)
    table = TableReader(path, header, _shifts(selection), None).read(rows)
    sensors = _filled(selection, table, path, header)
    table = without_empty_cells(table, sensors, "repeat")
    samples = {sensor: replace(read_samples(table, axes), in_lsb=axes.in_lsb) for sensor, axes in sensors.items()}
    return Recording(Origin(str(path)), samples, rate_hz=usual_rate(table, selection.time) if selection.time else None)


def _filled(selection: ColumnSelection, table: Table, path: Path, header: LogHeader) -> Mapping[Sensor, Axes]:
    sensors = {sensor: axes for sensor, axes in selection.sensors.items() if not is_blank(table, axes)}
    if not sensors:
        raise InputError("has nothing in its sensor columns", path, header.line)
    return sensors


def _open(path: Path, options: LogOptions) -> tuple[LogHeader, Iterator[tuple[int, str]]]:
    """The header, and the blocks of text below it."""
    blocks = read_text_blocks(path, MAX_LOG_BYTES)
    start = ""
    for _, text in blocks:
        start += text
        if len(start) > MEBIBYTE // 8:
            break
    header = find_header(start, options.columns, path)
    # The first rows go apart: read one by one, they settle the decimal mark for the scanner.
    lines = start.split("\n", header.line + _FIRST_ROWS)[header.line :]
    first_rows = "\n".join([header.first_row, *lines[:_FIRST_ROWS]])
    rest = "".join(lines[_FIRST_ROWS:])
    return header, chain([(header.line, first_rows), (header.line + _FIRST_ROWS + 1, rest)], blocks)


def _shifts(selection: ColumnSelection) -> dict[Column, int]:
    shifts = {column: axes.unit.shift for axes in selection.sensors.values() for column in axes.columns}
    others = (selection.time, *selection.outputs.values(), *selection.labels.values())
    return shifts | {column: 0 for column in others if column}


def _window_rows(config: Config | None, ticks: int | None) -> int:
    """The least distance between two changes of an output."""
    if config is None:
        return 1
    return config.program.window * config.decimation(ticks)
