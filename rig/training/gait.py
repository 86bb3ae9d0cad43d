"""Rule-made gait phases from the angular rate of a shank or a foot.

The rule is that of Albi, Cardone and Oselin, "Gait recognition basing on IMU sensor and machine learning methods".
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, filtfilt, find_peaks

from rig.analysis.score.classes import NO_CLASS
from rig.recording.model import Recording
from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError

PHASES = ("initial_contact", "mid_stance", "toe_off", "mid_swing")
"""Each phase has the name of the event that begins it."""
AXES = ("gyro_x", "gyro_y", "gyro_z")

_FEWEST_ROWS = 20
_SLOWEST_SWING_DPS = 20
_PAUSE = 2.0
_UNEVEN = 0.2

Rates = NDArray[np.float64]


@dataclass(frozen=True)
class GaitRule:
    """The axis, and the rule's four constants."""

    axis: str
    invert: bool
    light: float
    """A cut-off, as a share of half the log's rate. So is `heavy`."""
    heavy: float
    peak_share: float
    stance_floor: float
    """In dps."""

    def __post_init__(self) -> None:
        if self.axis not in AXES:
            raise InputError(f"--axis takes {', '.join(AXES)}, not {self.axis!r}")
        for flag, share in (("--light", self.light), ("--heavy", self.heavy), ("--peak-share", self.peak_share)):
            if not 0.001 <= share < 1:
                raise InputError(f"{flag} takes a share from 0.001 to below 1, not {share:g}")
        if not math.isfinite(self.stance_floor):
            raise InputError(f"--stance-floor takes a rate in dps, not {self.stance_floor:g}")


class Stride(NamedTuple):
    """The rows of one swing's events, in time order. A stance may have no middle."""

    mid_stance: int | None
    toe_off: int
    mid_swing: int
    contact: int


@dataclass(frozen=True, eq=False)
class GaitLabels:
    """A recording with its phases, and the signals behind them."""

    recording: Recording
    """Its `truth` holds the phases."""
    rule: GaitRule
    raw: Rates
    light: Rates
    heavy: Rates
    threshold: float
    strides: tuple[Stride, ...]
    phases: NDArray[np.int16]
    """For each row, an index into `PHASES`, or `NO_CLASS`."""
    warnings: tuple[str, ...]


def label_gait(recording: Recording, rule: GaitRule) -> GaitLabels:
    name = recording.origin.name
    if Sensor.GYROSCOPE not in recording.samples:
        raise InputError("has no gyroscope columns, such as gyro_z[dps]", name)
    if recording.rows < _FEWEST_ROWS:
        raise InputError(f"has fewer than {_FEWEST_ROWS} rows, which is too short for a stride", name)
    raw = recording.samples[Sensor.GYROSCOPE].values[:, AXES.index(rule.axis)] * (-1.0 if rule.invert else 1.0)
    light, heavy = (filtfilt(*butter(2, cutoff), raw) for cutoff in (rule.light, rule.heavy))
    threshold = float(rule.peak_share * raw.max() + light[light > 0].sum() / max((light > 0).sum(), 1)) / 2
    moving = light.max() >= _SLOWEST_SWING_DPS
    strides = tuple(_strides(light, heavy, threshold, rule.stance_floor)) if moving else ()
    if not strides:
        raise InputError(
            f"shows no stride in {rule.axis}; the swing must be positive on it, see --axis and --invert", name
        )
    phases = _phases(strides, recording.rows)
    labelled = replace(recording, truth={0: np.array([*PHASES, ""])[phases]})
    return GaitLabels(labelled, rule, raw, light, heavy, threshold, strides, phases, (*_warnings(recording, strides),))


def _strides(light: Rates, heavy: Rates, threshold: float, stance_floor: float) -> Iterator[Stride]:
    swings, dips, rests = (find_peaks(each)[0] for each in (light, -light, heavy))
    contacts, rests = dips[light[dips] < threshold], rests[heavy[rests] > stance_floor]
    resume = 0
    for swing in swings[light[swings] > threshold].tolist():
        before, after = np.searchsorted(dips, swing), np.searchsorted(contacts, swing)
        if swing < resume or not before or after == len(contacts):
            continue
        toe_off, rest = int(dips[before - 1]), np.searchsorted(rests, dips[before - 1])
        mid_stance = int(rests[rest - 1]) if rest and rests[rest - 1] > resume else None
        resume = int(contacts[after])
        yield Stride(mid_stance, toe_off, swing, resume)


def _phases(strides: tuple[Stride, ...], rows: int) -> NDArray[np.int16]:
    """The phase of each row.

    A stance stays unlabelled if it has no middle, or is so long that the walk must have paused.
    """
    phases = np.full(rows, NO_CLASS, np.int16)
    for stride in strides:
        phases[stride.toe_off : stride.mid_swing], phases[stride.mid_swing : stride.contact] = 2, 3
    lengths = np.diff([stride.mid_swing for stride in strides])
    longest = _PAUSE * np.median(lengths) if len(lengths) else 0
    for (before, stride), length in zip(pairwise(strides), lengths, strict=True):
        if stride.mid_stance is not None and length <= longest:
            phases[before.contact : stride.mid_stance], phases[stride.mid_stance : stride.toe_off] = 0, 1
    return phases


def _warnings(recording: Recording, strides: tuple[Stride, ...]) -> Iterator[str]:
    yield from recording.notes
    if recording.truth:
        yield "The log had labels. The output has the rule-made ones in their place."
    lengths = np.diff([stride.mid_swing for stride in strides])
    if len(lengths) > 1 and np.median(np.abs(np.diff(lengths))) > _UNEVEN * np.median(lengths):
        yield "The strides are uneven. Check --axis and --invert on the plot, and that the log holds only walking."
