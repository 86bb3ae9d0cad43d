"""Which configs can be injected, and the samples that a log gives them."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rig.mlc.config import Config
from rig.recording.load import read_recording
from rig.recording.logs import LogOptions
from rig.recording.model import Recording
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError
from rig_drivers.imu.injection import STEP_MG

MAX_SAMPLES = 1_000_000


def obstacle(config: Config) -> str | None:
    """Why this config cannot be injected, if it cannot."""
    if config.chip.debug_mode is None:
        return f"{config.chip.name} has no documented way to inject samples; ism6hg256x has"
    if others := [sensor for sensor in config.program.used_sensors if sensor is not Sensor.ACCELEROMETER]:
        return f"only the accelerometer can be injected, but the config reads {others[0]}"
    if Sensor.ACCELEROMETER not in config.recorded_sensors:
        return "only the accelerometer can be injected, and the config does not read it or leaves it off"
    return None


def read_injection_log(path: Path, config: Config) -> Recording:
    try:
        return read_recording(path, config, LogOptions())
    except InputError as error:
        raise InputError(f"cannot be injected (log flags do not apply here): {error.cause}", path, error.line) from None


def injected_samples(config: Config, recording: Recording) -> NDArray[np.int32]:
    """A row for each sample that the MLC would take, clipped and rounded as in the registers, in `STEP_MG`."""
    if cause := obstacle(config):
        raise InputError(cause, config.name)
    if Sensor.ACCELEROMETER not in recording.samples or (recording.row_ticks or 0) > config.sample_ticks:
        raise InputError("has no accelerometer samples at the config's rate or faster", recording.origin.name)
    stride = config.decimation(recording.row_ticks)
    mg = recording.samples[Sensor.ACCELEROMETER].values[stride - 1 : recording.rows : stride]
    if not 0 < len(mg) <= MAX_SAMPLES:
        raise InputError(
            f"gives {len(mg):,} samples to inject; the limit is 1 to {MAX_SAMPLES:,}", recording.origin.name
        )
    sensitivity = config.recorded_sensors[Sensor.ACCELEROMETER].scale.sensitivity
    counts = np.clip(np.rint(mg / sensitivity), -32768, 32767).astype(np.int32)
    return counts * round(sensitivity / STEP_MG)
