"""The panels that several reports share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rig.recording.model import Positions, RecordedStep, Samples
from rig.report.plots import class_colour
from rig.report.timeline.model import MAX_KEYS, Curve, Key, LinePanel, Strip
from rig_drivers.chips.model import Sensor

FAULT_COLOUR, MARGINAL_COLOUR, LINE_COLOUR, SECOND_COLOUR = "#c62828", "#9a6700", "#0b62a4", "#d55e00"

_AXIS_COLOURS = {"X": "#a23b8f", "Y": "#12805c", "Z": "#243b6b"}
_STEP_COLOURS = ("#d5dde6", "#b3cde8", "#e6d3b8", "#c3dfc6", "#d9c8e4", "#a9b7c6")
_SENSOR_LABELS = {
    Sensor.ACCELEROMETER: "Accelerometer, mg",
    Sensor.GYROSCOPE: "Gyroscope, dps",
    Sensor.HIGH_G: "High-g accelerometer, mg",
    Sensor.EXTERNAL: "External sensor",
}


def sensor_panels(samples: Mapping[Sensor, Samples], sensors: Iterable[Sensor]) -> list[LinePanel]:
    """A panel for each of `sensors` that was recorded, with its three axes on one scale."""
    shown = {sensor: samples[sensor].values for sensor in sensors if sensor in samples}
    edges = np.arange(max(map(len, shown.values()), default=0) + 1)
    return [
        LinePanel(
            _SENSOR_LABELS[sensor],
            [
                Curve(axis, colour, edges[: len(column) + 1], column, column)
                for (axis, colour), column in zip(_AXIS_COLOURS.items(), values.T, strict=True)
            ],
        )
        for sensor, values in shown.items()
    ]


def class_keys(names: Mapping[int, str]) -> dict[int, Key]:
    return {number: Key(name, class_colour(number)) for number, name in names.items()}


def class_strip(
    label: str, names: Mapping[int, str], edges: Positions, classes: NDArray[Any], *, behind_lines: bool = False
) -> Strip:
    """A strip from one class for each step. A negative one is left blank."""
    present = [number for number in np.unique(classes).tolist() if number >= 0]
    keys = class_keys({number: names.get(number, str(number)) for number in present})
    return _keyed_strip(label, keys, edges, classes, behind_lines)


def flag_strip(label: str, colour: str, edges: Positions, flags: NDArray[Any], *, behind_lines: bool = False) -> Strip:
    strip = Strip.of_runs(label, {0: Key(label, colour)}, edges, flags, behind_lines=behind_lines)
    return replace(strip, is_flag=True)


def stimulus_strips(steps: Sequence[RecordedStep], rows: int) -> list[Strip]:
    """One strip, or none for a recording without stimulus steps."""
    if not steps:
        return []
    names = [step.name for step in steps]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    keys = dict(enumerate(map(Key, numbers, cycle(_STEP_COLOURS))))
    edges = np.array([*(step.position for step in steps), rows])
    return [_keyed_strip("Stimulus", keys, edges, np.array([numbers[name] for name in names]), False)]


def _keyed_strip(label: str, keys: Mapping[int, Key], edges: Positions, values: NDArray[Any], behind: bool) -> Strip:
    """A strip with these keys. Each key gets a bit. Those for which there is none left share the last."""
    sets, by_bit = np.zeros(len(values), np.uint32), dict[int, Key]()
    for index, (value, key) in enumerate(keys.items()):
        bit = min(index, MAX_KEYS - 1)
        by_bit[bit] = key._replace(name="other") if bit in by_bit else key
        sets[values == value] = 1 << bit
    return Strip.of_runs(label, by_bit, edges, sets, behind_lines=behind)
