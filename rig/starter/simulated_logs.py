"""Small labelled logs for the training guide, computed from sine waves and noise."""

import numpy as np
from numpy.typing import NDArray

_RATE_HZ = 26
_LOGS = 5
# The range of each class's frequency in Hz, and of its amplitude in mg.
_MOTIONS = {"still": ((0.1, 0.3), (0, 10)), "walking": ((1.5, 2.2), (200, 350)), "shaking": ((4, 6), (600, 900))}


def simulated_logs() -> dict[str, str]:
    """The text of each log, by its file name. Every call gives the same."""
    return {f"session{number}.csv": _log(np.random.default_rng(number)) for number in range(1, _LOGS + 1)}


def _log(random: np.random.Generator) -> str:
    lines = ["# Simulated by `rig init`. No sensor recorded this.", "time[ms],acc_x[mg],acc_y[mg],acc_z[mg],label"]
    rows = [(sample, label) for label in random.permutation([*_MOTIONS]) for sample in _samples(label, random)]
    lines += [f"{row * 1000 / _RATE_HZ:.1f},{x},{y},{z},{label}" for row, ((x, y, z), label) in enumerate(rows)]
    return "\n".join(lines) + "\n"


def _samples(label: str, random: np.random.Generator) -> NDArray[np.int64]:
    """X, Y and Z in mg, for about 12 s, of a board that is tilted a little and moves up and down."""
    frequency, amplitude = (random.uniform(*limits) for limits in _MOTIONS[label])
    seconds = np.arange(random.uniform(10, 14) * _RATE_HZ) / _RATE_HZ
    up = np.array([*random.normal(0, 0.1, 2), 1])
    size = 1000 + amplitude * np.sin(2 * np.pi * frequency * seconds)
    samples: NDArray[np.float64] = np.outer(size, up / np.linalg.norm(up)) + random.normal(0, 5, (len(seconds), 3))
    return samples.round().astype(np.int64)
