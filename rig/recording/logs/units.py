"""The units that logs use, and how each becomes mg, dps, gauss or seconds."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rig_drivers.chips.model import Sensor
from rig_drivers.errors import InputError


@dataclass(frozen=True)
class Unit:
    """The conversion from a column's unit to the sensor's.

    A value is times 10 ** shift, which is exact because it is applied to the digits, and then times `factor`.
    """

    shift: int = 0
    factor: float = 1.0


LSB = "lsb"
_STANDARD_GRAVITY = 9.80665
_ACCELERATION = {"mg": Unit(), "g": Unit(3), "m/s2": Unit(factor=1000 / _STANDARD_GRAVITY)}
_ROTATION = {"dps": Unit(), "mdps": Unit(-3), "rad/s": Unit(factor=180 / math.pi)}
_FIELD = {"gauss": Unit(), "mgauss": Unit(-3), "ut": Unit(-2)}
SENSOR_UNITS: Mapping[Sensor, Mapping[str, Unit]] = {
    Sensor.ACCELEROMETER: _ACCELERATION,
    Sensor.GYROSCOPE: _ROTATION,
    Sensor.HIGH_G: _ACCELERATION,
    Sensor.EXTERNAL: {**_FIELD, "g": _FIELD["gauss"], "mg": _FIELD["mgauss"]},
}
PRESSURE_UNITS = {"bar": Unit(), "hpa": Unit(-3)}
TIME_UNITS = {"s": Unit(), "ms": Unit(-3), "us": Unit(-6), "ns": Unit(-9)}

_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m/s2": "ms2 ms-2 mps2 m/s/s m/sec2",
        "dps": "deg/s °/s deg/sec degs",
        "mdps": "mdeg/s m°/s",
        "rad/s": "rads rad/sec radps",
        "gauss": "ga",
        "mgauss": "mga",
        "hpa": "mbar",
        "s": "sec secs seconds",
        "ms": "msec millis",
        "us": "usec micros",
        LSB: "lsbs raw counts",
    }.items()
    for spelling in spellings.split()
}


def unit_name(text: str) -> str:
    """The one spelling under which a unit is listed here: `M/S²` and `m/s^2` are `m/s2`."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    plain = re.sub(r"[\s^*_]", "", plain).replace("−", "-")
    return _SPELLINGS.get(plain, plain)


def is_unit(name: str) -> bool:
    return name == LSB or name in TIME_UNITS or any(name in units for units in SENSOR_UNITS.values())


def check_stated_units(stated: Sequence[str]) -> None:
    known = [*_ACCELERATION, *_ROTATION, *_FIELD, LSB]
    for text in stated:
        if unit_name(text) not in known:
            raise InputError(f"--units does not know {text!r}; it takes {', '.join(known)}")
    for family in (_ACCELERATION, _ROTATION, _FIELD):
        if len(conflicts := set(map(unit_name, stated)) & set(family)) > 1:
            raise InputError(f"--units gives one sensor several units: {', '.join(sorted(conflicts))}")


def sensors_with_unit(name: str | None) -> list[Sensor]:
    """The sensors that a unit points to, where no name says more. Here too, `g` and `mg` never mean gauss."""
    families = {Sensor.ACCELEROMETER: _ACCELERATION, Sensor.GYROSCOPE: _ROTATION, Sensor.EXTERNAL: _FIELD}
    return [sensor for sensor, family in families.items() if name in family]


def stated_unit(sensor: Sensor, stated: Sequence[str]) -> str | None:
    """The one among the user's units that fits this sensor. There, `g` and `mg` never mean gauss."""
    names = [unit_name(text) for text in stated]
    family = _FIELD if sensor is Sensor.EXTERNAL else SENSOR_UNITS[sensor]
    return next((name for name in (*family, LSB) if name in names), None)
