"""Reads a capture file."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from rig.configs.load import parse_config
from rig.fields import ChipName
from rig.mlc.assumptions import ASSUMPTIONS, Value, assuming
from rig.mlc.choices import check_choices
from rig.mlc.config import Config
from rig.recording.batching import batching_of
from rig.recording.capture.clock import PAIR, ChipClock
from rig.recording.capture.file import damaged, open_capture, verify_checksums
from rig.recording.capture.injected import with_injected
from rig.recording.capture.outputs import Readings, place_outputs
from rig.recording.capture.rows import DecodedStream, RowTimes
from rig.recording.model import Event, Origin, Recording
from rig_drivers.chips.common import MAX_TREES
from rig_drivers.errors import InputError
from rig_drivers.fifo.words import Drain


@dataclass(frozen=True, eq=False)
class Capture:
    """A decoded capture file."""

    config: Config
    recording: Recording
    clock: ChipClock
    grid: RowTimes
    readings: Readings
    """These and `results` are the outputs in the chip's own time."""
    results: NDArray[np.void]


def _stored_choices(text: Any) -> dict[str, Value]:
    """The stored assumptions. A later version may have more assumptions, which this one ignores."""
    try:
        return check_choices({name: value for name, value in json.loads(text).items() if name in ASSUMPTIONS})
    except (InputError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError("not assumptions") from error


_StoredChoices = Annotated[dict[str, Value], BeforeValidator(_stored_choices)]


class _Header(BaseModel):
    config_name: str
    config: bytes
    config_digest: str
    chip: ChipName
    board: str | None
    virtual: bool
    rig_version: str | None
    start_ticks: int = Field(0, gt=-(2**48), lt=2**48)
    tick_hz: float | None = Field(None, gt=0, allow_inf_nan=False)
    fault: str | None = None
    finished: bool = False
    chip_failed: bool = False
    probed: bool = False
    replayed: bool = False
    injected: bool = False
    profile: _StoredChoices = Field(default_factory=dict)
    assumed: _StoredChoices = Field(default_factory=dict)
    bus: str | None = None
    created: datetime | None = None


def read_capture(path: Path | str) -> Capture:
    """Read a capture.

    The stream is checked again. If samples were lost, the rows end before the loss and `origin.fault` says so.
    """
    with open_capture(path) as database:
        verify_checksums(database, path)
        header = _read_header(database, path)
        config = _read_config(header, path)
        stream = DecodedStream(config, header.start_ticks, _read_drains(database, path))
        try:
            pairs = np.fromiter(database.execute("SELECT began, ended, low, high FROM clock ORDER BY rowid"), PAIR)
            clock = ChipClock(pairs, config.chip.tick_hz, header.tick_hz or config.chip.tick_hz)
            readings = _read_readings(database, len(config.program.trees))
            events = _read_events(database, clock, stream.grid)
        except (ValueError, TypeError, ArithmeticError, RecursionError) as error:
            raise damaged(path, "a reading or an event is malformed") from error
        query = "SELECT x, y, z, outputs FROM injected ORDER BY rowid"
        injected = database.execute(query).fetchall() if header.injected else None
    fault = header.fault or stream.fault
    recording = Recording(
        Origin(
            str(path),
            header.virtual,
            header.board,
            header.chip,
            config.digest,
            header.rig_version,
            fault,
            header.finished,
            header.chip_failed,
            header.probed,
            header.replayed,
            header.profile,
            header.assumed,
            header.bus,
            header.created,
        ),
        stream.take_samples(),
        place_outputs(config, stream.grid, readings, stream.results, assuming(header.profile | header.assumed).latency),
        row_ticks=stream.grid.period,
        rate_hz=clock.tick_hz / stream.grid.period,
        probes=stream.probes(),
        events=events,
        clock_error=clock.error,
    )
    grid = stream.grid
    if injected is not None:
        try:
            recording = with_injected(recording, config, injected)
        except (ValueError, TypeError, OverflowError) as error:
            raise damaged(path, "an injected sample is malformed") from error
        grid = replace(grid, period=config.sample_ticks, rows=recording.rows)
    return Capture(config, recording, clock, grid, readings, stream.results)


def _read_header(database: sqlite3.Connection, path: Path | str) -> _Header:
    try:
        return _Header.model_validate(dict(database.execute("SELECT key, value FROM header")))
    except ValidationError as error:
        raise damaged(path, f"its header has no usable {error.errors()[0]['loc'][0]}") from error


def _read_config(header: _Header, path: Path | str) -> Config:
    try:
        config = parse_config(header.config, header.config_name, header.chip)
    except InputError as error:
        raise InputError(f"holds a config that cannot be used: {error}", path) from error
    if config.digest != header.config_digest:
        raise damaged(path, "its config is not the one that was loaded")
    if not batching_of(config).recorded:
        raise damaged(path, "its config records no sensor")
    return config


def _read_drains(database: sqlite3.Connection, path: Path | str) -> Iterator[Drain]:
    for overrun, words, crc32 in database.execute("SELECT overrun, words, crc32 FROM drains ORDER BY rowid"):
        if not isinstance(words, bytes) or zlib.crc32(words) != crc32:
            raise damaged(path, "FIFO words do not match their checksum")
        yield Drain(bool(overrun), words)


def _read_readings(database: sqlite3.Connection, trees: int) -> Readings:
    query = "SELECT earliest, latest, outputs, length(outputs) FROM readings ORDER BY rowid"
    rows = np.fromiter(database.execute(query), np.dtype(f"i8, i8, S{MAX_TREES}, u1"))
    earliest, latest, outputs, lengths = (rows[f"f{column}"] for column in range(4))
    # The readings were made in turn, so an inexact one is bounded by its neighbours.
    earliest, latest = np.maximum.accumulate(earliest), np.minimum.accumulate(latest[::-1])[::-1]
    if (lengths != trees).any() or (earliest > latest).any():
        raise ValueError("not readings of this config's outputs, in order")
    values = np.ascontiguousarray(outputs).view(np.uint8).reshape(-1, MAX_TREES)[:, :trees]
    return Readings(earliest, latest, values)


def _read_events(database: sqlite3.Connection, clock: ChipClock, grid: RowTimes) -> tuple[Event, ...]:
    rows = database.execute("SELECT host_time, kind, details FROM events ORDER BY host_time, rowid").fetchall()
    times = np.array([row[0] for row in rows], np.float64)
    with np.errstate(invalid="raise", over="raise"):
        positions = np.clip(grid.sampled_by(clock.ticks_at(times)), 0, grid.rows)
    return tuple(
        Event(str(kind), host_time, position, dict(json.loads(details)))
        for (_, kind, details), host_time, position in zip(rows, times.tolist(), positions.tolist(), strict=True)
    )
