"""The recording in a capture whose samples the host fed to the MLC."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rig.mlc.assumptions import DEFAULTS
from rig.mlc.config import Config
from rig.recording.model import Outputs, Recording, Samples
from rig_drivers.chips.model import Sensor
from rig_drivers.imu.injection import STEP_MG

INJECTED_EVENT = "injected"
"""The board passed the proof of injection, and the samples began."""

_WITHOUT_A_FIFO = {name: getattr(DEFAULTS, name) for name in ("alignment", "sensor_skew", "latency", "clipping")}
"""Assumptions about the sensor and the FIFO. They do not apply here, so they cannot explain a mismatch."""


def with_injected(recording: Recording, config: Config, rows: Iterable[tuple[int, int, int, bytes]]) -> Recording:
    """The recording with its injected samples.

    Each row is a sample and the outputs just after it. Raises `ValueError` or `TypeError` if one is malformed.
    """
    trees = len(config.program.trees)
    steps = np.fromiter(
        ((row[:3], tuple(row[3])) for row in rows), np.dtype([("xyz", "i4", 3), ("out", "u1", (trees,))])
    )
    if Sensor.ACCELEROMETER not in config.recorded_sensors:
        raise ValueError("not a config that can be injected")
    sensitivity = config.recorded_sensors[Sensor.ACCELEROMETER].scale.sensitivity
    samples = Samples((steps["xyz"] * STEP_MG).astype(np.float32), sensitivity=sensitivity)
    return replace(
        recording,
        origin=replace(recording.origin, assumed={**recording.origin.assumed, **_WITHOUT_A_FIFO}),
        samples={Sensor.ACCELEROMETER: samples},
        outputs={tree: _exactly(steps["out"][:, tree]) for tree in range(trees)},
        row_ticks=config.sample_ticks,
        rate_hz=config.chip.tick_hz / config.sample_ticks,
    )


def _exactly(values: NDArray[np.uint8]) -> Outputs:
    """Outputs with exact positions. The chip had finished each sample before its outputs were read."""
    positions = np.arange(1, len(values) + 1)
    outputs: Outputs = replace(Outputs.from_readings(positions, positions, values, 1), for_latency=lambda _: outputs)
    return outputs
