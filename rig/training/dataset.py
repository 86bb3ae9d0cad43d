"""Labelled logs, read and checked for training."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rig.analysis.score.classes import NO_CLASS
from rig.analysis.score.truth import RowClasses
from rig.mlc.config import Config
from rig.recording.load import read_recording
from rig.recording.logs.timestamps import RATE_TOLERANCE
from rig.recording.model import Recording
from rig.text import counted
from rig.training.labels import ClassSet
from rig.training.options import DataOptions
from rig.training.values import OWN_SENSORS
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

LogSource = Path | str | Recording


@dataclass(frozen=True, eq=False)
class TrainingLog:
    """One recording with the class index of each row."""

    recording: Recording
    label: str | None
    """The class of all its rows, if the user gave one."""
    truth: RowClasses
    group: str
    """Logs of one group are always left out together."""

    @property
    def name(self) -> str:
        return self.recording.origin.name

    @property
    def parts(self) -> list[slice]:
        """The rows of each run from a fresh start."""
        return [slice(*ends) for ends in pairwise([0, *self.recording.restarts, self.recording.rows])]


@dataclass(frozen=True, eq=False)
class Dataset:
    """The logs to train on and those to test on, with what they have in common."""

    logs: tuple[TrainingLog, ...]
    tests: tuple[TrainingLog, ...]
    classes: ClassSet
    sensors: tuple[Sensor, ...]
    rate_hz: float

    @cached_property
    def class_rows(self) -> NDArray[np.int64]:
        """The labelled rows of each training log (down) and class (across)."""
        count = len(self.classes.names)
        return np.array([np.bincount(log.truth[log.truth != NO_CLASS], minlength=count) for log in self.logs])

    @cached_property
    def event_rows(self) -> float:
        """The median length of an event, for the class with the shortest events."""
        starts = [np.flatnonzero(np.append(True, log.truth[1:] != log.truth[:-1])) for log in self.logs]
        classes = np.concatenate([log.truth[at] for log, at in zip(self.logs, starts, strict=True)])
        rows = np.concatenate([np.diff(at, append=len(log.truth)) for log, at in zip(self.logs, starts, strict=True)])
        return min(float(np.median(rows[classes == each])) for each in range(len(self.classes.names)))


def read_dataset(
    sources: Sequence[LogSource], tests: Sequence[LogSource], options: DataOptions, config: Config | None = None
) -> Dataset:
    """Read and check the logs. A log in LSB takes its full scales from `config`."""
    if not sources:
        raise InputError("give at least one labelled log")
    given = len(options.labels)
    if given not in (0, 1, len(sources) + len(tests)):
        logs = counted(len(sources) + len(tests), "log")
        raise InputError(f"--label is given {given} times for {logs}; give it once for each, with --test logs last")
    recordings = [_read(source, config, options) for source in (*sources, *tests)]
    labelled = [(each, options.labels[index % given] if given else None) for index, each in enumerate(recordings)]
    classes = ClassSet.of(labelled[: len(sources)], options.classes)
    read = tuple(
        TrainingLog(each, label, classes.truth(each, label)[0], _group(each.origin.name, options.group_by, index))
        for index, (each, label) in enumerate(labelled[: len(sources)])
    )
    read_tests = tuple(
        TrainingLog(each, label, classes.truth(each, label)[0], "") for each, label in labelled[len(sources) :]
    )
    dataset = Dataset(read, read_tests, classes, _sensors(recordings, options.sensors), _rate(recordings, config))
    for name, rows in zip(classes.names, dataset.class_rows.sum(axis=0), strict=True):
        if not rows:
            raise InputError(f"no row of the logs has the class {name!r}; check --class")
    if len(classes.names) < 2:
        raise InputError(f"every labelled row has the class {classes.names[0]!r}; training needs at least two classes")
    return dataset


def _read(source: LogSource, config: Config | None, options: DataOptions) -> Recording:
    recording = source if isinstance(source, Recording) else read_recording(Path(source), config, options.log)
    if not (recording.samples and recording.rows):
        raise InputError("holds no samples", recording.origin.name)
    return recording if recording.rate_hz else replace(recording, rate_hz=options.log.rate_hz)


def _group(name: str, pattern: str | None, index: int) -> str:
    if pattern is None:
        return name or str(index)
    if not (match := re.search(pattern, Path(name).as_posix())):
        raise InputError(f"its path has no match for --group-by {pattern!r}", name)
    return " ".join(filter(None, match.groups())) or match[0]


def _sensors(recordings: Sequence[Recording], wanted: Sequence[Sensor] | None) -> tuple[Sensor, ...]:
    """The sensors to use. By default, those that every log has."""
    common = [sensor for sensor in OWN_SENSORS if all(sensor in each.samples for each in recordings)]
    for sensor in wanted or common or [Sensor.ACCELEROMETER]:
        for recording in recordings:
            if sensor not in recording.samples:
                raise InputError(f"has no {sensor} samples, which every log needs here", recording.origin.name)
    return tuple(sensor for sensor in common if wanted is None or sensor in wanted)


def _rate(recordings: Sequence[Recording], config: Config | None) -> float:
    rates = []
    for recording in recordings:
        if not (rate := recording.rate_hz or (config and config.row_rate.hz)):
            raise InputError("has no timestamps that tell its rate; give --log-rate", recording.origin.name)
        rates.append(rate)
    usual = sorted(rates)[len(rates) // 2]
    for recording, rate in zip(recordings, rates, strict=True):
        if abs(rate / usual - 1) > RATE_TOLERANCE:
            other = recordings[rates.index(usual)].origin.name
            cause = f"its rate is {rate:.4g} Hz, but that of {other} is {usual:.4g} Hz; all logs need the same rate"
            raise InputError(cause, recording.origin.name)
    return usual
