"""Runs the emulator over a recording, from a fresh start."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rig.mlc.config import Config
from rig.mlc.emulator import Emulator
from rig.mlc.half import LARGEST
from rig.mlc.inferred import inferred_rate, inferred_rules
from rig.mlc.inputs import to_mlc_units, to_unico_units
from rig.recording.model import Recording
from rig_drivers.errors import InputError

_CHUNK_SAMPLES = 1 << 15
_PRINTING_SLACK = 1.001
"""A clipped sample that was printed with few digits may seem to lie just beyond the full scale."""


class InputRounding(StrEnum):
    """How samples become the MLC's input."""

    CHIP = "chip"
    """As in MEMS Studio and ST Edge AI Core, which the chip is assumed to match."""
    UNICO = "unico"


@dataclass(frozen=True, eq=False)
class Emulation:
    """The emulator's features and classes for a recording. The arrays have a row for each whole window."""

    config: Config
    recording: Recording
    ends: NDArray[np.int64]
    """Rows of the recording consumed."""
    features: NDArray[np.float32]
    results: NDArray[np.uint8]
    """Each tree's result, before its meta-classifier."""
    outputs: NDArray[np.uint8]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know before relying on the numbers."""
        return (*_recording_notes(self), *_range_notes(self), *inferred_rules(self.config.program))


def emulate(
    config: Config,
    recording: Recording,
    progress: Callable[[float], None] | None = None,
    *,
    input_rounding: InputRounding = InputRounding.CHIP,
) -> Emulation:
    """Run the emulator over a recording.

    Where rows come faster than the MLC runs, it takes the last of each group. `progress` gets the share done.
    """
    program, step = config.program, config.decimation(recording.row_ticks)
    for sensor in program.used_sensors:
        if sensor not in recording.samples:
            raise InputError(f"has no {sensor} samples, which {config.name} reads", recording.origin.name)
    convert = to_unico_units if input_rounding is InputRounding.UNICO else to_mlc_units
    chunks, ends = [], []
    for first, last in pairwise((0, *recording.restarts, recording.rows)):
        emulator = Emulator(program)
        for start in range(first, max(last, 1), _CHUNK_SAMPLES * step):
            stop = min(start + _CHUNK_SAMPLES * step, last)
            taken = {sensor: recording.samples[sensor].values[start:stop] for sensor in program.used_sensors}
            inputs = {sensor: convert(program, sensor, rows[step - 1 :: step]) for sensor, rows in taken.items()}
            chunks.append(emulator.feed(inputs))
            ends.append(start + chunks[-1].ends * step)
            if progress:
                progress(stop / max(recording.rows, 1))
    features = np.concatenate([chunk.features for chunk in chunks])
    features[:, _without_signal(config)] = 0
    return Emulation(
        config,
        recording,
        np.concatenate(ends),
        features,
        np.concatenate([chunk.results for chunk in chunks]),
        np.concatenate([chunk.outputs for chunk in chunks]),
    )


def _without_signal(config: Config) -> list[int]:
    return [index for index, feature in enumerate(config.program.features) if feature.missing_slot is not None]


def _recording_notes(emulation: Emulation) -> Iterator[str]:
    config, recording = emulation.config, emulation.recording
    step = config.decimation(recording.row_ticks)
    yield from (*config.notes, *recording.notes)
    for index in _without_signal(config):
        yield f"Feature {index + 1} reads a signal that does not exist, and is shown as 0. No node uses it."
    if recording.origin.virtual:
        yield "The samples come from a virtual board."
    if recording.origin.fault:
        yield f"The recording may be incomplete: {recording.origin.fault}"
    if not len(emulation.ends):
        yield f"No window ended: one takes {config.program.window * step} rows, and the log has {recording.rows}."
    if step > 1:
        yield f"The MLC is given the last of every {step} rows; which of them a chip takes is not known."
    yield from inferred_rate(config)


def _range_notes(emulation: Emulation) -> Iterator[str]:
    config = emulation.config
    for sensor in config.program.used_sensors:
        values, setting = emulation.recording.samples[sensor].values, config.settings.sensors.get(sensor)
        largest = max(values.max(initial=0), -values.min(initial=0))
        if setting and largest > setting.scale.largest * _PRINTING_SLACK:
            scale = f"±{setting.scale.full_scale} {sensor.full_scale_unit}"
            yield f"Some {sensor} samples lie beyond the config's {scale}. A chip would clip them; here they are kept."
    if saturated := np.flatnonzero((np.abs(emulation.features) == LARGEST).any(axis=0)).tolist():
        yield f"These features saturate at ±{LARGEST:.0f}: {', '.join(f'f{index + 1}' for index in saturated)}."
