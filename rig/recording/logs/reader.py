"""Reads a log: header, columns, rows, and then the recording that they make."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from rig.mlc.config import Config
from rig.recording.logs.bare_axes import gravity_notes
from rig.recording.logs.classes import read_labels, read_outputs
from rig.recording.logs.columns import Column
from rig.recording.logs.header import LogHeader, find_header
from rig.recording.logs.host_clock import CLOCK_ROWS, confirms_rate
from rig.recording.logs.options import LogOptions
from rig.recording.logs.remarks import origin_from
from rig.recording.logs.samples import is_blank, read_samples, without_empty_cells
from rig.recording.logs.selection import Axes, ColumnSelection, select_columns, select_motion_columns
from rig.recording.logs.table import Lines, Table, TableReader
from rig.recording.logs.timestamps import (
    assumed_rate_note,
    expected_rate,
    held_rows,
    measured_rate,
    row_ticks,
    usual_rate,
)
from rig.recording.model import Origin, Recording
from rig.text import counted
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, Decoding, read_text_blocks

MAX_LOG_BYTES = 2048 * MEBIBYTE
_FIRST_ROWS = 100
_NO_OPTIONS = LogOptions()
_LATIN_1_NOTE = "The log is not UTF-8, and was read as Latin-1. If its names look wrong, give --encoding."


def read_log(path: Path | str, config: Config | None = None, options: LogOptions = _NO_OPTIONS) -> Recording:
    """The sensors that `config` reads, or without one all that the log has, with its outputs and labels."""
    return read_log_lines(Path(path), config, options)[0]


def read_log_lines(path: Path, config: Config | None, options: LogOptions) -> tuple[Recording, LogHeader, Lines]:
    """What `read_log` gives, with the header and each row's line in the file."""
    decoding = Decoding(options.encoding)
    header, first_lines, rows = _open(path, options, decoding)
    selection = select_columns(header, config, options, path)
    ticks = row_ticks(options.rate_hz, config, path) if config and options.rate_hz and selection.sensors else None
    table = TableReader(path, header, _shifts(selection), options).read(rows)
    sensors = selection.sensors if config or not selection.sensors else _filled(selection, table, path, header)
    table = _without_incomplete_rows(table, sensors, options)
    notes = [*_break_notes(table), *[_LATIN_1_NOTE] * decoding.used_latin_1]
    table, rate_hz = _with_rate(table, selection, config, options, notes)
    on_host_clock = partial(confirms_rate, header, first_lines, config, options.rate_hz, path)
    if not rate_hz and (options.ignore_timestamps or not on_host_clock()) and config and not options.rate_hz:
        notes.append(assumed_rate_note(config))
    samples = {sensor: read_samples(table, axes) for sensor, axes in sensors.items()}
    if acc := samples.get(Sensor.ACCELEROMETER):
        notes += gravity_notes(sensors[Sensor.ACCELEROMETER].columns[0], acc.values)
    window_rows = _window_rows(config, ticks)
    outputs = {tree: read_outputs(table, column, window_rows) for tree, column in selection.outputs.items()}
    truth = {tree: read_labels(table, column) for tree, column in selection.labels.items()}
    recording = Recording(
        origin_from(str(path), header.preamble),
        samples,
        {tree: readings for tree, readings in outputs.items() if readings is not None},
        row_ticks=ticks,
        rate_hz=rate_hz or options.rate_hz,
        truth={tree: labels for tree, labels in truth.items() if labels is not None},
        notes=tuple(notes),
        restarts=table.rows_after(table.header_lines),
        gaps=table.rows_after(table.torn_lines),
        rows_without_samples=0 if sensors else len(table.lines),
    )
    return recording, header, table.lines


def _without_incomplete_rows(table: Table, sensors: Mapping[Sensor, Axes], options: LogOptions) -> Table:
    """The table without its torn rows.

    Where rows end with a separator, a torn one has empty cells in place of missing ones.
    """
    if not sensors:
        return table
    if options.empty_cells or not options.skip_torn_rows:
        return without_empty_cells(table, sensors, options.empty_cells)
    whole = without_empty_cells(table, sensors, "skip")
    return replace(whole, torn_lines=sorted([*table.torn_lines, *np.setdiff1d(table.lines, whole.lines).tolist()]))


