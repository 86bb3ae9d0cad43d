"""Logs of one sensor whose columns are just X, Y and Z, as ST's phone app and Sensor Logger write them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.recording.logs.columns import Column, Role, recognise
from rig.recording.logs.units import sensors_with_unit, unit_name
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

_FEATURE_LINE = re.compile(r"\W*feature\W+(.*)", re.IGNORECASE)
_ROWS_FOR_GRAVITY = 10_000
_WITHOUT_GRAVITY_MG = 500
_WORDS = {"accel": Sensor.ACCELEROMETER, "gyro": Sensor.GYROSCOPE, "magnet": Sensor.EXTERNAL}


def with_sensor(
    columns: Sequence[Column], preamble: Sequence[str], stated_units: Sequence[str], path: Path
) -> tuple[Column, ...]:
    """The columns, with the bare axes given to their sensor.

    The first of these that leaves one sensor decides: a `Feature` line, the columns' unit, the user's units, and
    among several of those the file's name.
    """
    features = " ".join(found[1] for found in map(_FEATURE_LINE.match, preamble) if found)
    unit = next(column.unit for column in columns if column.holds is Role.AXIS)
    by_user = [sensor for text in stated_units for sensor in sensors_with_unit(unit_name(text))]
    by_name = [sensor for sensor in _named_in(path.name) if sensor in by_user or unit or (stated_units and not by_user)]
    # "mG" and "mg" differ only in case, so a magnetometer's name counts for more than that unit.
    by_unit = by_name if unit in ("g", "mg") and by_name else sensors_with_unit(unit)
    for sensors in (_named_in(features), by_unit, by_user, by_name):
        if len(set(sensors)) == 1:
            return tuple(replace(each, holds=sensors[0]) if each.holds is Role.AXIS else each for each in columns)
    advice = "give their unit, as in --units m/s2 or --units rad/s, or name them with --columns"
    raise InputError(f"its X, Y and Z columns name no sensor; {advice}", path, len(preamble) + 1)


def gravity_notes(column: Column, mg: NDArray[np.floating[Any]]) -> list[str]:
    """A note if the samples lack gravity, which some phone apps remove. `column` is one of the axes."""
    is_bare = (as_titled := recognise(column.index, column.title)) and as_titled.holds is Role.AXIS
    if not is_bare or np.median(np.linalg.norm(mg[:_ROWS_FOR_GRAVITY], axis=1)) > _WITHOUT_GRAVITY_MG:
        return []
    return ["The samples seem to lack gravity, which the MLC sees. From Sensor Logger, use TotalAcceleration.csv."]


def _named_in(text: str) -> list[Sensor]:
    return [sensor for word, sensor in _WORDS.items() if word in text.casefold()]
