"""The chip that is trained for: its rate and full scales, and the way from a program to a spec and a config."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import yaml

from rig.configs.build import build_config
from rig.configs.identify import chip_named
from rig.configs.spec.export import spec_text
from rig.configs.spec.model import FORMAT_VERSION
from rig.mlc.config import Config
from rig.mlc.program import Program
from rig.recording.logs.timestamps import RATE_TOLERANCE
from rig.recording.model import Recording
from rig.training.dataset import Dataset
from rig.training.options import TrainOptions
from rig.training.quality import clipped_rows
from rig_drivers.chips.model import Chip, Sensor
from rig_drivers.errors import InputError

SPEC_MARK = "# Written by rig train."

_HEADROOM = 1.2


@dataclass(frozen=True, eq=False)
class TargetChip:
    """A chip with its rates and full scales chosen."""

    chip: Chip
    rate: float
    step: int
    """The rows of a log for each sample of the MLC."""
    full_scales: Mapping[Sensor, float]
    output: Path

    @classmethod
    def of(cls, dataset: Dataset, options: TrainOptions, output: Path) -> Self:
        chip = chip_named(options.chip)
        sensors = [sensor for sensor in dataset.sensors if sensor in chip.sensors]
        if not sensors:
            raise InputError(f"{chip.name} has no {dataset.sensors[0]} sensor")
        scales = {each: options.full_scales.get(each) or _full_scale(chip, each, dataset) for each in sensors}
        return cls(chip, *_rate_and_step(chip, dataset.rate_hz, options.rate), scales, output)

    def blank_config(self, sensors: Sequence[Sensor]) -> Config:
        """A config that turns on these sensors and reads each of them."""
        scales = {Sensor.ACCELEROMETER: min(_scales(self.chip, Sensor.ACCELEROMETER)), **self.full_scales}
        inputs = dict.fromkeys([Sensor.ACCELEROMETER, *sensors])
        spec = {
            "version": FORMAT_VERSION,
            "chip": self.chip.name,
            "rate": self.rate,
            "window": 1,
            "sensors": {sensor.value: self._sensor_keys(sensor, scales[sensor]) for sensor in inputs},
            "features": [{"name": sensor.value, "kind": "mean", "input": f"{sensor}_x"} for sensor in sensors],
            "trees": [{"text": f"{sensors[0]} <= 0: 0\n{sensors[0]} > 0: 1\n"}],
        }
        return self._build(yaml.safe_dump(spec))

    def build(self, program: Program, labels: Mapping[int, str]) -> tuple[str, Config]:
        """The text of a build spec, and the config that `rig build` makes of it. Unused sensors stay off."""
        blank = self.blank_config(program.used_sensors)
        program = replace(
            blank.program, **{key: getattr(program, key) for key in ("window", "filters", "features", "trees")}
        )
        draft = replace(blank, program=program, file=replace(blank.file, labels={0: labels}, identifiers={}))
        text = f"{SPEC_MARK}\n{spec_text(draft)}"
        return text, self._build(text)

    def at_own_rate(self, recording: Recording) -> Recording:
        """The same rows, as the samples of this chip, whichever chip recorded them."""
        ticks = next(rate.ticks for rate in self.chip.mlc_rates.values() if rate.hz == self.rate)
        return replace(recording, row_ticks=ticks // self.step, origin=replace(recording.origin, chip=None))

    def _sensor_keys(self, sensor: Sensor, full_scale: float) -> dict[str, Any]:
        """A sensor's keys in the spec.

        A sensor runs at the logs' rate where it can, so that the MLC sees what it was trained on.
        """
        hz = (rate.hz for rate in self.chip.sensors[sensor].rates.values())
        fitting = [{"rate": each} for each in hz if abs(each / (self.rate * self.step) - 1) < RATE_TOLERANCE]
        return {"full_scale": full_scale, **(fitting[0] if fitting else {})}

    def _build(self, text: str) -> Config:
        with tempfile.TemporaryDirectory() as folder:
            spec = Path(folder) / "spec.yaml"
            spec.write_text(text, encoding="utf-8")
            try:
                return build_config(spec, self.output)
            except InputError as error:
                raise InputError(error.cause, self.output) from None


def config_for_counts(options: TrainOptions, log_rate: float | None, output: Path) -> Config | None:
    """What the reader needs for logs in LSB. With it, only the sensors that have a full scale are read."""
    chip = chip_named(options.chip)
    for sensor, full_scale in options.full_scales.items():
        if sensor not in chip.sensors:
            raise InputError(f"{chip.name} has no {sensor} sensor")
        if full_scale not in _scales(chip, sensor):
            choices = ", ".join(map(str, _scales(chip, sensor)))
            raise InputError(f"--full-scale for {sensor} takes one of {choices} on {chip.name}, not {full_scale:g}")
    if not (options.full_scales and log_rate):
        return None
    target = TargetChip(chip, *_rate_and_step(chip, log_rate, options.rate), options.full_scales, output)
    return target.blank_config(list(options.full_scales))


def _rate_and_step(chip: Chip, log_rate: float, wanted: float | None) -> tuple[float, int]:
    """The fastest rate of the MLC that the logs can feed."""
    rates = sorted((rate.hz for rate in chip.mlc_rates.values()), reverse=True)
    listed = ", ".join(f"{hz:g}" for hz in reversed(rates))
    if wanted is not None and wanted not in rates:
        raise InputError(f"--rate takes one of {listed} on {chip.name}, not {wanted:g}")
    for hz in [wanted] if wanted else rates:
        step = 2 ** max(0, round(np.log2(log_rate / hz)))
        if abs(log_rate / step / hz - 1) <= RATE_TOLERANCE:
            return hz, step
    raise InputError(
        f"logs at {log_rate:.4g} Hz cannot feed the MLC of {chip.name} at {f'{wanted:g}' if wanted else listed} Hz:"
        " they need that rate, or 2, 4, 8… times it; resample the logs"
    )


def _scales(chip: Chip, sensor: Sensor) -> dict[int, float]:
    """The largest value at each full scale, in rising order."""
    scales = sorted(chip.sensors[sensor].scales.values(), key=lambda scale: scale.full_scale)
    return {scale.full_scale: scale.largest for scale in scales}


def _full_scale(chip: Chip, sensor: Sensor, dataset: Dataset) -> int:
    """The smallest full scale with room to spare. Where logs are clipped, the chip must clip at the same level."""
    peaks = (
        np.abs(log.recording.samples[sensor].values).max() * (0.97 if clipped_rows(log, sensor) else _HEADROOM)
        for log in dataset.logs
    )
    peak, scales = max(peaks), _scales(chip, sensor)
    return next((full_scale for full_scale, largest in scales.items() if largest >= peak), max(scales))
