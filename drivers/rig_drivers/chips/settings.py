"""Rates and full scales, read from register values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NoReturn

from rig_drivers.chips.model import Chip, Rate, Registers, Scale, Sensor
from rig_drivers.errors import InputError

_DEFAULT_MLC_RATE_CODE = 1


@dataclass(frozen=True)
class SensorSetting:
    """The rate and full scale of a running sensor."""

    rate: Rate
    scale: Scale


@dataclass(frozen=True)
class Settings:
    """The rates and full scales that a config sets."""

    sensors: Mapping[Sensor, SensorSetting]
    """Only those that are switched on."""
    mlc_rate: Rate


def read_settings(chip: Chip, registers: Registers) -> Settings:
    """The rates and full scales in these registers. Registers that are absent have their reset values."""
    sensors = {}
    for sensor, fields in chip.sensors.items():
        rate_code, scale_code = fields.rate.value_in(registers), fields.scale.value_in(registers)
        if rate_code:
            sensors[sensor] = SensorSetting(
                fields.rates.get(rate_code) or _refuse(chip, f"{sensor} rate", rate_code),
                fields.scales.get(scale_code) or _refuse(chip, f"{sensor} full scale", scale_code),
            )
    mlc_code = chip.mlc_rate.value_in(registers, _DEFAULT_MLC_RATE_CODE)
    return Settings(sensors, chip.mlc_rates.get(mlc_code) or _refuse(chip, "MLC rate", mlc_code))


def _refuse(chip: Chip, what: str, code: int) -> NoReturn:
    raise InputError(f"sets {what} code {code}, which {chip.name.upper()} does not have")
