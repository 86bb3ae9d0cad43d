"""Builds the small programs of `rig characterize`.

Each has two trees at most and no node with two branches, since the layout of anything more is itself inferred.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rig.acquisition.budget import FAST_CLOCK, bus_capacity
from rig.configs.build import build_design
from rig.configs.spec.read import read_design
from rig.mlc.config import Config
from rig.yamlfile import Document
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.imu.device import Imu

WINDOW = 8
"""Longer than any lag and latency together, so that a result that is a window late fits none of them."""
_GYROSCOPE_FULL_SCALE = 2000
"""ST states the self-test's size for this one."""
_SLOWEST_HZ, _FASTEST_HZ = 26, 120
_WORDS_PER_SAMPLE = 3


@dataclass(frozen=True)
class Ladder:
    """A tree whose class is one more than the number of thresholds that its feature exceeds. So it is never 0."""

    feature: Mapping[str, Any]
    """As in a build spec."""
    thresholds: Sequence[float]

    def text(self, name: str) -> str:
        lines = []
        for depth, threshold in enumerate(sorted(self.thresholds)):
            last = f": {depth + 2}" if depth == len(self.thresholds) - 1 else ""
            lines += [
                f"{'|   ' * depth}{name} {test}"
                for test in (f"<= {threshold!r}: {depth + 1}", f"> {threshold!r}{last}")
            ]
        return "\n".join(lines)


def slow_rate(chip: Chip) -> float:
    return min(rate.hz for rate in chip.mlc_rates.values() if rate.hz >= _SLOWEST_HZ)


def fast_rate(imu: Imu) -> float:
    """The highest MLC rate that this bus carries with room to spare."""
    limit = min(_FASTEST_HZ, bus_capacity(imu.chip, imu.bus.speed) / (2 * FAST_CLOCK * _WORDS_PER_SAMPLE))
    return max([slow_rate(imu.chip), *(rate.hz for rate in imu.chip.mlc_rates.values() if rate.hz <= limit)])


def smallest_full_scale(chip: Chip) -> int:
    return min(scale.full_scale for scale in chip.sensors[Sensor.ACCELEROMETER].scales.values())


def build(
    name: str,
    chip: Chip,
    rate: float,
    ladders: Sequence[Ladder],
    *,
    window: int = WINDOW,
    rows_per_sample: int = 1,
    filters: Sequence[Mapping[str, Any]] = (),
) -> Config:
    """Build a config with these trees. Only the first tree raises an interrupt."""
    sensors = {"acc": {"full_scale": smallest_full_scale(chip), "rate": rate * rows_per_sample}}
    if any(ladder.feature["input"].startswith(Sensor.GYROSCOPE) for ladder in ladders):
        sensors["gyro"] = {"full_scale": _GYROSCOPE_FULL_SCALE, "rate": rate * rows_per_sample}
    spec = {
        "version": 1,
        "chip": chip.name,
        "rate": rate,
        "window": window,
        "sensors": sensors,
        "filters": list(filters),
        "features": [{"name": f"feature{index}", **ladder.feature} for index, ladder in enumerate(ladders)],
        "trees": [
            {"text": ladder.text(f"feature{index}"), "interrupt": [] if index else ["int1"]}
            for index, ladder in enumerate(ladders)
        ],
    }
    document = Document(Path(name), spec, {})
    return build_design(document, read_design(document), Path(f"{name}.ucf"))
