"""Builds the virtual chip that a board's `virtual` section describes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rig.bench.board_spec import VirtualSpec
from rig.mlc.assumptions import assuming
from rig.recording.logs.reader import read_motion
from rig.recording.model import Recording
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link
from rig.virtual.traits import random_traits
from rig_drivers.chips.model import Chip
from rig_drivers.errors import InputError


def simulate(chip: Chip, spec: VirtualSpec) -> Link:
    motion = load_motion(spec.motion_logs) if spec.motion_logs else None
    clock = SimulatedClock(paced=spec.paced)
    traits = random_traits(chip, spec.seed) if spec.traits == "random" else assuming(spec.traits)
    return Link(VirtualChip(chip, clock, spec.seed, motion, spec.fault, traits=traits), clock, spec.fault)


def load_motion(paths: Sequence[Path]) -> Recording:
    """The logs joined into one recording, at the first one's rate."""
    first, *others = logs = [_read(path) for path in paths]
    for log in others:
        if log.samples.keys() != first.samples.keys():
            raise InputError(f"has other sensors than {first.origin.name}, so it cannot follow it", log.origin.name)
        if any(samples.in_lsb != first.samples[sensor].in_lsb for sensor, samples in log.samples.items()):
            raise InputError(f"cannot follow {first.origin.name}: only one of the two is in LSB", log.origin.name)
    samples = {
        sensor: replace(own, values=np.concatenate([log.samples[sensor].values for log in logs]))
        for sensor, own in first.samples.items()
    }
    return Recording(first.origin, samples, rate_hz=first.rate_hz)


def _read(path: Path) -> Recording:
    try:
        return read_motion(path)
    except InputError as error:
        raise InputError(
            f"cannot be used as a motion (log flags do not apply here): {error.cause}", path, error.line
        ) from None
