"""Warnings about labelled logs that make a trained model, or its score, less trustworthy."""

from collections.abc import Iterator, Sequence

import numpy as np

from rig.text import counted
from rig.training.dataset import Dataset, TrainingLog
from rig.training.folds import Folds
from rig.training.values import OWN_SENSORS
from rig_drivers.chips import CHIPS
from rig_drivers.chips.model import Sensor

FEW_GROUPS = 5
_NEAR_FULL_SCALE = 0.03
_CLIPPED_SAMPLES = 3
_LISTED = 5


def data_warnings(dataset: Dataset, folds: Folds) -> list[str]:
    return [*_groups(dataset, folds), *_duplicates(dataset, folds), *_sensors(dataset)]


def clipped_rows(log: TrainingLog, sensor: Sensor) -> int:
    """Rows that sit on the log's highest or lowest value, where that is a full scale and is reached repeatedly."""
    values = log.recording.samples[sensor].values
    scales = (
        scale for chip in CHIPS.values() if sensor in chip.sensors for scale in chip.sensors[sensor].scales.values()
    )
    unit = 1000 if sensor.unit == "mg" else 1
    limits = np.array([(scale.largest, unit * scale.full_scale) for scale in scales])
    rows = 0
    for extreme in {values.min(), values.max()}:
        if (np.abs(abs(extreme) / limits - 1) < _NEAR_FULL_SCALE).any():
            rows += int((values == extreme).any(axis=1).sum())
    return rows if rows >= _CLIPPED_SAMPLES else 0


def _groups(dataset: Dataset, folds: Folds) -> Iterator[str]:
    count = len(set(folds.groups))
    if count < FEW_GROUPS:
        yield (
            f"Few logs: with {counted(count, 'group')} of logs, a score says little about new people or places."
            f" Record at least {FEW_GROUPS}."
        )
    if lone := [name for name, scored in zip(dataset.classes.names, folds.scored, strict=True) if not scored]:
        yield (
            f"In one group only: {', '.join(lone)}. Such a class cannot be left out and still be learned, so its rows"
            " are not in the score. Record it in another log too."
        )


def _duplicates(dataset: Dataset, folds: Folds) -> Iterator[str]:
    inside = [pair for pair in folds.duplicates if pair[1] in dataset.logs]
    if inside:
        yield f"Duplicate logs, which hold the same samples and so count as one group: {_pairs(inside)}."
    if tested := [pair for pair in folds.duplicates if pair not in inside]:
        yield f"Duplicate logs among the training and the test logs make the test score too high: {_pairs(tested)}."


def _sensors(dataset: Dataset) -> Iterator[str]:
    logs = (*dataset.logs, *dataset.tests)
    for sensor in dataset.sensors:
        if clipped := {log.name: rows for log in logs if (rows := clipped_rows(log, sensor))}:
            yield (
                f"Clipped samples: {sensor} is at its full scale in {counted(sum(clipped.values()), 'row')} of"
                f" {_listed(list(clipped))}. Record with a larger full scale."
            )
    for sensor in OWN_SENSORS:
        lacking = [log.name for log in logs if sensor not in log.recording.samples]
        if 0 < len(lacking) < len(logs):
            yield f"The sensor {sensor} is not used, because it is missing from {_listed(lacking)}."


def _pairs(pairs: Sequence[tuple[TrainingLog, TrainingLog]]) -> str:
    return _listed([f"{first.name} and {second.name}" for first, second in pairs])


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_LISTED]) + (f", and {len(names) - _LISTED:,} more" if len(names) > _LISTED else "")