def _with_rate(
    table: Table, selection: ColumnSelection, config: Config | None, options: LogOptions, notes: list[str]
) -> tuple[Table, float | None]:
    """The rate that the time column shows. A log of outputs alone is brought to the expected rate if it has another."""
    if selection.time is None:
        return table, None
    try:
        return table, measured_rate(table, selection.time, config, options.rate_hz)
    except InputError:
        rate_hz = expected_rate(config, options.rate_hz)
        if selection.sensors or not (rate_hz and (held := held_rows(table, selection.time, rate_hz))):
            raise
        notes.append(f"The log has no row for each sample. Each output is held until the next, at {rate_hz:.4g} Hz.")
        return held, rate_hz


def _break_notes(table: Table) -> Iterator[str]:
    if table.torn_lines:
        yield f"Dropped {counted(len(table.torn_lines), 'torn row')}, the first on line {table.torn_lines[0]:,}."
    if table.total_lines:
        yield f"Ignored {counted(len(table.total_lines), 'row')} of totals, from line {table.total_lines[0]:,} on."
    if restarts := table.rows_after(table.header_lines):
        yield f"The log holds {len(restarts) + 1:,} recordings. Each is taken from a fresh start."


def read_motion(path: Path) -> Recording:
    """A log to move a virtual board by. Nothing is judged against it, so gaps and empty cells do no harm."""
    header, _, rows = _open(path, _NO_OPTIONS, Decoding())
    selection = select_motion_columns(header, path)
    table = TableReader(path, header, _shifts(selection), _NO_OPTIONS).read(rows)
    sensors = _filled(selection, table, path, header)
    table = without_empty_cells(table, sensors, "repeat")
    samples = {sensor: replace(read_samples(table, axes), in_lsb=axes.in_lsb) for sensor, axes in sensors.items()}
    return Recording(Origin(str(path)), samples, rate_hz=usual_rate(table, selection.time) if selection.time else None)


def _filled(selection: ColumnSelection, table: Table, path: Path, header: LogHeader) -> Mapping[Sensor, Axes]:
    sensors = {sensor: axes for sensor, axes in selection.sensors.items() if not is_blank(table, axes)}
    if not sensors:
        raise InputError("has nothing in its sensor columns", path, header.line)
    return sensors


def _open(
    path: Path, options: LogOptions, decoding: Decoding
) -> tuple[LogHeader, list[str], Iterator[tuple[int, str]]]:
    """The header, the first lines below it, and all the text below it in blocks."""
    blocks = read_text_blocks(path, MAX_LOG_BYTES, decoding)
    start = ""
    for _, text in blocks:
        start += text
        if len(start) > MEBIBYTE // 8:
            break
    header = find_header(start, options, path)
    # The first rows go apart: read one by one, they settle the decimal mark for the scanner.
    lines = start.split("\n", header.line + _FIRST_ROWS)[header.line :]
    first_rows = "\n".join([header.first_row, *lines[:_FIRST_ROWS]])
    rest = "".join(lines[_FIRST_ROWS:])
    first_lines = start.split("\n", header.line + CLOCK_ROWS)[header.line :][:CLOCK_ROWS]
    return header, first_lines, chain([(header.line, first_rows), (header.line + _FIRST_ROWS + 1, rest)], blocks)


def _shifts(selection: ColumnSelection) -> dict[Column, int]:
    shifts = {column: axes.unit.shift for axes in selection.sensors.values() for column in axes.columns}
    others = (selection.time, *selection.outputs.values(), *selection.labels.values())
    return shifts | {column: 0 for column in others if column}


def _window_rows(config: Config | None, ticks: int | None) -> int:
    """The least distance between two changes of an output."""
    if config is None:
        return 1
    return config.program.window * config.decimation(ticks)
