"""One recording's truth and output, row by row."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rig.analysis.emulate import emulate
from rig.analysis.score.classes import NO_CLASS, Classes
from rig.analysis.score.options import ScoreOptions, Source
from rig.analysis.score.truth import RowClasses, true_classes
from rig.checks.preamble import check_fit
from rig.mlc.config import Config
from rig.recording.model import Origin, Recording, Samples
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError


@dataclass(frozen=True, eq=False)
class Track:
    """One recording's true class and output, row by row."""

    origin: Origin
    samples: Mapping[Sensor, Samples]
    rate_hz: float
    truth: RowClasses
    truth_from: str
    output: RowClasses
    """The output just after each row."""
    ignored: int
    """How many rows at the start are left out as the initial 0."""
    notes: tuple[str, ...]

    @property
    def scored_output(self) -> RowClasses:
        return np.append(np.full(self.ignored, NO_CLASS, np.int16), self.output[self.ignored :])


def make_track(config: Config, recording: Recording, options: ScoreOptions, label: str | None = None) -> Track:
    """The true class and output of each row. `label` is the class of the whole recording."""
    classes = Classes(config, options.tree, options.names)
    try:
        _check_fit(config, recording, options.source)
        truth, truth_from = true_classes(recording, options.tree, classes, label)
        read = _emulated if options.source is Source.EMULATOR else _reported
        output, notes = read(config, recording, options.tree)
    except InputError as error:
        raise InputError(error.cause, recording.origin.name) from None
    ticks = recording.row_ticks or config.row_rate.ticks
    ignored = _initial_rows(output, config, ticks, options.tree) if options.ignore_initial else 0
    rate_hz = recording.rate_hz or config.chip.tick_hz / ticks
    return Track(recording.origin, recording.samples, rate_hz, truth, truth_from, output, ignored, notes)


def _check_fit(config: Config, recording: Recording, source: Source) -> None:
    origin = recording.origin
    if not recording.rows:
        raise InputError("holds no samples")
    check_fit(config, recording)
    if source is Source.CHIP and origin.config_digest not in (None, config.digest):
        raise InputError("was recorded with another config; --source emulator runs this one on its samples")


def _emulated(config: Config, recording: Recording, tree: int) -> tuple[RowClasses, tuple[str, ...]]:
    emulation = emulate(config, recording)
    # The output is 0 from each fresh start until the first window ends.
    starts = np.array([0, *recording.restarts])
    first_rows = np.append(starts, emulation.ends - 1)
    outputs = np.append(np.zeros_like(starts), emulation.outputs[:, tree]).astype(np.int16)
    order = np.argsort(first_rows, kind="stable")
    return np.repeat(outputs[order], np.diff(first_rows[order], append=recording.rows)), emulation.notes


def _reported(config: Config, recording: Recording, tree: int) -> tuple[RowClasses, tuple[str, ...]]:
    if tree not in recording.outputs:
        raise InputError(f"holds no chip output for tree {tree + 1}; --source emulator needs none")
    fault = recording.origin.fault
    notes = (f"The recording may be incomplete: {fault}",) if fault else ()
    return recording.outputs[tree].per_row(recording.rows), (*recording.notes, *notes)


def _initial_rows(output: RowClasses, config: Config, ticks: int, tree: int) -> int:
    """The rows before the first other output. Where 0 is a class too, no more than a first decision can take."""
    decided = np.flatnonzero(output > 0)
    rows = int(decided[0]) if len(decided) else len(output)
    if 0 not in config.program.trees[tree].results:
        return rows
    windows = max(config.program.trees[tree].end_counters) + 1
    return min(rows, windows * config.program.window * config.decimation(ticks) - 1)
