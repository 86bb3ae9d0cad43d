"""Builds the virtual chip that a board's `virtual` section describes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from drivers.chips.model import Chip
from drivers.errors import InputError
from rig.bench.board_spec import VirtualSpec
from rig.recording.logs import read_log
from rig.recording.model import Recording, Samples
from rig.virtual.chip import VirtualChip
from rig.virtual.clock import SimulatedClock
from rig.virtual.link import Link


def simulate(chip: Chip, spec: VirtualSpec) -> Link:
    motion = _read_motion(spec.motion_logs) if spec.motion_logs else None
    clock = SimulatedClock(paced=spec.paced)
    return Link(VirtualChip(chip, clock, seed=spec.seed, motion=motion, fault=spec.fault), clock, spec.fault)


def _read_motion(paths: Sequence[Path]) -> Recording:
    """The logs end to end, at the first one's rate."""
    first, *others = logs = [read_log(path) for path in paths]
    for log in others:
        if log.samples.keys() != first.samples.keys():
            raise InputError(f"has other sensors than {first.origin.name}, so it cannot follow it", log.origin.name)
    samples = {
        sensor: Samples(np.concatenate([log.samples[sensor].values for log in logs])) for sensor in first.samples
    }
    return Recording(first.origin, samples, rate_hz=first.rate_hz)
